"""Turns a story about exporters, buses and units into a `promtool test rules` file, and runs it.

Times are in seconds. A course such as {0: 0, 60: 1, 120: None} gives a series' value from each time on, None being
absent; a function of the time serves too. A story is checked whole: every alert that ever fires, with its labels and
its first and last moment. Every rule is evaluated at each step, which is the fleet's own 30 s unless a story sets it.
"""
import json
import subprocess

from rig import ROOT

RULES = ROOT / "alerts" / "prometheus"
# Prometheus 3 leaves a sample out of a range if it lies exactly on the range's start, as all samples of a story do.
OPEN_RANGES = "version 2." not in subprocess.getoutput("promtool --version")
LONG_AGO = -100_000
DAY = 86400


def at(course, time):
    if callable(course):
        return course(time)
    return course[max(start for start in course if start <= time)] if isinstance(course, dict) else course


def selector(name, labels):
    return name + "{" + ",".join(f"{key}={json.dumps(value)}" for key, value in labels.items()) + "}"


class Source:
    """Something that has series, which are there while it and all above it are."""

    def __init__(self, story, labels, present):
        self.story, self.labels, self.present = story, labels, present

    def serve(self, name, course, labels=None, present=None):
        present = present or self.present
        self.story.add(name, labels or self.labels, lambda time: at(course, time) if present(time) else None)

    def alert(self, name, severity, **more):
        return {**self.labels, "alertname": name, "severity": severity, **more}


class Unit(Source):
    def __init__(self, bus, name, map_name, equipment, up, configured, labels):
        super().__init__(bus.story, {**bus.labels, "device": name, "map": map_name, **labels},
                         lambda time: bus.present(time) and at(configured, time))
        self.exporter = bus.exporter
        self.is_read = lambda time: at(up, time) and at(bus.up, time)
        self.answers = lambda time: self.present(time) and self.is_read(time)
        self.serve("cooling_device_up", lambda time: int(self.answers(time)))
        self.serve("cooling_device_info", 1, {**self.labels, "map_equipment": equipment})
        self.judge("cooling_device_condition", lambda t: int(self.answers(t)), {**self.labels, "state": "running"})

    def judge(self, name, course, labels):
        """A series that version 0.1 lacks."""
        if self.exporter.judges:
            self.serve(name, course, labels)

    def register(self, point=None, **more):
        labels = {key: value for key, value in self.labels.items() if key != "bus"}
        return labels | more | ({"point": point} if point else {})

    def last_read(self, course, time, since):
        """What the exporter last read, if it has since then, and within a day."""
        moments = range(time, max(since, time - DAY + 1, 0) - 1, -self.story.scrape)
        return next((at(course, moment) for moment in moments if self.is_read(moment)), None)

    def alarm(self, point, course, raises=None, severity="critical"):
        """`raises` are the times at which the exporter read a new 1; by default, those that `course` shows."""
        labels = self.register(point, severity=severity)
        if raises is None:
            raises = [time for time, value in (course if isinstance(course, dict) else {0: course}).items() if value]

        def known(time):
            return [moment for moment in raises if at(self.exporter.started, time) <= moment <= time]

        def active(time):
            if not known(time):
                return None
            raised = known(time)[-1]
            read = self.last_read(course, time, raised)
            return 1 if time < raised + 180 or read or read is None and time < raised + DAY else None
        self.serve("cooling_alarm", course, labels, self.answers)
        self.serve("cooling_alarm_raised_total", lambda time: len(known(time)), labels)
        self.judge("cooling_alarm_active", active, labels)
        self.judge("cooling_alarm_age_seconds", lambda t: t - known(t)[-1] if known(t) else None, labels)
        return {**labels, "alertname": "CoolingAlarm", "kind": "specific"}

    def status(self, point, course):
        self.serve("cooling_status", course, self.register(point), self.answers)

    def threshold(self, point, limit, exceeded, severity="critical", kind="above"):
        labels = self.register(point, severity=severity, kind=kind)
        self.judge("cooling_threshold_celsius", limit, labels)
        self.judge("cooling_threshold_exceeded",
                   lambda time: self.last_read(exceeded, time, at(self.exporter.started, time)), labels)
        return {**labels, "alertname": "CoolingThresholdExceeded"}

    def temperature(self, point, course):
        self.serve("cooling_temperature_celsius", course, self.register(point), self.answers)
        name = "CoolingWaterTooHot" if "water" in point else "CoolingAirTooHot"
        return self.register(point, alertname=name, severity="critical")


class Bus(Source):
    def __init__(self, exporter, name, up, labels):
        super().__init__(exporter.story, {**exporter.labels, "bus": name, **labels}, exporter.present)
        self.exporter, self.up = exporter, up
        self.serve("cooling_bus_up", up)

    def unit(self, name="crac-1", map_name="crac-v2-single", equipment="room", up=1, configured=1, **labels):
        return Unit(self, name, map_name, equipment, up, configured, labels)


class Exporter(Source):
    def __init__(self, story, instance, job, up, started, judges, labels):
        super().__init__(story, {"job": job, "instance": instance, **labels}, lambda time: at(up, time))
        self.started, self.judges = started, judges
        story.add("up", self.labels, lambda time: at(up, time))
        self.serve("process_start_time_seconds", started)

    def bus(self, name="hall", up=1, **labels):
        return Bus(self, name, up, labels)

    def group(self, course, name="hall", severity="critical"):
        """Two of its units must run. `course` gives its condition and how many do."""
        group = Source(self.story, {**self.labels, "group": name, "room": "A"}, self.present)
        for state in "too_few", "unknown", "no_spare", "ok":
            group.serve("cooling_group_condition", lambda time: int(at(course, time)[0] == state),
                        {**group.labels, "severity": severity, "state": state})
        group.serve("cooling_group_running_units", lambda time: at(course, time)[1])
        group.serve("cooling_group_min_running_units", 2, {**group.labels, "severity": severity})
        return group


class Story:
    def __init__(self, folder, length=900, step=30, scrape=None):
        self.folder, self.length, self.step, self.scrape = folder, length, step, scrape or (15 if step == 30 else step)
        self.series, self.settings = [], []
        self.files = [RULES / "fleet.rules.yml", RULES / "crac-v2-single.yml"]
        # Unlisted groups come first. That is the worse order: a map's rules see the fleet's one step late.
        self.groups = ["settings", "cooling", "cooling-upkeep", "cooling-trends"]

    def exporter(self, instance="a:10160", job="site", up=1, started=LONG_AGO, judges=True, **labels):
        """With `judges` off it is version 0.1. `labels` are the target's."""
        return Exporter(self, instance, job, up, started, judges, labels)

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
        if OPEN_RANGES:
            return self.fires_up_to_a_step_sooner(spans, alerts)
        measures = {
            f"min_over_time(timestamp({alerts})[{whole}s:{self.step}s])": lambda first, last: first,
            f"max_over_time(timestamp({alerts})[{whole}s:{self.step}s])": lambda first, last: last,
            f"count_over_time({alerts}[{whole}s])": lambda first, last: (last - first) // self.step + 1}
        self.run(promql_expr_test=[
            {"expr": expr, "eval_time": f"{self.length}s",
             "exp_samples": [{"labels": selector("", {**labels, "alertstate": "firing"}), "value": value(first, last)}
                             for labels, first, last in spans]} for expr, value in measures.items()])

    def fires_up_to_a_step_sooner(self, spans, alerts):
        """The same alerts, each without a gap."""
        whole = f"{self.length + self.step}s"

        def edge(which, series):
            return f"{which}_over_time(timestamp({series})[{whole}:{self.step}s])"
        unbroken = f"({edge('max', alerts)} - {edge('min', alerts)}) / {self.step} + 1 " \
                   f"== bool count_over_time({alerts}[{whole}])"
        checks = {unbroken: [{**labels, "alertstate": "firing"} for labels, _, _ in spans]}
        for labels, first, last in spans:
            for which, time in ("min", first), ("max", last):
                series = selector("ALERTS", {**labels, "alertstate": "firing"})
                checks[f"group({edge(which, series)} >= {time - self.step} <= {time})"] = [{}]
        self.run(promql_expr_test=[
            {"expr": expr, "eval_time": f"{self.length}s",
             "exp_samples": [{"labels": selector("", labels), "value": 1} for labels in found]}
            for expr, found in checks.items()])

    def has(self, expr, *samples):
        """What a query gives at the end. Each sample is (labels, value)."""
        self.run(promql_expr_test=[{"expr": expr, "eval_time": f"{self.length}s", "exp_samples": [
            {"labels": selector("", labels), "value": value} for labels, value in samples]}])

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
