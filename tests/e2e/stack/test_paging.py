"""From simulators, through exporters, the rules and Alertmanager, to a webhook: on Prometheus, and on vmalert.

The exporters' clocks run fast, and the waits of the rules and routes are shortened to match.
Each trouble has a room and an exporter of its own, and all begin together. Every room has units of the same names.
"""
import json
import time

import pytest
import victoria
from fast_clock import faster
from kinds import KINDS
from paging import SPEED, start_alertmanager, start_prometheus
from rig import Prometheus, Rig, free_port, http, wait_for

UNITS = {1: "iteaq-coolrow5000", 2: "iteaq-coolrow5000", 3: "airsys-chiller", 4: "own-row"}
OWN_MAP = 'format = 1\nextends = "iteaq-coolrow5000"\n'
WITH_RULES = ["iteaq-coolrow5000", "airsys-chiller"]
GROUPS = "".join(f'[[group]]\nname = "{name}"\ndevices = ["u1", "u2"{more}]\nmin_running = {needs}\n'
                 for name, more, needs in [("trio", ', "u4"', 2), ("either", "", 1)])
# The trends would take a simulator that stands still, or a busy machine, for a fault.
JUDGED = {"alarm", "threshold", "group_short", "group_no_spare", "bus_down", "bus_silent", "unit_down",
          "alarms_unreadable"}
TOP = 'interval = "10s"\nfindings = { %s }\n' % ", ".join(
    f"{kind.name} = false" for kind in KINDS if kind.name not in JUDGED and kind.subject != "exporter")
TROUBLES = {
    "leak": ["raise 1 water_leak", "raise 3 pump_fault_1", "raise 4 water_leak"],
    "well": [],
    "trip": ["trip 1", "stop 4", "set 2 return_air_temperature 52", "set 3 supply_water_temperature_1 24.5",
             "set 2 return_air_humidity 10"],
    "restart": ["raise 1 smoke", "silence 2", "set 4 return_air_temperature 52"],
    "unplugged": ["unplug"],
    "cut": [f"silence {unit}" for unit in UNITS],
    "fire": ["raise 1 smoke", "raise 4 smoke", "silence 3"]}
SETTINGS = [("contact", 1, {"room": "leak", "contact": "Li Wei"}),
            ("too_hot_celsius", 24, {"room": "trip", "map_equipment": "chiller"})]
JOB = {"job_name": "any name"}


class Restartable:
    def __init__(self, rig, prometheus):
        self.rig, self.prometheus, self.base = rig, prometheus, prometheus.log_file.with_suffix("")
        self.rules_url = prometheus.url + "/api/v1/rules"

    def query(self, expression):
        return self.prometheus.query(expression)

    def stop(self):
        self.prometheus.stop()

    def start(self):
        self.prometheus.log_file.unlink()
        self.prometheus = self.rig.own(Prometheus(self.base, json.loads(self.base.with_suffix(".yml").read_text())))
        self.rules_url = self.prometheus.url + "/api/v1/rules"


class Fleet:
    def __init__(self, rig, backend):
        self.rig, self.maps = rig, rig.maps(**{"own-row": OWN_MAP})
        self.speed = SPEED if backend == "prometheus" else victoria.SPEED
        self.simulators = {room: rig.simulator(UNITS, self.maps, "--baud=230400", "--turnaround=0s",
                                               port="tcp://127.0.0.1:0") for room in TROUBLES}
        self.exporters = {room: self.start_exporter(room, f"127.0.0.1:{free_port()}") for room in TROUBLES}
        exporters = list(self.exporters.values())
        for exporter in exporters:
            exporter.wait_until_read()
        self.alertmanager = start_alertmanager(rig, speed=self.speed)
        if backend == "prometheus":
            self.rules = Restartable(rig, start_prometheus(
                rig, self.alertmanager, *exporters, maps=WITH_RULES, settings=SETTINGS, job=JOB))
        else:
            self.rules = victoria.Victoria(
                rig, self.alertmanager, exporters[::2], exporters[1::2], WITH_RULES, SETTINGS, JOB)
        wait_for(lambda: len(self.rules.query('cooling:exporter:seen_at')) == len(exporters), pause=0.5)
        for room, commands in TROUBLES.items():
            for command in commands:
                self.simulators[room](command)

    def start_exporter(self, room, address):
        bus = self.simulators[room].bus("hall", f'timeout = "5s"\nlabels = {{ room = "{room}" }}',
                                        {1: 'labels = { row = "3" }'})
        return self.rig.exporter(TOP + bus + GROUPS, self.maps, f"--web.external-url=https://example.com/{room}/",
                                 listen=address, env=faster(self.speed))

    def messages(self, room, receiver="on-call"):
        pages = self.alertmanager.webhook.sent_to(f"/{receiver}")
        return [page["alerts"] for page in pages if page["groupLabels"].get("room") == room]

    def sent(self, room, receiver="on-call", status="firing"):
        """The last word on each alert that was ever sent so, by name, device and point."""
        return {tuple(filter(None, map(alert["labels"].get, ("alertname", "device", "point")))): alert
                for alerts in self.messages(room, receiver) for alert in alerts if alert["status"] == status}

    def wait_until_sent(self, room, *key, **options):
        return wait_for(lambda: self.sent(room, **options).get(key), f"{key} in {room}", timeout=120, pause=0.2)

    def all_sent_to(self, room, receiver, severity):
        """The alerts' names in each message so far. A marker flushes the room's group, so none is still to come."""
        def names():
            return [[alert["labels"]["alertname"] for alert in page] for page in self.messages(room, receiver)]
        self.alertmanager.post([{"labels": {"alertname": "Marker", "severity": severity, "room": room}}])
        *earlier, last = wait_for(lambda: (now := names()) and "Marker" in now[-1] and now, "the marker")
        last.remove("Marker")
        return earlier if last == (earlier or [[]])[-1] else [*earlier, last]

    def evaluated_rules(self):
        return [rule for group in http(self.rules.rules_url).json["data"]["groups"] for rule in group["rules"]]


@pytest.fixture(scope="module", params=["prometheus", "vmalert"])
def fleet(request, tmp_path_factory):
    with Rig(tmp_path_factory.mktemp(request.param)) as rig:
        yield Fleet(rig, request.param)


def test_a_leak_pages_on_call_readably_and_then_resolves(fleet):
    leak = fleet.wait_until_sent("leak", "CoolingAlarm", "u1", "water_leak")
    assert {name: value for name, value in leak["labels"].items() if name not in ("alertgroup", "replica")} == {
        "alertname": "CoolingAlarm", "job": "any name", "instance": fleet.exporters["leak"].address, "room": "leak",
        "row": "3", "device": "u1", "map": "iteaq-coolrow5000", "point": "water_leak", "severity": "critical",
        "kind": "specific", "finding": "alarm", "bus": "hall"}
    assert {"summary": "u1 in room leak: Water on the floor", "summary_zh": "机房 leak 的 u1：地板溢水",
            "register": "40010 bit 7", "contact": "Li Wei"}.items() <= leak["annotations"].items()
    assert leak["annotations"]["check"].startswith("Look under the unit") and not leak["annotations"].get("note")
    fleet.simulators["leak"]("clear 1 water_leak")
    resolved = fleet.wait_until_sent("leak", "CoolingAlarm", "u1", "water_leak", status="resolved")
    assert resolved["labels"] == leak["labels"]


def test_a_leak_of_a_sites_own_map_pages_with_its_title_and_first_check(fleet):
    notes = fleet.wait_until_sent("leak", "CoolingAlarmWithoutRule", "u4", "water_leak")["annotations"]
    assert (notes["summary"], notes["summary_zh"]) == ("u4 in room leak: Water on the floor", "机房 leak 的 u4：地板溢水")
    assert notes["check"].startswith("Look under the unit")
    assert notes["status_url"] == "https://example.com/leak/?finding=alarm.u4.water_leak"


def test_an_alarm_that_lasts_for_one_poll_pages(fleet):
    exporter, simulator = fleet.exporters["leak"], fleet.simulators["leak"]
    simulator("raise 2 smoke")
    exporter.wait_for_value(1, "cooling_alarm_raised_total", device="u2", point="smoke")
    simulator("clear 2 smoke")
    fleet.wait_until_sent("leak", "CoolingAlarm", "u2", "smoke")


def test_a_channels_summary_is_quiet_beside_its_own_channels_alarm_only(fleet):
    fleet.wait_until_sent("leak", "CoolingAlarm", "u3", "pump_fault_1")
    fleet.simulators["leak"]("raise 3 general_alarm_1")
    fleet.simulators["leak"]("raise 3 general_alarm_2")
    fleet.wait_until_sent("leak", "CoolingAlarm", "u3", "general_alarm_2", receiver="team")
    assert ("CoolingAlarm", "u3", "general_alarm_1") not in fleet.sent("leak", "team")


def test_a_trip_pages_for_the_unit_for_its_group_and_for_the_heat(fleet):
    fleet.wait_until_sent("trip", "CoolingAlarm", "u1", "stopped_by_fault")
    assert fleet.wait_until_sent("trip", "CoolingGroupShort")["annotations"]["spares"] == "u4"
    dry = fleet.wait_until_sent("trip", "CoolingThresholdExceeded", "u2", "return_air_humidity", receiver="team")
    assert dry["annotations"]["summary"] == "u2 in room trip: Return air humidity is below its warning threshold (10 %)"
    assert fleet.wait_until_sent("trip", "CoolingGroupNoSpare", receiver="team")["annotations"]["summary"] == (
        "Group either in room trip: No spare unit is left")
    for key, summary in {
            ("CoolingGroupShort",): "Group trio in room trip: Fewer units are running than it needs: 1 of 2",
            ("CoolingAirTooHot", "u2", "return_air_temperature"): "u2 in room trip: Air too hot, last read as 52.0 °C",
            ("CoolingWaterTooHot", "u3", "supply_water_temperature_1"): "u3 in room trip: Supply water too"}.items():
        assert fleet.wait_until_sent("trip", *key)["annotations"]["summary"].startswith(summary)


def test_an_exporter_that_keeps_restarting_without_storage_pages_and_resolves_nothing(fleet):
    alerts = [("CoolingAlarm", "u1", "smoke"), ("CoolingUnitDown", "u2"),
              ("CoolingAirTooHot", "u4", "return_air_temperature")]
    for key in alerts:
        fleet.wait_until_sent("restart", *key)
    wait_for(lambda: len(fleet.rules.query('cooling:finding:held{room="restart", device!=""}')) >= 3)
    fleet.simulators["restart"]("silence 1")
    address = fleet.exporters["restart"].address
    for _ in range(3):
        fleet.exporters["restart"].kill()
        exporter = fleet.exporters["restart"] = fleet.start_exporter("restart", address)
        started = exporter.value("process_start_time_seconds")
        wait_for(lambda: fleet.rules.query(f'process_start_time_seconds{{instance="{address}"}} > {started - 0.1}'))
    fleet.wait_until_sent(None, "CoolingExporterRestarting")
    # By now the last of its delays has passed again.
    fleet.wait_until_sent("restart", "CoolingUnitDown", "u1")
    assert fleet.sent("restart", status="resolved") == {}
    fleet.simulators["restart"]("clear 1 smoke")
    fleet.simulators["restart"]("resume 1")
    fleet.wait_until_sent("restart", *alerts[0], status="resolved")


@pytest.mark.parametrize("room, cause", [("unplugged", "CoolingBusDown"), ("cut", "CoolingBusSilent")])
def test_a_dead_bus_gives_one_page_holding_one_alert(fleet, room, cause):
    wait_for(lambda: len(fleet.rules.query(
        f'cooling_finding_info{{room="{room}", finding="alarms_unreadable", state="suppressed"}}')) == len(UNITS),
        timeout=120, pause=0.5)
    fleet.wait_until_sent(room, cause)
    assert fleet.all_sent_to(room, "on-call", "critical") == [[cause]]
    assert fleet.all_sent_to(room, "team", "warning") == []


def test_nothing_resolves_when_an_exporter_dies_and_the_rules_restart(fleet):
    fleet.wait_until_sent("fire", "CoolingAlarm", "u1", "smoke")
    fleet.wait_until_sent("fire", "CoolingUnitDown", "u3")
    wait_for(lambda: fleet.rules.query('ALERTS{room="fire", alertname="CoolingUnitDown"}'))
    fleet.exporters["fire"].kill()
    fleet.wait_until_sent(None, "CoolingExporterDown")
    wait_for(lambda: fleet.rules.query('ALERTS{alertname="CoolingExporterDown"}'))
    fleet.rules.stop()
    time.sleep(120 / fleet.speed)
    fleet.rules.start()

    # Alertmanager lets an alert expire unless it is sent again, so each must fire from the first evaluation on.
    def first_evaluation():
        rules = fleet.evaluated_rules()
        return all(not rule["lastEvaluation"].startswith("0001") for rule in rules) and rules
    firing = {(rule["name"], alert["labels"].get("room")) for rule in wait_for(first_evaluation, pause=0.2)
              for alert in rule.get("alerts", []) if alert["state"] == "firing"}
    assert {("CoolingAlarm", "fire"), ("CoolingUnitDown", "fire"), ("CoolingExporterDown", None),
            ("CoolingBusDown", "unplugged"), ("CoolingBusSilent", "cut"), ("CoolingGroupShort", "trip"),
            ("CoolingAirTooHot", "trip"), ("CoolingWaterTooHot", "trip"),
            ("CoolingAlarmWithoutRule", "fire")} - firing == set()
    # No exporter was absent while the rules were, not even the one that is down.
    assert {name for name, _ in firing} & {"CoolingExporterAbsent", "CoolingNoExporter"} == set()
    for room in "fire", "unplugged", "cut", "trip", None:
        # The restarts of the test before this one are over, so their alert may have ended.
        assert fleet.sent(room, status="resolved").keys() <= {("CoolingExporterRestarting",)}


def test_no_rule_failed_and_the_namesakes_in_a_well_room_raised_nothing(fleet):
    assert [rule for rule in fleet.evaluated_rules() if rule.get("lastError")] == []
    assert fleet.messages("well") + fleet.messages("well", "team") == []
