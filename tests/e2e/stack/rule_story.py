"""Turns a story about exporters, buses and units into a `promtool test rules` file, and runs it.

Times are in seconds. A course such as {0: 0, 60: 1, 120: None} gives a series' value from each time on, None being
absent; a function of the time serves too. A story is checked whole: every alert that ever fires, with its labels and
its first and last moment. Every rule is evaluated at each step, which is 30 s unless a story sets it.
"""
import json
import subprocess

from rig import ROOT

RULES = ROOT / "alerts" / "prometheus"
# Prometheus 3 leaves a sample out of a range if it lies exactly on the range's start, as all samples of a story do.
OPEN_RANGES = "version 2." not in subprocess.getoutput("promtool --version")
LONG_AGO = -100_000
DAY = 86400
INFO_LABELS = {**{state: {"state": state} for state in ("pending", "firing", "suppressed")},
               "ending": {"state": "firing", "ending": "true"}}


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

    def finding(self, name, course="firing", severity="critical", words=None, **more):
        """`course` gives its state, "ending", "undecided" or None. Gives the labels of its series."""
        labels = {**self.labels, "finding": name, "severity": severity, **more}

        def during(*states):
            return lambda time: 1 if at(course, time) in states else None
        self.serve("cooling_finding", during("firing", "ending"), labels)
        for state, own in INFO_LABELS.items():
            self.serve("cooling_finding_info", during(state), {**labels, **own, **(words or {})})
        if "point" in more:
            self.undecided(name, during("undecided"), point=more["point"])
        elif not more:
            self.undecided(name, during("undecided"))
        return labels

    def undecided(self, name, course, **point):
        self.serve("cooling_finding_undecided", course, {**self.labels, "finding": name, **point})


class Unit(Source):
    def __init__(self, bus, name, map_name, equipment, up, configured, labels):
        super().__init__(bus.story, {**bus.labels, "device": name, "map": map_name, **labels},
                         lambda time: bus.present(time) and at(configured, time))
        self.answers = lambda time: self.present(time) and at(up, time)
        self.serve("cooling_device_up", lambda time: int(self.answers(time)))
        self.serve("cooling_device_info", 1, {**self.labels, "map_equipment": equipment})

    def register(self, point=None, **more):
        labels = {key: value for key, value in self.labels.items() if key != "bus"}
        return labels | more | ({"point": point} if point else {})

    def alarm(self, point, course="firing", severity="critical", kind="specific", raised=None, **options):
        """`raised` is the time of its raise, for the series that only legacy.rules.yml reads."""
        labels = self.register(point, severity=severity)
        self.serve("cooling_alarm", lambda time: int(at(course, time) == "firing"), labels, self.answers)
        if raised is not None:
            self.serve("cooling_alarm_active", lambda time: 1 if at(course, time) else None, labels)
            self.serve("cooling_alarm_age_seconds", lambda time: time - raised if time >= raised else None, labels)
        finding = self.finding("alarm", course, severity, point=point, kind=kind, **options)
        return finding | {"alertname": "CoolingAlarm"}

    def status(self, point, course):
        self.serve("cooling_status", course, self.register(point), self.answers)

    def temperature(self, point, course):
        self.serve("cooling_temperature_celsius", course, self.register(point), self.answers)

    def too_hot(self, point, course, limit=35):
        """The exporter's own verdict. A `limit` of None is one that is switched off."""
        labels = self.register(point, severity="critical", kind="above")
        self.serve("cooling_threshold_celsius", limit, labels)
        self.serve("cooling_threshold_exceeded", lambda time: limit and int(bool(at(course, time))), labels)
        name = "CoolingWaterTooHot" if "water" in point else "CoolingAirTooHot"
        return self.finding("threshold", course, point=point, kind="above") | {"alertname": name}


class Bus(Source):
    def __init__(self, exporter, name, labels):
        super().__init__(exporter.story, {**exporter.labels, "bus": name, **labels}, exporter.present)
        self.serve("cooling_bus_up", 1)

    def unit(self, name="crac-1", map_name="crac-v2-single", equipment="room", up=1, configured=1, **labels):
        return Unit(self, name, map_name, equipment, up, configured, labels)


class Exporter(Source):
    def __init__(self, story, instance, job, up, started, judges, labels):
        super().__init__(story, {"job": job, "instance": instance, **labels}, lambda time: at(up, time))
        story.add("up", self.labels, lambda time: at(up, time))
        self.serve("process_start_time_seconds", started)
        self.serve("cooling_findings", lambda t: 0 if at(judges, t) else None, {**self.labels, "severity": "critical"})

    def bus(self, name="hall", **labels):
        return Bus(self, name, labels)

    def group(self, name="hall"):
        return Source(self.story, {**self.labels, "group": name, "room": "A"}, self.present)


class Story:
    def __init__(self, folder, length=900, step=30, scrape=None):
        self.folder, self.length, self.step, self.scrape = folder, length, step, scrape or (15 if step == 30 else step)
        self.series, self.settings = [], []
        self.files = [RULES / f"{name}.yml" for name in ("fleet.rules", "crac-v2-single", "legacy.rules")]
        # Unlisted groups come first. That is the worse order: a map's rules see the fleet's one step late.
        self.groups = ["settings", "cooling", "cooling-alarms", "cooling-watchdog", "cooling-legacy-noise",
                       "cooling-legacy-slow", "cooling-legacy"]

    def exporter(self, instance="a:10160", job="site", up=1, started=LONG_AGO, judges=True, **labels):
        """With `judges` off it is older than 0.3. `labels` are the target's."""
        return Exporter(self, instance, job, up, started, judges, labels)

    def without(self, *names):
        self.files = [path for path in self.files if path.stem not in names]

    def set(self, name, value, **labels):
        self.settings.append({"record": f"cooling:site:{name}", "expr": f"vector({value})", "labels": labels})

    def add(self, name, labels, value):
        words, last = [], None
        for time in range(0, self.length + 1, self.scrape):
            now = value(time)
            words.append(str(now) if now is not None else "_" if last is None else "stale")
            last = now
        if set(words) != {"_"}:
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
