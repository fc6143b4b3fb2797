"""From the simulator, through the exporter, Prometheus and Alertmanager, to a webhook. Only the waits are shortened."""
import json
import subprocess

import pytest
from paging import sped_up, start_alertmanager
from rig import BINARY, ROOT, Process, Prometheus, answers, free_port, http, wait_for
from rule_story import RULES

UNITS = {1: "iteaq-coolrow5000", 2: "crac-v2-dual", 3: "airsys-chiller"}


class Site:
    def __init__(self, rig):
        self.simulator = rig.simulator(UNITS)
        self.exporter = rig.exporter('interval = "500ms"\n' + self.simulator.bus(
            "hall", 'timeout = "200ms"\nlabels = { room = "A" }', {1: 'labels = { row = "3" }'}))
        self.exporter.wait_until_read()
        self.alertmanager = start_alertmanager(rig)
        rules = rig.folder / "rules"
        rules.mkdir()
        for name in "fleet.rules", *UNITS.values():
            (rules / f"{name}.yml").write_text(sped_up((RULES / f"{name}.yml").read_text()).replace("[1m]", "[4s]"))
        (rules / "site.yml").write_text(json.dumps({"groups": [{"name": "site", "rules": [
            {"record": "cooling:site:linger_seconds", "expr": "vector(12)"}]}]}))
        self.prometheus = rig.prometheus(
            self.exporter, job={"job_name": "any name"}, rule_files=[f"{rules}/*.yml"],
            alerting={"alertmanagers": [{"static_configs": [{"targets": [self.alertmanager.address]}]}]})
        # An alert that fires before Prometheus has found Alertmanager is not sent again for a minute.
        wait_for(lambda: http(self.prometheus.url + "/api/v1/alertmanagers").json["data"]["activeAlertmanagers"])
        wait_for(lambda: self.prometheus.query("cooling:alarm:raise_mark"), "the first scrape")

    def pages(self, receiver="on-call"):
        return [page["alerts"] for page in self.alertmanager.webhook.sent_to(f"/{receiver}")]

    def wait_until_alertmanager_has(self, count, **labels):
        def matching():
            return [alert for alert in self.alertmanager.alerts() if labels.items() <= alert["labels"].items()]
        wait_for(lambda: len(matching()) == count, f"{count} of {labels}", timeout=120, pause=0.5)

    def all_sent_to(self, receiver, severity):
        """The alerts' names in each message so far. A marker flushes the room's group, so none is still to come."""
        def names():
            return [[alert["labels"]["alertname"] for alert in page] for page in self.pages(receiver)]
        self.alertmanager.post([{"labels": {"alertname": "Marker", "severity": severity, "room": "A"}}])
        *earlier, last = wait_for(lambda: (now := names()) and "Marker" in now[-1] and now, "the marker")
        last.remove("Marker")
        return earlier if last == (earlier or [[]])[-1] else [*earlier, last]


@pytest.fixture
def site(rig):
    return Site(rig)


def test_a_leak_pages_on_call_readably_and_then_resolves(site):
    site.simulator("raise 1 water_leak")
    (leak,), = wait_for(site.pages, "the page")
    assert leak["status"] == "firing"
    assert leak["labels"] == {
        "alertname": "CoolingAlarm", "job": "any name", "instance": site.exporter.address, "room": "A", "row": "3",
        "device": "u1", "map": "iteaq-coolrow5000", "point": "water_leak", "severity": "critical", "kind": "specific"}
    assert leak["annotations"]["summary"] == "u1 in room A: Water on the floor"
    assert leak["annotations"]["summary_zh"] == "机房 A 的 u1：地板溢水"
    assert leak["annotations"]["register"] == "40010 bit 7"
    assert leak["annotations"]["check"].startswith("Look under the unit")

    site.simulator("clear 1 water_leak")
    (resolved,), = wait_for(lambda: site.pages()[1:], "the resolution")
    assert (resolved["status"], resolved["labels"]) == ("resolved", leak["labels"])


@pytest.mark.parametrize("commands, cause", [
    (["unplug"], "CoolingBusDown"), ([f"silence {unit}" for unit in UNITS], "CoolingBusSilent")],
    ids=["unplugged", "all silent"])
def test_a_dead_bus_gives_one_page_holding_one_alert(site, commands, cause):
    for command in commands:
        site.simulator(command)
    site.wait_until_alertmanager_has(len(UNITS), alertname="CoolingUnitDown")
    site.wait_until_alertmanager_has(len(UNITS), alertname="CoolingAlarmsUnreadable")
    assert site.all_sent_to("on-call", "critical") == [[cause]]
    assert site.all_sent_to("team", "warning") == []


def test_a_channels_summary_is_quiet_beside_its_own_channels_alarm_only(site):
    site.simulator("raise 3 pump_fault_1")
    wait_for(site.pages, "the page")
    site.simulator("raise 3 general_alarm_1")
    site.wait_until_alertmanager_has(1, point="general_alarm_1")
    site.simulator("raise 3 general_alarm_2")
    page, = wait_for(lambda: site.pages("team"), "the team's message")
    assert [alert["labels"]["point"] for alert in page] == ["general_alarm_2"]


def test_an_alarm_outlives_its_exporter_and_a_restart_of_prometheus(rig, site):
    site.simulator("raise 1 smoke")
    (smoke,), = wait_for(site.pages, "the page")
    site.exporter.kill()
    wait_for(lambda: site.prometheus.query("time() - cooling:alarm:seen_timestamp > 13"), "the linger to end")
    site.prometheus.stop()

    base = site.prometheus.log_file.with_suffix("")
    site.prometheus.log_file.unlink()
    # With so short a look-back, the restart is like one that took longer than the usual five minutes.
    again = rig.own(Prometheus(base, json.loads(base.with_suffix(".yml").read_text()), "--query.lookback-delta=2s"))
    (_, started), = again.query("vector(time())")
    held = wait_for(lambda: again.query(f'timestamp(ALERTS{{point="smoke"}}) > {started + 5}'), "the held alarm")
    assert [labels for labels, _ in held] == [smoke["labels"] | {"alertstate": "firing"}]
    assert "resolved" not in [alert["status"] for page in site.pages() for alert in page
                              if alert["labels"] == smoke["labels"]]


def test_the_demo_stack_prints_the_page_for_a_typed_leak_and_stops_cleanly(rig, monkeypatch):
    ports = {name: free_port() for name in ("EXPORTER", "PROMETHEUS", "ALERTMANAGER", "WEBHOOK")}
    for name, port in ports.items():
        monkeypatch.setenv(f"{name}_PORT", str(port))
    command = [ROOT / "packaging" / "stack.sh", BINARY]
    stack = rig.own(Process(command, rig.folder / "stack.log", stdin=subprocess.PIPE))
    print(stack.wait_for_log(r"(raise \S+ water_leak) +pages")[1], file=stack.process.stdin, flush=True)
    second = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=60)
    assert (second.returncode, "is in use" in second.stderr) == (1, True)
    wait_for(lambda: "to on-call\n  FIRING: crac-1 in room A: Water on the floor" in stack.log(), "the page", 180)
    stack.stop()
    assert not any(answers(f"http://127.0.0.1:{port}/-/healthy") for port in ports.values())
