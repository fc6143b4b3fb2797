"""From simulators, through exporters, the rules and Alertmanager, to a webhook: on Prometheus, and on vmalert.

Only the waits are shortened. Each trouble has a room and an exporter of its own, and all begin together. Every room
has units of the same names.
"""
import json
import time

import pytest
import victoria
from paging import SPEED, start_alertmanager, start_prometheus
from rig import Prometheus, Rig, http, wait_for

UNITS = {1: "iteaq-coolrow5000", 2: "iteaq-coolrow5000", 3: "airsys-chiller", 4: "et2017"}
WITH_RULES = ["iteaq-coolrow5000", "airsys-chiller"]
GROUPS = "".join(f'[[group]]\nname = "{name}"\ndevices = ["u1", "u2"]\nmin_running = {needs}\n'
                 for name, needs in [("pair", 2), ("either", 1)])
TROUBLES = {
    "leak": ["raise 1 water_leak", "raise 3 pump_fault_1"],
    "well": [],
    "trip": ["trip 1", "set 2 return_air_temperature 52", "set 3 supply_water_temperature_1 24.5",
             "raise 4 system_alarm"],
    "ailing": ["set 1 heating_mode on", "set 1 return_air_humidity 10", "set 2 return_air_temperature 24",
               "set 2 supply_air_temperature_1 23", "set 2 supply_air_temperature_2 23.5"],
    "later": ["set 1 return_air_temperature 24"],
    "unplugged": ["unplug"],
    "cut": [f"silence {unit}" for unit in UNITS],
    "fire": ["raise 1 smoke", "silence 3"]}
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
        self.audit_log = rig.folder / "audit.jsonl"
        self.simulators = {room: rig.simulator(UNITS) for room in TROUBLES}
        self.exporters = {room: rig.exporter('interval = "500ms"\n' + simulator.bus(
            "hall", f'timeout = "200ms"\nlabels = {{ room = "{room}" }}', {1: 'labels = { row = "3" }'}) + GROUPS
            + (rig.writes() if room == "later" else ""))
            for room, simulator in self.simulators.items()}
        exporters = list(self.exporters.values())
        for exporter in exporters:
            exporter.wait_until_read()
        self.speed = SPEED if backend == "prometheus" else victoria.SPEED
        self.alertmanager = start_alertmanager(rig, speed=self.speed)
        if backend == "prometheus":
            self.rules = Restartable(rig, start_prometheus(
                rig, self.alertmanager, *exporters, maps=WITH_RULES, settings=SETTINGS, job=JOB))
        else:
            self.rules = victoria.Victoria(
                rig, self.alertmanager, exporters[::2], exporters[1::2], WITH_RULES, SETTINGS, JOB)
        wait_for(lambda: len(self.rules.query('cooling:seen_at{device=""}')) == len(exporters), pause=0.5)
        for room, commands in TROUBLES.items():
            for command in commands:
                self.simulators[room](command)

    def messages(self, room, receiver="on-call"):
        pages = self.alertmanager.webhook.sent_to(f"/{receiver}")
        return [page["alerts"] for page in pages if page["groupLabels"].get("room") == room]

    def sent(self, room, receiver="on-call", status="firing"):
        """The last word on each alert that was ever sent so, by name, device and point."""
        return {tuple(filter(None, map(alert["labels"].get, ("alertname", "device", "point")))): alert
                for alerts in self.messages(room, receiver) for alert in alerts if alert["status"] == status}

    def wait_until_sent(self, room, *key, **options):
        return wait_for(lambda: self.sent(room, **options).get(key), f"{key} in {room}", timeout=120, pause=0.2)

    def wait_until_alertmanager_has(self, count, **labels):
        def matching():
            return [alert for alert in self.alertmanager.alerts() if labels.items() <= alert["labels"].items()]
        wait_for(lambda: len(matching()) == count, f"{count} of {labels}", timeout=120, pause=0.5)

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
        "kind": "specific"}
    assert {"summary": "u1 in room leak: Water on the floor", "summary_zh": "机房 leak 的 u1：地板溢水",
            "register": "40010 bit 7", "contact": "Li Wei"}.items() <= leak["annotations"].items()
    assert leak["annotations"]["check"].startswith("Look under the unit") and not leak["annotations"].get("note")
    fleet.simulators["leak"]("clear 1 water_leak")
    resolved = fleet.wait_until_sent("leak", "CoolingAlarm", "u1", "water_leak", status="resolved")
    assert resolved["labels"] == leak["labels"]


def test_an_alarm_that_lasts_for_one_poll_pages(fleet):
    exporter, simulator = fleet.exporters["leak"], fleet.simulators["leak"]
    simulator("raise 2 smoke")
    exporter.wait_for_value(1, "cooling_alarm_raised_total", device="u2", point="smoke")
    simulator("clear 2 smoke")
    fleet.wait_until_sent("leak", "CoolingAlarm", "u2", "smoke")


def test_a_channels_summary_is_quiet_beside_its_own_channels_alarm_only(fleet):
    fleet.wait_until_sent("leak", "CoolingAlarm", "u3", "pump_fault_1")
    fleet.simulators["leak"]("raise 3 general_alarm_1")
    fleet.wait_until_alertmanager_has(1, point="general_alarm_1")
    fleet.simulators["leak"]("raise 3 general_alarm_2")
    fleet.wait_until_sent("leak", "CoolingAlarm", "u3", "general_alarm_2", receiver="team")
    assert ("CoolingAlarm", "u3", "general_alarm_1") not in fleet.sent("leak", "team")


def test_a_trip_pages_for_the_unit_for_its_group_and_for_the_heat(fleet):
    fleet.wait_until_sent("trip", "CoolingAlarm", "u1", "stopped_by_fault")
    fleet.wait_until_sent("trip", "CoolingAlarmWithoutRule", "u4", "system_alarm")
    spare = fleet.wait_until_sent("trip", "CoolingGroupNoSpare", receiver="team")
    assert spare["annotations"]["summary"] == "Group either in room trip: No spare unit is left"
    for key, summary in {
            ("CoolingGroupShort",): "Group pair in room trip: Fewer units are running than it needs: 1 of 2",
            ("CoolingAirTooHot", "u2", "return_air_temperature"): "u2 in room trip: Air too hot, last read as 52.0 °C",
            ("CoolingWaterTooHot", "u3", "supply_water_temperature_1"): "u3 in room trip: Supply water too"}.items():
        assert fleet.wait_until_sent("trip", *key)["annotations"]["summary"].startswith(summary)


def test_air_that_warms_by_a_kelvin_a_minute_pages(fleet):
    began = time.monotonic()

    def warm_on():
        minutes = (time.monotonic() - began) * fleet.speed / 60
        fleet.simulators["later"](f"set 1 return_air_temperature {24 + min(minutes, 12):.1f}")
        return fleet.sent("later").get(("CoolingAirWarmingFast", "u1", "return_air_temperature"))
    alert = wait_for(warm_on, "the page", timeout=120, pause=0.2)
    assert alert["annotations"]["summary"].startswith("u1 in room later: The air is warming fast, last read as ")


def test_short_cycling_a_unit_that_stays_off_and_the_audit_log_reach_the_team(fleet):
    exporter, simulator = fleet.exporters["later"], fleet.simulators["later"]
    fleet.audit_log.mkdir()
    assert exporter.put("u1", "power", False).status >= 400
    simulator("silence 2")
    exporter.wait_for_value(0, "cooling_device_up", device="u2")
    simulator("stop 2")
    simulator("resume 2")
    for running in ("off", "on") * 8:
        simulator(f"set 1 cooling_mode {running}")
        exporter.wait_for_value(running == "on", "cooling_status", device="u1", point="cooling_mode")
    fleet.wait_until_sent("later", "CoolingCompressorShortCycling", "u1", "cooling_mode", receiver="team")
    fleet.wait_until_sent("later", "CoolingStoppedAfterSilence", "u2", "running", receiver="team")
    fleet.wait_until_sent(None, "CoolingAuditLogFailing", receiver="team")


def test_a_threshold_a_fight_and_a_unit_that_does_not_cool_reach_the_team(fleet):
    def summary(*key):
        return fleet.wait_until_sent("ailing", *key, receiver="team")["annotations"]["summary"]
    assert summary("CoolingThresholdExceeded", "u1", "return_air_humidity") == (
        "u1 in room ailing: Return air humidity is below its warning threshold (10 %)")
    assert summary("CoolingUnitsFighting", "u1") == "u1 in room ailing: It heats while another unit of the room cools"
    assert summary("CoolingUnitNotCooling", "u2") == (
        "u2 in room ailing: The compressor runs, but cools the air by only 1.0 K")


@pytest.mark.parametrize("room, cause", [("unplugged", "CoolingBusDown"), ("cut", "CoolingBusSilent")])
def test_a_dead_bus_gives_one_page_holding_one_alert(fleet, room, cause):
    fleet.wait_until_alertmanager_has(len(UNITS), alertname="CoolingUnitDown", room=room)
    fleet.wait_until_alertmanager_has(len(UNITS), alertname="CoolingAlarmsUnreadable", room=room)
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
            ("CoolingAirTooHot", "trip"), ("CoolingAlarmWithoutRule", "trip")} - firing == set()
    # No exporter was absent while the rules were, not even the one that is down.
    assert {name for name, _ in firing} & {"CoolingExporterAbsent", "CoolingNoExporter"} == set()
    for room in "fire", "unplugged", "cut", None:
        assert fleet.sent(room, status="resolved") == {}


def test_no_rule_failed_and_the_namesakes_in_a_well_room_raised_nothing(fleet):
    assert [rule for rule in fleet.evaluated_rules() if rule.get("lastError")] == []
    assert fleet.messages("well") + fleet.messages("well", "team") == []
