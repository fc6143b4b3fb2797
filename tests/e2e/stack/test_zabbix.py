"""The templates on a real Zabbix server, fed by the real exporter."""
import json
import re
import subprocess

import pytest
from fast_clock import faster
from released_exporter import RELEASED, ReleasedExporter
from rig import ROOT, free_port, run, wait_for
from zabbix_host import ExporterHost
from zabbix_server import Zabbix, unordered

SHIPPED = ROOT / "alerts/zabbix"
SPEED = 20
FAST = 'interval = "4s"\ntimeout = "20s"'
# A busy machine brings these about, and so does a simulator that stands still or jumps while the clock runs fast.
QUIET = ('linger = "10s"\nfindings = { bus_overloaded = false, bus_noisy = false, readings_frozen = false, '
         'air_warming = false, air_warming_fast = false }\n')
COOLROW = "iteaq-coolrow5000"
LEAK = "Water on the floor"
UNIT_DOWN = "The unit does not answer"
BUS_DOWN = "Bus a: The port or gateway cannot be opened"
EXPORTER_DOWN = "The exporter does not answer, so its units are not watched"
TOO_OLD = "The exporter is too old for these templates, so its units are not watched"
NO_TEMPLATE = "Some units' readings are not stored: their map has no template"
OUTDATED = "The template's alarms differ from the exporter's map"
ODD = '"\'\\n {$COOLING.URL} {HOST.HOST} {#MAP} {{ $1 &%41\n机房 🧊'


@pytest.fixture(scope="module")
def zabbix(module_rig):
    server = Zabbix(module_rig)
    server.import_files(SHIPPED.glob("*.yaml"))
    return server


@pytest.fixture
def watch(zabbix, rig):
    """Makes the host of an exporter, and at the end deletes it with its units."""
    hosts = []

    def make(url, macros=None):
        hosts.append(ExporterHost(zabbix, f"exporter-{len(hosts)}", {"URL": url, **(macros or {})}))
        return hosts[-1]
    yield make
    if hosts:
        zabbix.call("host.delete", *[host.id for host in hosts])


class Room:
    """One simulated bus and its exporter on a fast clock, watched by Zabbix. `unit` is the host of address 1."""

    def __init__(self, rig, watch, maps, macros=None, top=QUIET, flags=(), unseen=lambda room: None, serial=False):
        """`unseen` is what happens before Zabbix first looks."""
        # On a serial line the fast clock would cut the silences short, and lose requests. A gateway keeps them itself.
        port = None if serial else "tcp://127.0.0.1:0"
        self.simulator = rig.simulator(dict(enumerate(maps, 1)), "--baud=38400", *flags, port=port)
        self.config = top + self.simulator.bus(keys=FAST + "\nbaud = 38400" * serial)
        address = f"127.0.0.1:{free_port()}"
        self.start = lambda: rig.exporter(self.config, *flags, listen=address, env=faster(SPEED))
        self.exporter = self.start()
        self.exporter.wait_until_read()
        unseen(self)
        self.host = watch(self.exporter.url, macros)
        self.units = self.host.units(len(maps))
        self.unit = self.units["u1"]


def point(name):
    return f"cooling.point[{name}]"


def seen(text):
    """What a reader sees of it."""
    return text.replace("\u2060", "")


def test_all_templates_import_and_import_again_without_change(zabbix):
    maps = {path.stem for path in (ROOT / "maps").glob("*.toml")} - {"vocabulary"}
    templates = zabbix.call("template.get", output=["host"])
    assert {one["host"] for one in templates} == {
        "Cooling exporter", "Cooling unit", *(f"Cooling unit {name}" for name in maps)}

    def everything():
        ids = [zabbix.call(f"{kind}.get", output=[field], sortfield=field) for kind, field in
               [("item", "itemid"), ("itemprototype", "itemid"), ("trigger", "triggerid"), ("graph", "graphid")]]
        options = {"templates": [one["templateid"] for one in templates]}
        exported = json.loads(zabbix.call("configuration.export", format="json", options=options))["zabbix_export"]
        return ids, unordered({**exported, "date": None})
    before = everything()
    assert all(before[0])
    # A later Zabbix converts the files first, and its preview lists what the conversion adds.
    if zabbix.version == (6, 0):
        assert [change for path in SHIPPED.glob("*.yaml") for change in zabbix.changes_of_import(path)] == []
    zabbix.import_files(SHIPPED.glob("*.yaml"))
    assert everything() == before


def test_one_host_discovers_the_demos_six_makes_with_their_values(zabbix, rig, watch):
    demo = rig.demo()
    chosen = [("crac-1", "discharge_pressure", 23.7, "!bar"), ("crac-1", "return_air_humidity", 45.6, "!%RH"),
              ("crac-1", "unit_state", "on", ""), ("crac-2", "return_air_temperature", 24.3, "!°C"),
              ("crac-2", "compressor_run_time_1", 12480, "!h"), ("crac-3", "discharge_pressure_2", 18.1, "!bar"),
              ("chiller-1", "flow_1", 14.2, "!L/min"), ("cabinet-1", "return_air_temperature", -5.5, "!°C")]
    for device, name, value, _ in chosen:
        demo.tell(f"set {device} {name} {value}")
    demo.wait_until_read()
    host = watch(demo.url, {"INTERVAL": "2s"})
    units = host.units(6)
    linked = {device: [template["host"] for template in unit.get("template")] for device, unit in units.items()}
    assert linked == {"crac-1": [f"Cooling unit {COOLROW}"], "crac-2": ["Cooling unit airsys-cybercool"],
                      "crac-3": ["Cooling unit crac-v2-dual"], "chiller-1": ["Cooling unit airsys-chiller"],
                      "cabinet-1": ["Cooling unit et2017"], "inrow-1": ["Cooling unit apc-inrow-rc"]}
    units["crac-1"].wait_for_value("cooling.condition", "running")
    units["crac-1"].wait_for_value("cooling.threshold.warning[return_air_humidity.below]", 15)
    assert units["crac-1"].item("cooling.threshold.warning[return_air_humidity.below]")["units"] == "!%RH"
    assert units["crac-1"].tags() == {"device": "crac-1", "map": COOLROW, "bus": "hall-a", "room": "A",
                                      "instance": demo.address}
    for device, name, value, symbol in chosen:
        units[device].wait_for_value(point(name), value)
        assert units[device].item(point(name))["units"] == symbol
    states = units["crac-1"].item(point("unit_state"))["valuemap"]
    mappings = zabbix.call("valuemap.get", valuemapids=states["valuemapid"], selectMappings="extend")[0]["mappings"]
    assert {"type": "0", "value": "off_by_keypad", "newvalue": "Off at the panel"} in mappings

    for device, unit in units.items():
        served = {point(labels["point"]) for _, labels, _ in demo.metrics(f"?device={device}").samples
                  if "point" in labels}
        wait_for(lambda: served <= {item["key_"] for item in unit.get("item", output=["key_", "lastclock", "lastvalue"])
                                    if item["lastclock"] != "0" and item["lastvalue"] != "-1"}, device, pause=1)
        assert len(unit.get("item", filter={"type": 19})) == 1, "one HTTP agent item"
    host.wait_for_polls("cooling.bus.load[hall-a]")
    assert [item["key_"] for item in host.get("item") if item["lastclock"] == "0"] == ["cooling.exporter.page"]
    assert zabbix.unsupported() == []
    assert zabbix.call("trigger.get", monitored=True, filter={"state": 1}, output=["error"]) == []
    assert zabbix.problems() == []


def test_a_leak_stays_open_while_its_unit_is_silent_and_closes_once_a_0_is_read(zabbix, rig, watch):
    room = Room(rig, watch, [COOLROW])
    room.simulator("raise 1 water_leak")
    zabbix.wait_for_problems(LEAK)
    assert zabbix.call("problem.get")[0]["severity"] == "4"
    room.unit.wait_for_value("cooling.alarms.active", 1)

    room.simulator("silence 1")
    zabbix.wait_for_problems(LEAK, UNIT_DOWN)
    room.simulator("clear 1 water_leak")
    readings = room.unit.history(point("return_air_temperature"))
    room.unit.wait_for_polls()
    assert zabbix.problems() == sorted([LEAK, UNIT_DOWN])
    assert room.unit.history(point("return_air_temperature")) == readings != []
    assert room.unit.history(point("water_leak"))[-1] == room.unit.history("cooling.alarms.active")[-1] == -1
    assert room.unit.history(point("unit_state"))[-2:] == ["on", "-1"]
    assert room.unit.get("host", selectHostDiscovery=["ts_delete"])[0]["hostDiscovery"]["ts_delete"] == "0"
    assert zabbix.unsupported() == []

    room.simulator("resume 1")
    zabbix.wait_for_problems()
    assert room.unit.problems_so_far() == [LEAK, UNIT_DOWN]


def test_an_alarm_that_came_and_went_before_a_poll_is_a_problem_while_it_lingers(zabbix, rig, watch):
    def leak(room):
        for command, value in [("raise", 1), ("clear", 0)]:
            room.simulator(f"{command} 1 water_leak")
            room.exporter.wait_for_value(value, "cooling_alarm", point="water_leak")
    room = Room(rig, watch, [COOLROW], top=QUIET.replace("10s", "1h"), unseen=leak)
    room.unit.wait_for_value(point("water_leak"), 0)
    wait_for(lambda: room.unit.problems_so_far() == [LEAK], "the problem", pause=0.3)
    assert set(room.unit.history(point("water_leak"))) == {0}


def test_an_unplugged_bus_is_one_problem_and_so_is_a_dead_exporter(zabbix, rig, watch):
    room = Room(rig, watch, [COOLROW, "et2017"])
    room.host.wait_for_value("cooling.bus.up[a]", 1)
    room.simulator("unplug")
    zabbix.wait_for_problems(BUS_DOWN)
    room.unit.wait_for_polls()
    assert room.unit.history("cooling.contact")[-1] == 2
    assert zabbix.problems() == [BUS_DOWN]
    assert zabbix.unsupported() == []
    room.simulator("plug")
    zabbix.wait_for_problems()

    room.simulator("raise 1 water_leak")
    zabbix.wait_for_problems(LEAK)
    room.exporter.kill()
    zabbix.wait_for_problems(EXPORTER_DOWN, LEAK)
    room.unit.wait_for_polls()
    assert room.unit.history("cooling.contact")[-1] == 3
    assert zabbix.problems() == [EXPORTER_DOWN, LEAK]
    assert [error.split(":")[0] for error in zabbix.unsupported()] == ["cooling.units"]
    assert room.host.get("item", filter={"key_": "cooling.bus.up[a]"},
                         selectItemDiscovery=["ts_delete"])[0]["itemDiscovery"]["ts_delete"] == "0"


def test_a_restart_closes_only_what_the_new_exporter_has_decided(zabbix, rig, watch):
    room = Room(rig, watch, [COOLROW, COOLROW, COOLROW])
    for command in "raise 1 water_leak", "raise 2 filter_clogged", "set 3 return_air_temperature 52", "silence 1":
        room.simulator(command)
        room.unit.wait_for_polls()
    lasting = [LEAK, UNIT_DOWN, "Return air temperature is too high (critical)"]
    zabbix.wait_for_problems(*lasting, "Filter clogged")
    events = {one["eventid"] for one in zabbix.call("problem.get") if one["name"] in lasting}

    room.exporter.kill()
    room.simulator("clear 2 filter_clogged")
    room.exporter = room.start()
    wait_for(lambda: "undecided unit_down" in room.unit.history("cooling.findings")[-1], pause=0.3)
    wait_for(lambda: "critical unit_down" in room.unit.history("cooling.findings")[-1], pause=0.3)
    zabbix.wait_for_problems(*lasting)
    assert {one["eventid"] for one in zabbix.call("problem.get")} == events

    for _ in range(2):
        room.exporter.kill()
        room.exporter = room.start()
        room.host.wait_for_polls("cooling.exporter.started")
    zabbix.wait_for_problems(*lasting, "The exporter keeps restarting, so it may miss trouble")


def test_a_problem_has_the_severity_that_the_site_gives_its_finding(zabbix, rig, watch):
    room = Room(rig, watch, [COOLROW])
    room.simulator("raise 1 filter_clogged")
    settings = {"true": ["warning"], '"critical"': ["critical"], '"info"': ["info"], "false": []}
    for setting, severities in settings.items():
        assert room.exporter.reload(f"{room.config}alarms.filter_clogged = {setting}")
        wait_for(lambda: [one[1] for one in zabbix.tagged_problems()] == severities, setting, pause=0.3)


def test_a_unit_whose_map_has_no_template_has_its_problems(zabbix, rig, watch):
    own = rig.maps(own=f'format = 1\nextends = "{COOLROW}"\ntitle = {{ en = "Own", zh = "-" }}')
    room = Room(rig, watch, ["own"], flags=[own])
    room.unit.wait_for_value("cooling.other_alarm[water_leak]", 0)
    room.simulator("raise 1 water_leak")
    room.simulator("set 1 return_air_humidity 10")
    dry = "Return air humidity is too low (warning)"
    zabbix.wait_for_problems(NO_TEMPLATE, LEAK, dry)
    assert sorted(one[:2] for one in zabbix.tagged_problems())[-1] == (LEAK, "critical")
    assert zabbix.unsupported() == []


def test_a_kind_that_is_newer_than_the_templates_is_a_problem(zabbix, rig, watch):
    exporter = rig.enter_context(ReleasedExporter())
    exporter.page += 'cooling_findings{severity="critical"} 1\n' \
                     'cooling_finding{finding="novel",device="crac-1",severity="critical"} 1\n'
    watch(exporter.url)
    newer = "A finding that is newer than this template: see the status page"
    wait_for(lambda: (newer, "critical") in [one[:2] for one in zabbix.tagged_problems()], pause=0.3)


def test_heat_is_judged_by_a_macro_and_holds_without_a_reading(zabbix, rig, watch):
    room = Room(rig, watch, [COOLROW], {f'TOO_HOT.ROOM:"{COOLROW}"': "30"})
    air = point("return_air_temperature")
    hot = "Return air temperature is above 30 °C"
    room.simulator("set 1 return_air_temperature 30.1")
    zabbix.wait_for_problems(hot)

    room.simulator("raw 1 return_air_temperature 0x7FFF")
    room.exporter.wait_for_value(None, "cooling_temperature_celsius", point="return_air_temperature")
    room.unit.wait_for_polls()
    readings = room.unit.history(air)
    room.unit.wait_for_polls()
    assert room.unit.history(air) == readings
    assert hot in zabbix.problems()
    assert zabbix.unsupported() == []

    room.simulator("set 1 return_air_temperature 28.9")
    zabbix.wait_for_problems()

    # The macro also wins where it allows more than the exporter does, until it is set back.
    room.host.set_macros({f'TOO_HOT.ROOM:"{COOLROW}"': "50"})
    wait_for(lambda: "50" in [macro.get("value") for macro in room.unit.get("usermacro")], "the macro", pause=0.3)
    room.unit.wait_for_polls()
    assert room.exporter.reload(room.config + "thresholds.return_air_temperature = { warning_above = false, "
                                              "critical_above = 25 }")
    room.unit.wait_for_value("cooling.exceeded.critical[return_air_temperature.above]", 1)
    room.unit.wait_for_polls()
    assert zabbix.problems() == []
    room.host.set_macros({f'TOO_HOT.ROOM:"{COOLROW}"': "999"})
    zabbix.wait_for_problems("Return air temperature is too high (critical)")
    assert room.exporter.reload(room.config + "thresholds.return_air_temperature.critical_above = false")
    zabbix.wait_for_problems()


def test_the_released_macros_for_buses_judge_in_the_exporters_place(zabbix, rig, watch):
    room = Room(rig, watch, ["airsys-chiller", COOLROW], {"BUS.PERIOD": "3s"}, serial=True)

    def warned(what):
        wait_for(lambda: any(what in name for name in room.host.problems_so_far()), what, pause=0.3)
    room.simulator("fault 1 corrupt 1000")
    warned("Bus a: Replies are damaged")
    room.simulator("heal 1")
    assert room.exporter.reload(room.config.replace('interval = "4s"', 'interval = "10ms"'))
    warned("Bus a: Too slow")
    assert room.exporter.reload(room.config.replace('interval = "4s"', 'interval = "40s"'))
    room.simulator("intruder on")
    warned("Bus a: Another master")
    room.simulator("intruder off")
    wait_for(lambda: not any("Another master" in name for name in zabbix.problems()), pause=0.3)
    assert room.exporter.value("cooling_finding", finding="second_master") == 1


def test_the_released_macros_for_polls_delay_a_problem(zabbix, rig, watch):
    room = Room(rig, watch, [COOLROW, COOLROW], {"POLLS": "#600", "GROUP.POLLS": "#600"})
    assert room.exporter.reload(room.config + '[[group]]\nname = "g"\ndevices = ["u1"]\nmin_running = 1')
    room.host.wait_for_value("cooling.group.condition[g]", "ok")
    room.unit.wait_for_polls()
    room.simulator("silence 1")
    for host, line in (room.unit, "critical unit_down"), (room.host, "critical group_short g"):
        wait_for(lambda: line in host.history("cooling.findings")[-1], line, pause=0.3)
    room.unit.wait_for_polls()
    assert zabbix.problems() == []
    room.host.set_macros({"POLLS": "#3", "GROUP.POLLS": "#6"})
    zabbix.wait_for_problems(UNIT_DOWN, "Group g: Fewer units are running than it needs")


def test_a_summary_alarm_gives_way_to_the_alarm_behind_it(zabbix, rig, watch):
    room = Room(rig, watch, ["airsys-chiller"])
    room.simulator("raise 1 water_leak_1")
    leak = room.unit.item(point("water_leak_1"))["name"]
    zabbix.wait_for_problems(leak)
    room.simulator("raise 1 general_alarm_1")
    room.simulator("raise 1 general_alarm_2")
    room.unit.wait_for_value(point("general_alarm_1"), 1)
    zabbix.wait_for_problems(leak, "Channel 2 general alarm")


def test_two_exporters_with_one_device_name_do_not_collide(zabbix, rig, watch):
    rooms = [Room(rig, watch, ["et2017"]), Room(rig, watch, ["et2017"], {"NAME": "hall-b"})]
    names = [room.unit.get("host")[0]["name"] for room in rooms]
    assert names == [f"u1 ({rooms[0].exporter.address})", "u1 (hall-b)"]
    for room, value in zip(rooms, [21.5, 27.5]):
        room.simulator(f"set 1 return_air_temperature {value}")
    for room, value in zip(rooms, [21.5, 27.5]):
        room.unit.wait_for_value(point("return_air_temperature"), value)


def test_tls_needs_a_trusted_certificate_and_the_password(zabbix, rig, watch):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-keyout", "server.key",
                    "-out", "server.crt", "-subj", "/CN=hall-a", "-addext", "subjectAltName=IP:127.0.0.1"],
                   cwd=rig.folder, check=True, capture_output=True)
    password = "s3cret: '密码'"
    hashed = subprocess.check_output(["php", "-r", "echo password_hash($argv[1], PASSWORD_BCRYPT, ['cost' => 4]);",
                                      password], text=True)
    web = rig.secret("web.yml", json.dumps({"tls_server_config": {"cert_file": "server.crt", "key_file": "server.key"},
                                            "basic_auth_users": {"zabbix": hashed}}))
    exporter = rig.exporter(rig.simulator({1: "et2017"}).bus(), f"--web.config.file={web}")
    assert exporter.url.startswith("https://")
    host = watch(exporter.url, {"USER": "zabbix", "PASSWORD": "wrong"})
    wait_for(lambda: "certificate" in host.discovery()["error"], "the certificate to be refused", pause=0.3)
    zabbix.wait_for_problems(EXPORTER_DOWN)

    (zabbix.authorities / "hall-a.crt").write_text((rig.folder / "server.crt").read_text())
    subprocess.run(["openssl", "rehash", zabbix.authorities], check=True)
    wait_for(lambda: "401" in host.discovery()["error"], "the password to be refused", pause=0.3)

    host.set_macros({"PASSWORD": password})
    unit = host.units(1)["u1"]
    unit.wait_for_value(point("return_air_temperature"), 26.5)
    zabbix.wait_for_problems()
    secret, = unit.get("usermacro", filter={"macro": "{$COOLING.PASSWORD}"})
    assert secret["type"] == "1" and "value" not in secret


@pytest.fixture
def import_generated(zabbix, rig):
    """Generates templates and imports a map's and the exporter's. At the end the shipped ones are back."""
    names = ["exporter.template"]

    def run_and_import(map_name, flag):
        assert run("generate", "zabbix", "--output", rig.folder, flag).returncode == 0
        names.append(map_name)
        paths = [rig.folder / f"alerts/zabbix/{name}.yaml" for name in names]
        assert zabbix.changes_of_import(paths[0]) != []
        zabbix.import_files(paths)
    yield run_and_import
    zabbix.import_files(path for path in SHIPPED.glob("*.yaml") if path.stem in names)
    if extra := zabbix.call("template.get", filter={"host": "Cooling unit exporter"}):
        zabbix.call("template.delete", extra[0]["templateid"])


def test_a_chinese_import_renames_items_and_keeps_their_history(zabbix, rig, import_generated, watch):
    room = Room(rig, watch, [COOLROW])
    air = point("return_air_temperature")
    room.unit.wait_for_value(air, 29.5)
    room.simulator("set 1 return_air_temperature 25")
    room.unit.wait_for_value(air, 25)
    import_generated(COOLROW, "--language=zh")
    assert room.unit.item(air)["name"] == "回风温度"
    assert room.unit.history(air)[0] == 29.5
    # Once the server polls a host that is newer than the import, it has read the import too.
    Room(rig, watch, [COOLROW]).unit.wait_for_value(air, 29.5)
    room.simulator("raise 1 water_leak")
    zabbix.wait_for_problems("地板溢水")


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_importing_over_the_released_templates_keeps_every_item_its_history_and_an_open_problem(zabbix, rig, watch,
                                                                                                release):
    released = list((RELEASED.with_name(release) / "zabbix").iterdir())
    zabbix.import_files(released)
    try:
        room = Room(rig, watch, [COOLROW])
        old = watch(rig.enter_context(ReleasedExporter()).url).units(1)["crac-1"]
        room.simulator("raise 1 smoke")
        smoke = room.unit.item(point("smoke"))["name"]
        wait_for(lambda: {smoke, LEAK} <= set(zabbix.problems()), pause=0.3)
        room.host.wait_for_value("cooling.bus.up[a]", 1)
        wait_for(lambda: room.unit.history(point("return_air_temperature")), "a stored reading", pause=0.3)

        def stored():
            return {(kind, one[kind + "id"]) for host in (room.host, room.unit) for kind in ("item", "trigger", "graph")
                    for one in host.get(kind) if not one.get("description", "").endswith("is above 35 °C")}
        before, readings = stored(), room.unit.history(point("return_air_temperature"))
    finally:
        zabbix.import_files(SHIPPED / path.name for path in released)
    wait_for(lambda: "critical alarm smoke" in "".join(room.unit.history("cooling.findings")), pause=0.3)
    assert stored() > before
    assert room.unit.history(point("return_air_temperature"))[:len(readings)] == readings != []
    assert room.unit.problems_so_far().count(smoke) == 1
    # An exporter that has not been upgraded yet is a problem, and closes none.
    old.wait_for_value("cooling.findings", "undecided")
    wait_for(lambda: {smoke, LEAK, TOO_OLD} <= set(zabbix.problems()), pause=0.3)
    assert [one["description"] for one in room.unit.get("trigger", selectDependencies="extend")
            if one["dependencies"]] == []
    assert zabbix.unsupported() == []


def test_odd_names_titles_and_labels_stay_text(zabbix, rig, import_generated, watch):
    odd, long = json.dumps(ODD, ensure_ascii=False), "{" * 200
    site_map = f"""format = 1
title = {{ en = {odd}, zh = "-" }}
dialect = {{ numbering = 0 }}
states.mode.idle = {{ code = 0, en = {odd}, zh = "-" }}
[points]
return_air_temperature = {{ register = 0, kind = "measurement", unit = "°C", en = {odd}, zh = "-", typical = 40 }}
{"l" * 100} = {{ register = 1, kind = "state", states = "mode", en = "{long}", zh = "-" }}
level = {{ register = 2, kind = "measurement", unit = "{{$X}} $1", en = "Level", zh = "-" }}
leak = {{ register = 3, kind = "alarm", severity = "info", en = {odd}, zh = "-", check = {{ en = {odd}, zh = "-" }} }}
"""
    maps = rig.maps(exporter=site_map)
    simulator = rig.simulator({1: "exporter", 2: "et2017", 3: "et2017"}, maps, port="tcp://127.0.0.1:0")
    labels = {f"l{n}": odd for n in range(31)} | {"long": f'"{long}"'}
    config = simulator.bus(keys=FAST, devices={1: "\n".join(f"labels.{key} = {text}" for key, text in labels.items())})
    for plain, name in [('"a"', odd), ('"u1"', odd), ('"u2"', f'"{"x" * 199}a"'), ('"u3"', f'"{"x" * 199}b"')]:
        config = config.replace(f"name = {plain}", f"name = {name}", 1)
    simulator("stop 2")
    config += f'[[group]]\nname = {odd}\ndevices = ["{"x" * 199}a"]\nmin_running = 1'
    exporter = rig.exporter(QUIET + config, maps, env=faster(SPEED))
    host = watch(exporter.url)
    wait_for(lambda: NO_TEMPLATE in zabbix.problems(), pause=0.3)
    import_generated("exporter", maps)

    shown = ODD.replace("\n", " ")
    units = host.units(3)
    assert all(re.fullmatch(r"cooling-[A-Za-z0-9-]+", unit.get("host")[0]["host"]) for unit in units.values())
    unit, = [unit for device, unit in units.items() if seen(device) == shown]
    wait_for(lambda: [one["host"] for one in unit.get("template")] == ["Cooling unit exporter"], pause=0.3)
    assert seen(unit.get("host")[0]["name"]).startswith(shown + " (")
    assert set(unit.tags()) == {"device", "bus", "map", "instance", *labels}
    simulator("raise 1 leak")
    wanted = [shown, f"Group {shown}: Fewer units are running than it needs", shown + " is too high (critical)"]
    wait_for(lambda: set(map(seen, zabbix.problems())) == set(wanted), wanted, pause=0.3)
    tags = {tag["tag"]: seen(tag["value"]) for tag in unit.get("problem", selectTags="extend")[0]["tags"]}
    assert tags["device"] == tags["bus"] == tags["l30"] == shown
    assert seen(unit.item(point("leak"))["name"]) == shown
    unit.wait_for_value(point("l" * 100), "idle")
    assert zabbix.unsupported() == [] and host.discovery()["error"] == ""

    rig.maps(exporter=site_map + 'smoke = { register = 9, kind = "alarm", severity = "info", en = "-", zh = "-" }')
    assert exporter.reload()
    wait_for(lambda: OUTDATED in zabbix.problems(), pause=0.3)
    unit.item("cooling.other_alarm[smoke]")
    simulator("unplug")
    wait_for(lambda: f"Bus {shown}: The port or gateway cannot be opened" in map(seen, zabbix.problems()), pause=0.3)
