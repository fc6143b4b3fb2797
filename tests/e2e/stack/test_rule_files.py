"""The rule files as text, and each version's rules with the other's exporter."""
import re
import subprocess

import pytest
import yaml
from kinds import KINDS
from paging import start_alertmanager, start_prometheus
from rig import ROOT, Metrics, http, run, wait_for
from rule_story import RULES, Story

RELEASES = ROOT / "tests" / "released"


def rules_in(folder):
    return [rule for path in folder.glob("*.yml") for group in yaml.load(path.read_text(), yaml.CSafeLoader)["groups"]
            for rule in group["rules"]]


SHIPPED = rules_in(RULES)


def test_only_the_alerts_about_the_watch_itself_are_more_than_a_selector_on_findings():
    alerts = [rule for rule in SHIPPED if "alert" in rule]
    read = {rule["alert"]: set() for rule in alerts}
    for rule in alerts:
        read[rule["alert"]] |= set(re.findall(r"\b(?:cooling[_:][\w:]+|ALERTS|up)\b", rule["expr"]))
    forwarding = {name for name, series in read.items() if "cooling_finding" in series}
    assert forwarding == {kind.alert for kind in KINDS} | {"CoolingAlarmWithoutRule"}
    assert set().union(*(read[name] for name in forwarding)) == {
        "cooling_finding", "cooling:finding:held", "cooling:finding:overruled", "cooling:map:has_rules"}


def test_every_released_alert_keeps_its_annotations():
    for release in RELEASES.iterdir():
        for rule in rules_in(release / "prometheus"):
            if "alert" in rule:
                ours = next(one for one in SHIPPED if one.get("alert") == rule["alert"])
                assert rule["annotations"].keys() <= ours["annotations"].keys(), rule["alert"]


def test_every_alert_speaks_both_languages_and_has_its_entry_in_the_runbook():
    alerts = [rule for rule in SHIPPED if "alert" in rule]
    for rule in alerts:
        notes = rule["annotations"]
        assert all(re.search("[一-龥]", notes[key + "_zh"]) and notes[key] for key in ("summary", "check")), rule
        assert notes["runbook_url"].endswith("#" + rule["alert"].lower())
    headings = re.findall(r"^### (Cooling\w+)$", (ROOT / "docs" / "alerting.md").read_text(), re.MULTILINE)
    assert {rule["alert"] for rule in alerts} == set(headings) >= {kind.alert for kind in KINDS}


def test_the_operator_gets_the_same_rules_on_request(rig):
    maps = rig.maps(**{"_my_model-": 'format = 1\nextends = "et2017"\n'})
    assert run("generate", "--output", rig.folder, maps).returncode == 0
    assert not (rig.folder / "alerts" / "prometheus-operator").exists()
    assert run("generate", "prometheus-operator", "--output", rig.folder, maps).returncode == 0
    plain, names = list((rig.folder / "alerts" / "prometheus").glob("*.yml")), set()
    for path in plain:
        made = yaml.safe_load((path.parents[1] / "prometheus-operator" / path.name).read_text())
        assert (made["apiVersion"], made["kind"]) == ("monitoring.coreos.com/v1", "PrometheusRule")
        assert made["spec"] == yaml.safe_load(path.read_text())
        names.add(made["metadata"]["name"])
    # What Kubernetes asks of an object's name: a DNS subdomain.
    assert all(re.fullmatch(r"[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*", name) for name in names)
    assert len(names) == len(plain) > 9
    subprocess.run(["promtool", "check", "rules", *plain], check=True, stdout=subprocess.DEVNULL)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_an_earlier_releases_page_raises_one_alert(tmp_path, release):
    story = Story(tmp_path, length=60)
    exporter = story.exporter(judges=False)
    for name, labels, value in Metrics((RELEASES / release / "metrics.txt").read_text()).samples:
        if name != "process_start_time_seconds":
            exporter.serve(name, value, labels | exporter.labels)
    story.fires((exporter.alert("CoolingExporterOutdated", "critical"), 0, None))


def test_each_earlier_releases_rules_page_for_this_exporter(rig):
    simulator = rig.simulator({1: "iteaq-coolrow5000", 2: "iteaq-coolrow5000"})
    for command in "raise 1 water_leak", "set 1 return_air_temperature 45", "trip 2":
        simulator(command)
    exporter = rig.exporter('interval = "500ms"\n' + simulator.bus())
    stacks = {}
    for release in "0.1.0", "0.2.0", "0.2.1":
        alertmanager = start_alertmanager(rig)
        stacks[release] = alertmanager.webhook, start_prometheus(
            rig, alertmanager, exporter, maps=["iteaq-coolrow5000"], source=RELEASES / release / "prometheus")
    for release, (webhook, prometheus) in stacks.items():
        # The first release has no rule for the trip.
        trip = "CoolingAlarmWithoutRule" if release == "0.1.0" else "CoolingAlarm"
        wait_for(lambda: {(alert["labels"]["alertname"], alert["labels"]["point"])
                          for page in webhook.sent_to("/on-call") for alert in page["alerts"]} == {
            ("CoolingAlarm", "water_leak"), ("CoolingAirTooHot", "return_air_temperature"), (trip, "stopped_by_fault")},
            release, pause=0.2)
        assert '"health":"err"' not in http(prometheus.url + "/api/v1/rules").text
