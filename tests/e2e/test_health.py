"""The exporter's verdicts on units and groups, from the simulated line to /metrics, the JSON API and `check`."""
import subprocess

import pytest

from rig import Metrics, run, wait_for

COOLROW, CYBERCOOL, CHILLER = "iteaq-coolrow5000", "airsys-cybercool", "airsys-chiller"
FAST = 'interval = "200ms"\nsettings_interval = "200ms"\n'
AIR = {"point": "return_air_temperature", "kind": "above"}


def group(name, members, needed):
    return f'[[group]]\nname = "{name}"\ndevices = {members}\nmin_running = {needed}\n'


def line(rig, units):
    return rig.simulator(units, "--baud=115200")


def site(sim, keys="", devices=None):
    return FAST + sim.bus(keys="baud = 115200\n" + keys, devices=devices)


def wait_for_condition(exporter, device, state):
    exporter.wait_for_value(1, "cooling_device_condition", device=device, state=state)


def reasons(exporter, device):
    found = exporter.get(f"/api/v1/devices/{device}").json["reasons"]
    return [(reason["point"], reason["severity"]) for reason in found]


def wait_for_group(exporter, name, **wanted):
    def matches():
        groups = {found["name"]: found for found in exporter.get("/api/v1/groups").json["groups"]}
        return wanted.items() <= groups[name].items()
    wait_for(matches, f"{name} to be {wanted}")


def assert_valid(page):
    result = subprocess.run(["promtool", "check", "metrics"], input=page, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    series = [row.rpartition(" ")[0] for row in page.splitlines() if not row.startswith("#")]
    assert len(series) == len(set(series))


def test_two_trips_and_hot_air_show_everywhere(rig):
    sim = line(rig, {1: COOLROW, 2: CYBERCOOL, 3: COOLROW})
    exporter = rig.exporter(site(sim, 'labels = { room = "A" }') + group("hall", ["u1", "u2", "u3"], 2))
    wait_for_group(exporter, "hall", running=3, available=3, condition="ok")
    sim("set 1 unit_state compressor_protection")
    wait_for_group(exporter, "hall", running=2, available=2, condition="no_spare")
    sim("set 2 unit_state off_by_alarm")
    sim("set 3 return_air_temperature 52")
    wait_for_condition(exporter, "u2", "critical")
    wait_for_condition(exporter, "u3", "critical")

    page = exporter.metrics()
    assert page.find("cooling_alarm_active") == [
        ({"device": device, "map": model, "room": "A", "point": "stopped_by_fault", "severity": "critical"}, 1)
        for device, model in (("u1", COOLROW), ("u2", CYBERCOOL))]
    assert len(page.find("cooling_device_condition", device="u1", bus="a", room="A")) == 11
    assert page.total("cooling_device_condition") == 3
    assert page.value("cooling_threshold_exceeded", device="u3", severity="critical", **AIR) == 1
    assert page.value("cooling_threshold_exceeded", device="u1", severity="critical", **AIR) == 0
    assert page.value("cooling_device_temperature_celsius", device="u3") == 52
    assert page.find("cooling_group_running_units") == [({"group": "hall", "room": "A"}, 1)]
    assert page.value("cooling_group_available_units") == 1
    assert page.value("cooling_group_min_running_units", severity="critical") == 2
    assert page.value("cooling_group_condition", state="too_few") == 1

    hot = exporter.get("/api/v1/devices").json["devices"][2]
    assert (hot["condition"], hot["reasons"]) == ("critical", [{
        "point": "return_air_temperature", "severity": "critical",
        "title": {"en": "Return air temperature above 43 °C", "zh": "回风温度高于 43 °C"}}])
    assert reasons(exporter, "u1") == [("stopped_by_fault", "critical")]
    wait_for_group(exporter, "hall", devices=["u1", "u2", "u3"], min_running=2, running=1, labels={"room": "A"})

    own, groups = exporter.metrics("?device=u3"), exporter.metrics("/groups")
    for family in ("cooling_device_condition", "cooling_threshold_exceeded", "cooling_threshold_celsius"):
        assert own.find(family) == page.find(family, device="u3")
    assert own.find("cooling_point_info") == page.find("cooling_point_info", map=COOLROW)
    assert groups.samples == [sample for sample in page.samples if sample[0].startswith("cooling_group_")]


def test_what_comes_and_goes_between_two_scrapes_is_not_missed(rig):
    sim = line(rig, {1: CYBERCOOL})
    exporter = rig.exporter(site(sim))

    def for_some_polls(*commands):
        for command in commands:
            sim(command)
        asked = sim.stats()["requests"]
        wait_for(lambda: sim.stats()["requests"] > asked + 30, "some polls")

    for_some_polls()
    for_some_polls("raise 1 smoke", "set 1 return_air_temperature 36", "set 1 compressor_running_1 off")
    for_some_polls("clear 1 smoke", "set 1 return_air_temperature 23", "set 1 compressor_running_1 on")
    page = exporter.metrics()
    assert (page.value("cooling_alarm", point="smoke"), page.value("cooling_alarm_active", point="smoke")) == (0, 1)
    assert 0 <= page.value("cooling_alarm_age_seconds", point="smoke") < 180
    assert page.value("cooling_threshold_exceeded", severity="critical", **AIR) == 1
    assert page.value("cooling_compressor_starts_total", point="compressor_running_1") == 1


def test_thresholds_are_served_in_base_units_and_defaults_follow_the_setpoint(rig):
    sim = line(rig, {1: COOLROW, 2: CHILLER})
    own = "thresholds = { return_air_humidity.warning_below = 45.6, discharge_pressure.critical_above = 41.3 }"
    sim("set 1 return_air_temperature_setpoint 40")
    sim("set 1 return_air_temperature 43")
    sim("set 2 temperature_setpoint_1 30")
    sim("set 2 supply_water_temperature_1 33")
    exporter = rig.exporter(site(sim, devices={1: own}))
    wait_for_condition(exporter, "u1", "warning")
    wait_for_condition(exporter, "u2", "running")
    assert reasons(exporter, "u1") == [("return_air_humidity", "warning")]
    page = exporter.metrics()
    assert page.value("cooling_threshold_celsius", severity="warning", **AIR) == 43
    assert page.value("cooling_threshold_celsius", point="supply_water_temperature_1", severity="critical") == 35
    assert page.value("cooling_threshold_ratio", kind="below") == 0.456
    assert page.value("cooling_threshold_value", point="discharge_pressure") == 4130000
    assert len(page.find("cooling_point_info", point="discharge_pressure")) == 1


def test_the_verdicts_on_a_silent_unit_survive_every_kind_of_reload(rig):
    sim = line(rig, {1: COOLROW, 2: COOLROW})
    maps = rig.maps()
    config = site(sim, 'timeout = "200ms"')
    exporter = rig.exporter(config, maps)
    sim("raise 1 water_leak")
    sim("set 1 return_air_temperature 50")
    held = [("water_leak", "critical"), ("return_air_temperature", "critical")]
    wait_for(lambda: reasons(exporter, "u1") == held, "both reasons")
    sim("silence 1")
    exporter.wait_for_value(0, "cooling_device_up", device="u1")

    more = f'[[bus.device]]\nname = "new"\naddress = 9\nmap = "{COOLROW}"\n'
    for changed in (config, config + group("g", ["u1"], 1), config + more, config.replace("200ms", "300ms")):
        assert exporter.reload(changed)
        assert reasons(exporter, "u1") == held
    assert not exporter.reload(config + group("g", ["nobody"], 1))
    rig.maps(**{COOLROW: f'format = 1\nextends = "{COOLROW}"\ndrop = ["smoke"]\n'})
    assert exporter.reload(config)
    assert reasons(exporter, "u1") == held
    assert exporter.reload("thresholds.return_air_temperature = { warning_above = 55, critical_above = 60 }\n" + config)
    assert reasons(exporter, "u1") == held[:1]
    sim("raise 2 water_leak")
    wait_for_condition(exporter, "u2", "critical")
    assert exporter.reload(config.replace("address = 1", "address = 7"))
    assert reasons(exporter, "u1") == []


def test_a_power_cut_hides_a_group_and_leaves_a_unit_stopped(rig):
    sim = line(rig, {1: COOLROW, 2: COOLROW})
    exporter = rig.exporter(site(sim, 'timeout = "200ms"') + group("hall", ["u1", "u2"], 2))
    wait_for_group(exporter, "hall", condition="ok")
    sim("silence 1")
    sim("silence 2")
    wait_for_group(exporter, "hall", running=0, available=0, unseen=2, condition="unknown")
    wait_for_condition(exporter, "u1", "no_reply")
    assert exporter.value("cooling_bus_silent") == exporter.metrics("?device=u2").value("cooling_bus_silent") == 1
    sim("set 1 unit_state off_by_keypad")
    sim("resume 1")
    sim("resume 2")
    wait_for_group(exporter, "hall", running=1, available=2, condition="too_few")
    wait_for_condition(exporter, "u1", "stopped")
    assert [labels["device"] for labels, _ in exporter.metrics().find("cooling_device_stopped_after_silence")] == ["u1"]
    assert exporter.value("cooling_bus_silent") == 0
    sim("unplug")
    wait_for_condition(exporter, "u2", "bus_down")


def test_labels_named_like_ours_keep_the_page_valid(rig):
    sim = line(rig, {1: COOLROW, 2: COOLROW})
    sim("raise 1 filter_clogged")
    labels = {"room": '机房 "A"', "group": "g", "condition": "c", "title": "t", "title_zh": "z",
              "finding": "f", "id": "i"}
    exporter = rig.exporter(site(sim, "\n".join(f"labels.{key} = '{value}'" for key, value in labels.items())))
    wait_for_group(exporter, labels["room"], running=2, min_running=1, severity="warning", labels=labels)
    for query in ("", "?device=u1", "/groups", "/findings"):
        assert_valid(exporter.get("/metrics" + query).text)
    page = Metrics(exporter.get("/metrics").text)
    assert page.value("cooling_alarm_active", **labels) == 1
    assert page.value("cooling_finding", **{**labels, "finding": "alarm"}) == 1
    assert page.value("cooling_group_running_units", **{**labels, "group": labels["room"]}) == 2
    assert page.find("cooling_point_info", point="water_leak") == [
        ({"map": COOLROW, "point": "water_leak", "title": "Water on the floor", "title_zh": "地板溢水"}, 1)]


@pytest.fixture
def check(rig):
    def run_on(more):
        config = '[[bus]]\nname = "a"\nport = "./none"\nlabels.room = "A"\n'
        for address, model in enumerate((COOLROW, COOLROW, CHILLER, CYBERCOOL), 1):
            config += f'[[bus.device]]\nname = "u{address}"\naddress = {address}\nmap = "{model}"\n'
        (rig.folder / "site.toml").write_text(config + more)
        return run("check", f"--config.file={rig.folder}/site.toml")
    return run_on


def test_check_prints_the_groups_of_every_origin(rig, check):
    interlock = "[[writes.interlock]]\nmin_running = 1\ndevices = "
    writes = rig.writes() + f'{interlock}["u1", "u2"]\nname = "row"\n{interlock}["u3/power_1", "u3/power_2"]\n'
    result = check(group("hall", ["u1", "u3"], 2) + writes)
    assert result.returncode == 0, result.stderr
    assert result.stdout.endswith(
        'group "hall": 2 of 2 must run, severity critical, room="A"\n  "u1", "u3"\n'
        'group "row": 1 of 2 must run, severity critical, room="A"\n  "u1", "u2"\n'
        'group "interlock-2": 1 of 2 must run, severity critical, room="A"\n  "u3/power_1", "u3/power_2"\n'
        'group "A": 1 of 1 must run, severity warning, room="A"\n  "u4"\nok\n')
    assert 'the group name "row" is already used' in check(group("row", ["u1"], 1) + writes).stderr


def test_check_names_all_mistakes_at_once(check):
    result = check("thresholds.flow.warning_below = 5\n"
                   "thresholds.return_air_temperature = { warning_above = 34, critical_above = 32 }\n"
                   + group("hall", ["u1", "u1", "u9"], 4))
    assert result.returncode == 1
    for finding in ('has a point "flow"', "warning_above = 34 is beyond critical_above = 32", 'no device "u9"',
                    '"u1" is in this group twice', "min_running is 4, but the group has only 3 members"):
        assert finding in result.stderr
