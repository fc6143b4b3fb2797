"""The exporter and its tools against Debian's snmpd. The objects are written from the vendors' MIBs."""
import json
import tomllib

import pytest
from rig import ROOT, run, wait_for
from snmp_agents import SYSTEM, Oid, Relay, Snmpd, agent_bus

APC = "1.3.6.1.4.1.318.1.1.13.3."
INROW = {SYSTEM + "2.0": Oid("1.3.6.1.4.1.318.1.3.14.5"), APC + "1.1.0": 0, APC + "2.2.2.1.0": 2, APC + "2.2.2.7.0": -1,
         APC + "2.2.2.9.0": 187, APC + "2.2.2.11.0": 263, APC + "2.2.2.16.0": 455, APC + "2.2.2.27.0": 1}
LIEBERT = "1.3.6.1.4.1.476.1.42.3."
LEAKING = {SYSTEM + "2.0": Oid("1.3.6.1.4.1.476.1.42"), LIEBERT + "2.2.0": 1,
           LIEBERT + "2.3.1.2.41": Oid(LIEBERT + "2.1.14"), LIEBERT + "4.1.3.3.1.2.5": Oid(LIEBERT + "4.1.1.2"),
           LIEBERT + "4.1.3.3.1.3.5": 27, LIEBERT + "4.3.1.0": 1, LIEBERT + "4.3.8.0": 1, LIEBERT + "4.3.2.0": 1,
           LIEBERT + "4.3.7.0": 1, LIEBERT + "4.3.9.0": 4294967295, LIEBERT + "4.3.10.0": "a setting, hunter2"}
STULZ = "1.3.6.1.4.1.29462.10."
FAST = 'interval = "100ms"\ntimeout = "300ms"\n'
USER = "engineID one\ncreateUser monitor SHA-256 auth-secret AES privacy-secret\nrouser monitor priv\n"
V3 = ('snmp = { version = "3", user = "monitor", auth = "sha256", auth_password_file = "a", privacy = "aes", '
      'privacy_password_file = "p" }')
SNMP_MAPS = sorted(path.stem for path in (ROOT / "maps").glob("*.toml") if 'protocol = "snmp"' in path.read_text())


def values(exporter, device="u1"):
    return {name: point["value"] for name, point in exporter.points(device).items()}


def wait_for_air(exporter, wanted, device="u1"):
    wait_for(lambda: values(exporter, device)["return_air_temperature"] == wanted, f"return air of {wanted}")


def wait_for_reason(exporter, words, device="u1"):
    wait_for(lambda: words in exporter.get(f"/api/v1/devices/{device}").json.get("reason", ""), words)


def read(port, *flags):
    result = run("read", "--port", port, "--json", *flags)
    return {point["name"]: point["value"] for point in json.loads(result.stdout)["points"]}


@pytest.mark.parametrize("version", ["1", "2c"])
def test_a_unit_is_served_and_a_missing_object_costs_only_its_point(rig, version):
    agent = Snmpd(rig, INROW)
    exporter = rig.exporter(FAST + agent_bus(agent.port, "apc-inrow-rc", f'snmp = {{ version = "{version}" }}'))
    wait_for_air(exporter, 26.3)
    assert values(exporter) == {
        "unit_state": "on", "running": True, "supply_air_temperature": 18.7, "return_air_temperature": 26.3,
        "remote_temperature": None, "fan_speed": 45.5, "temperature_setpoint": None,
        "supply_air_temperature_setpoint": None, "water_leak": False, "general_alarm": False}
    agent.stop()
    wait_for_reason(exporter, "community")
    assert set(values(exporter).values()) == {None}
    agent.objects = {**INROW, APC + "2.2.2.27.0": 2}
    agent.start()
    exporter.wait_for_value(1, "cooling_finding", finding="alarm", point="water_leak")


def test_version_3_names_each_cause_survives_reboots_and_keeps_its_secrets(rig):
    agent = Snmpd(rig, INROW, USER)
    rig.secret("a", "wrong-secret\n")
    rig.secret("p", "privacy-secret\r\n")
    config = FAST + agent_bus(agent.port, "apc-inrow-rc", V3)
    exporter = rig.exporter(config.replace('"monitor"', '"nobody"'), "--log.level=debug")
    wait_for_reason(exporter, "does not know this user")
    assert exporter.reload(config)
    wait_for_reason(exporter, "authentication failed")
    rig.secret("a", "auth-secret\n")
    assert exporter.reload()
    wait_for_air(exporter, 26.3)
    for air, forget, engine in [(271, False, "one"), (272, True, "one"), (273, True, "two")]:
        agent.objects, agent.settings = {**INROW, APC + "2.2.2.11.0": air}, USER.replace("one", engine)
        agent.start(forget)
        wait_for_air(exporter, air / 10)
    rig.secret("p", "other-secret\n")
    assert exporter.reload()
    wait_for_reason(exporter, "privacy")
    shown = [exporter.get(path).text for path in ("/", "/?device=u1", "/metrics", "/api/v1/devices")]
    shown += [exporter.log(), run("check", f"--config.file={exporter.config_file}").stdout]
    assert "-secret" not in "".join(shown)


def test_lost_late_and_repeated_replies_give_no_wrong_value_and_a_dead_agent_delays_nobody(rig):
    agent = Snmpd(rig, INROW, "rocommunity s3cret 127.0.0.1\n[snmp] sendMessageMaxSize 484\n")
    rig.secret("c", "s3cret\n")
    relay = Relay(rig, agent, lambda reply, earlier: earlier[-2:] + [b"\x30junk"] + [reply] * (len(earlier) % 3))
    exporter = rig.exporter(FAST + agent_bus(agent.port, "apc-inrow-rc", 'timeout = "30s"', name="dead")
                            + agent_bus(relay.port, "apc-inrow-rc", 'snmp = { community_file = "c" }'))
    wait_for_air(exporter, 26.3)
    agent.objects = {**INROW, APC + "2.2.2.11.0": 280}
    agent.start()
    wait_for_air(exporter, 28)
    seen = len(relay.replies)
    while len(relay.replies) < seen + 6:
        assert values(exporter)["return_air_temperature"] in (28, None)
    assert exporter.value("cooling_device_up", device="dead") == 0


def test_a_reload_keeps_the_counters_of_an_unchanged_unit(rig):
    config = agent_bus(Snmpd(rig, INROW).port, "apc-inrow-rc")
    exporter = rig.exporter(FAST + config)
    wait_for(lambda: exporter.value("cooling_requests_total") > 5)
    assert exporter.reload('interval = "1h"\n' + config)
    assert exporter.value("cooling_requests_total") > 5 and exporter.value("cooling_device_up") == 1


@pytest.mark.parametrize("version", ["1", "2c"])
def test_read_finds_rows_and_its_capture_replays_without_the_neighbouring_objects(rig, version):
    capture = rig.folder / "unit.capture"
    agent = Snmpd(rig, {**LEAKING, LIEBERT + "4.2.9.0": "hunter2"})
    live = read(agent.port, "--map=liebert-air", "--snmp.version", version, "--capture", capture)
    assert (live["return_air_temperature"], live["water_leak"], live["smoke"]) == (27, True, False)
    assert live["cooling_output"] is None and "hunter2" not in capture.read_text()
    replay = rig.simulator({}, "--replay", capture, port="snmp://127.0.0.1:0")
    assert read(replay.port, "--map=liebert-air") == live


def test_read_shows_the_number_that_the_agent_sent_and_the_fallback_that_held_it(rig):
    points = json.loads(run("read", "--port", Snmpd(rig, LEAKING).port, "--map=liebert-air", "--json").stdout)["points"]
    air = next(point for point in points if point["name"] == "return_air_temperature")
    assert (air["value"], air["raw"], air["remark"]) == (27, 27, "read from 4.1.3.3.1.3")


def test_a_secret_given_as_a_flag_is_not_repeated_and_a_stray_space_is_pointed_out(rig):
    port = Snmpd(rig, INROW).port
    for flag in "community", "auth-password", "privacy-password":
        result = run("scan", "--port", port, f"--snmp.{flag}=hunter2")
        assert result.returncode == 2 and "goes in a file" in result.stderr and "hunter2" not in result.stderr
    result = run("scan", "--port", port, "--timeout=10ms", "--snmp.community-file", rig.secret("c", "public \n"))
    assert "ends with a space" in result.stderr


def test_scan_lists_the_units_of_a_gateway_in_a_configuration_that_works(rig):
    objects = {SYSTEM + "2.0": Oid(STULZ[:-1])}
    for unit, air in [("1.4", 241), ("2.300", 252)]:
        objects |= {f"{STULZ}1.1.6.1.1.393221.{unit}": "Hall A  ", f"{STULZ}2.1.1.1.1.1.1.1.1192.{unit}.1": air}
    agent = Snmpd(rig, objects, USER)
    scan = run("scan", "--port", agent.port, "--name=wib", "--snmp.version=3", "--snmp.user=monitor",
               "--snmp.auth=sha256", "--snmp.auth-password-file", rig.secret("a", "auth-secret"),
               "--snmp.privacy=aes", "--snmp.privacy-password-file", rig.secret("p", "privacy-secret"))
    assert scan.returncode == 0 and "-secret" not in scan.stdout + scan.stderr, scan.stderr
    exporter = rig.exporter(scan.stdout)
    wait_for_air(exporter, 24.1, "wib-1-4-1")
    wait_for_air(exporter, 25.2, "wib-2-300-1")


def test_scan_takes_no_ups_for_an_air_unit(rig):
    scan = run("scan", "--port", Snmpd(rig, {SYSTEM + "2.0": Oid("1.3.6.1.4.1.476.1.42")}).port)
    assert (scan.returncode, scan.stdout) == (1, "") and "no unit that a map fits" in scan.stderr


@pytest.mark.parametrize("name", SNMP_MAPS)
def test_each_simulated_map_is_read_whole_and_named_by_scan(rig, name):
    simulator = rig.simulator({1: name}, port="snmp://127.0.0.1:0")
    scan = run("scan", "--port", simulator.port)
    if name == "carel-uniflair-ug40":
        assert scan.returncode == 1 and f'# map = "{name}"' in scan.stdout
    else:
        assert [device["map"] for device in tomllib.loads(scan.stdout)["bus"][0]["device"]] == [name]
    address = "address = 1" if name == "stulz-wib8000" else ""
    exporter = rig.exporter(agent_bus(simulator.port, name, device=address))
    exporter.wait_until_read()
    assert exporter.get("/api/v1/devices/u1").json["reasons"] == []


@pytest.mark.parametrize("name, notice", [("apc-inrow-dx", "Smoke and leaks are not watched"),
                                          ("apc-uniflair-sp", "Leaks are not watched"),
                                          ("rittal-lcp", "Smoke is not watched"), ("liebert-air", None)])
def test_check_and_the_page_say_what_is_not_watched(rig, name, notice):
    exporter = rig.exporter(agent_bus(rig.simulator({1: name}, port="snmp://127.0.0.1:0").port, name))
    for text in run("check", f"--config.file={exporter.config_file}").stdout, exporter.get("/?device=u1").text:
        assert notice in text if notice else "not watched on this unit" not in text


@pytest.mark.parametrize("port, name, keys, device, error", [
    ("snmp://127.0.0.1", "et2017", "", "", "et2017 is a Modbus map"),
    ("/dev/null", "rittal-lcp", "", "address = 1", "rittal-lcp is an SNMP map"),
    ("snmp://127.0.0.1", "stulz-wib8000", "", "", 'needs an address such as "1.1.1"'),
    ("snmp://127.0.0.1", "liebert-air", "", "address = 2", "stands for one unit"),
    ("snmp://127.0.0.1", "liebert-air", "baud = 9600", "", "baud is for Modbus"),
    ("snmp://127.0.0.1", "liebert-air", "", 'writable = ["humidity_setpoint"]', "humidity_setpoint"),
    ("snmp://hunter2@127.0.0.1", "liebert-air", "", "", "goes in a file"),
    ("snmp://127.0.0.1", "liebert-air", 'snmp = { community = "hunter2" }', "", "name that with community_file"),
    ("snmp://127.0.0.1", "liebert-air", 'snmp = { community_file = "hunter2" }', "", "cannot read the file"),
    ("snmp://127.0.0.1", "liebert-air", V3, "", "one line of 8 to 255 bytes"),
    ("snmp://127.0.0.1", "liebert-air", 'snmp = { user = "u" }', "", 'needs version = "3"')])
def test_a_wrong_configuration_is_refused_with_its_place_and_without_its_secret(rig, port, name, keys, device, error):
    rig.secret("a", "hunter2\n")
    result = run("check", "--config.file", rig.secret("site.toml", agent_bus(port, name, keys, device=device)))
    assert result.returncode == 1 and "site.toml:" in result.stderr and error in result.stderr, result.stderr
    assert "hunter2" not in result.stderr


def test_the_demos_room_has_a_unit_with_a_card(rig):
    demo = rig.demo()
    demo.tell("raise inrow-1 water_leak")
    demo.wait_for_value(1, "cooling_alarm", device="inrow-1", point="water_leak", map="apc-inrow-rc")
