"""Turns a story about exporters, buses and units into a `promtool test rules` file, and runs it.

Times are in seconds. A course such as {0: 0, 60: 1, 120: None} gives a series' value from each time on, None being
absent. A story is checked whole: every alert that ever fires, with its labels and its first and last moment.
"""
import json
import subprocess

from rig import ROOT

RULES = ROOT / "alerts" / "prometheus"
LONG_AGO = -100_000


def at(course, time):
    return course[max(start for start in course if start <= time)] if isinstance(course, dict) else course


def selector(name, labels):
    return name + "{" + ",".join(f"{key}={json.dumps(value)}" for key, value in labels.items()) + "}"


class Source:
    """Something that has series, which are there while it and all above it are."""

    def __init__(self, story, labels, present):
        self.story, self.labels, self.present = story, labels, present

    def serve(self, name, course, labels=None, present=None):
        present = present or self.present
        value = course if callable(course) else lambda time: at(course, time)
        self.story.add(name, labels or self.labels, lambda time: value(time) if present(time) else None)

    def alert(self, name, severity, **more):
        return {**self.labels, "alertname": name, "severity": severity, **more}


class Unit(Source):
    def __init__(self, bus, name, map_name, equipment, up, configured, labels):
        super().__init__(bus.story, {**bus.labels, "device": name, "map": map_name, **labels},
                         lambda time: bus.present(time) and at(configured, time))
        self.answers = lambda time: self.present(time) and at(up, time) and at(bus.up, time)
        self.serve("cooling_device_up", lambda time: int(self.answers(time)))
        self.serve("cooling_device_info", 1, {**self.labels, "map_equipment": equipment})

    def register(self, point, **more):
        return {key: value for key, value in self.labels.items() if key != "bus"} | {"point": point, **more}

    def alarm(self, point, course, raised, severity="critical"):
        labels = self.register(point, severity=severity)
        self.serve("cooling_alarm", course, labels, self.answers)
        self.serve("cooling_alarm_raised_total", raised, labels)
        return {**labels, "alertname": "CoolingAlarm", "kind": "specific"}

    def temperature(self, point, course):
        self.serve("cooling_temperature_celsius", course, self.register(point), self.answers)
        name = "CoolingWaterTooHot" if "water" in point else "CoolingAirTooHot"
        return self.register(point, alertname=name, severity="critical")


class Bus(Source):
    def __init__(self, exporter, name, up, labels):
        super().__init__(exporter.story, {**exporter.labels, "bus": name, **labels}, exporter.present)
        self.up = up
        self.serve("cooling_bus_up", up)

    def unit(self, name="crac-1", map_name="crac-v2-single", equipment="room", up=1, configured=1, **labels):
        return Unit(self, name, map_name, equipment, up, configured, labels)


class Exporter(Source):
    def __init__(self, story, instance, job, up, started):
        super().__init__(story, {"job": job, "instance": instance}, lambda time: at(up, time))
        story.add("up", self.labels, lambda time: at(up, time))
        self.serve("process_start_time_seconds", started)

    def bus(self, name="hall", up=1, **labels):
        return Bus(self, name, up, labels)


class Story:
    def __init__(self, folder, length=900, step=15, scrape=None):
        self.folder, self.length, self.step, self.scrape = folder, length, step, scrape or step
        self.series, self.settings = [], []
        self.files = [RULES / "fleet.rules.yml", RULES / "crac-v2-single.yml"]
        # Unlisted groups come first. That is the worse order: a map's rules see the fleet's one step late.
        self.groups = ["settings", "cooling"]

    def exporter(self, instance="a:10160", job="site", up=1, started=LONG_AGO):
        return Exporter(self, instance, job, up, started)

    def set(self, name, value, **labels):
        self.settings.append({"record": f"cooling:site:{name}", "expr": f"vector({value})", "labels": labels})

    def add(self, name, labels, value):
        words, last = [], None
        for time in range(0, self.length + 1, self.scrape):
            now = value(time)
            words.append(str(now) if now is not None else "_" if last is None else "stale")
            last = now
        self.series.append({"series": selector(name, labels), "values": " ".join(words)})

    def fires(self, *spans, only=".+"):
        """Each span is (labels, first time, last time); None is the story's end. No other alert may fire."""
        spans = [(labels, first, self.length if last is None else last) for labels, first, last in spans]
        alerts = f'ALERTS{{alertstate="firing", alertname!="CoolingHeartbeat", alertname=~"{only}"}}'
        whole = self.length + self.step
        measures = {
            f"min_over_time(timestamp({alerts})[{whole}s:{self.step}s])": lambda first, last: first,
            f"max_over_time(timestamp({alerts})[{whole}s:{self.step}s])": lambda first, last: last,
            f"count_over_time({alerts}[{whole}s])": lambda first, last: (last - first) // self.step + 1}
        self.run(promql_expr_test=[
            {"expr": expr, "eval_time": f"{self.length}s",
             "exp_samples": [{"labels": selector("", {**labels, "alertstate": "firing"}), "value": value(first, last)}
                             for labels, first, last in spans]} for expr, value in measures.items()])

    def says(self, time, name, *alerts):
        """Each alert is (labels, annotations)."""
        self.run(alert_rule_test=[{"eval_time": f"{time}s", "alertname": name, "exp_alerts": [
            {"exp_labels": labels, "exp_annotations": annotations} for labels, annotations in alerts]}])

    def run(self, **checks):
        site, test = self.folder / "site.yml", self.folder / "story.yml"
        site.write_text(json.dumps({"groups": [{"name": "settings", "rules": self.settings}]}))
        test.write_text(json.dumps({
            "rule_files": [str(path) for path in [site, *self.files]],
            "evaluation_interval": f"{self.step}s",
            "group_eval_order": self.groups,
            "tests": [{"interval": f"{self.scrape}s", "input_series": self.series, **checks}]}))
        result = subprocess.run(["promtool", "test", "rules", test], capture_output=True, text=True, timeout=600)
        assert result.returncode == 0, result.stdout + result.stderr
