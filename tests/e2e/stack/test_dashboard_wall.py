"""What the wall shows as units, buses and exporters fail, from a real Prometheus through Grafana's own libraries."""
import json
import time
from types import SimpleNamespace

import pytest
from grafana_library import (ALARMS, AMBER, BLUE, CLOCK, CRITICAL, DASHBOARDS, GREEN, GREY, GROUPS, LOST, PURPLE, RED,
                             SHELVED, TEAL, TENDED, TILES, UNITS, WALL, WARNINGS, Grafana)
from released_exporter import ReleasedExporter
from rig import TOKEN, free_port, wait_for
from victoria import Server

POLLING = 'interval = "500ms"\n'
ROW = "iteaq-coolrow5000"
NO_ALARM = [("No findings", "OK", GREY)]
UNREAD = ("Some alarms cannot be read", "UNKNOWN", PURPLE)
NO_DATA = [("", "NO DATA", PURPLE)]


@pytest.fixture(scope="module")
def grafana(module_rig):
    return module_rig.own(Grafana(module_rig.base("grafana")))


def hall(rig, units, *commands, keys="", more="", flags=()):
    simulator = rig.simulator(units, "--baud=115200", *flags, port="tcp://127.0.0.1:0")
    for command in commands:
        simulator(command)
    exporter = rig.exporter(POLLING + simulator.bus(keys=keys) + more, *flags,
                            listen=f"127.0.0.1:{free_port()}")
    return simulator, exporter


def watcher(grafana, prometheus):
    """Gives a function that waits until the tiles are as given, and returns that screen."""
    def shows(*tiles, **options):
        seen = []

        def matches(screen):
            seen[:] = screen.boxes(TILES)
            return seen == list(tiles)
        try:
            return grafana.show_when(matches, WALL, prometheus, **options)
        finally:
            assert seen == list(tiles)
    return shows


def lost(exporter, *names, word="NO EXPORTER"):
    return [(f"{name} @ {exporter.address} {word}", "LOST", PURPLE) for name in names]


def figures(screen):
    return [screen.boxes(index)[0][1:] for index in (UNITS, LOST, CRITICAL, WARNINGS)]


@pytest.fixture
def pair(rig, grafana):
    """Two healthy units, on the wall."""
    simulator, exporter = hall(rig, {1: ROW, 2: ROW}, "set 1 return_air_temperature 24",
                               "set 2 return_air_temperature 25.5")
    exporter.wait_until_read()
    prometheus = rig.prometheus(exporter)
    shows = watcher(grafana, prometheus)
    well = [("u1 running", "24.0 °C", GREEN), ("u2 running", "25.5 °C", GREEN)]
    return SimpleNamespace(simulator=simulator, exporter=exporter, prometheus=prometheus, shows=shows, well=well,
                           screen=shows(*well))


def test_each_condition_has_its_word_and_colour(rig, grafana):
    meter = 'format = 1\ntitle = { en = "-", zh = "-" }\ndialect = { numbering = 0 }\n' \
            'points.level = { register = 0, kind = "measurement", en = "-", zh = "-" }'
    simulator, exporter = hall(
        rig, {1: ROW, 2: ROW, 3: ROW, 4: ROW, 5: ROW, 6: ROW, 7: "airsys-chiller", 8: "et2017", 9: "meter"},
        *(f"set {unit} return_air_temperature 2{unit}.5" for unit in (1, 2, 3, 6)),
        "raise 1 water_leak", "raise 1 filter_clogged", "raise 2 filter_clogged", "set 3 unit_state standby",
        "raise 4 return_air_temperature_sensor_fault", "silence 5", "refuse 6 smoke",
        "set 7 supply_water_temperature_1 7", "set 7 supply_water_temperature_2 9.5",
        "raw 8 return_air_temperature 0x7FFF", flags=[rig.maps(meter=meter)])
    screen = watcher(grafana, rig.prometheus(exporter))(
        ("u1 CRITICAL", "21.5 °C", RED), ("u2 WARNING", "22.5 °C", AMBER), ("u3 stopped", "23.5 °C", BLUE),
        ("u4 WARNING", "--.- °C", AMBER), ("u5 NO REPLY", "LOST", PURPLE), ("u6 BLIND SPOT", "26.5 °C", AMBER),
        ("u7 running", "9.5 °C", GREEN), ("u8 NO READING", "--.- °C", AMBER),
        ("u9 answering", "--.- °C", GREEN))
    assert figures(screen) == [("9", GREY), ("1", PURPLE), ("1", RED), ("3", AMBER)]
    assert screen.boxes(ALARMS)[:3] == [("u1: Water on the floor", "CRITICAL", RED), UNREAD,
                                        ("u1: Filter clogged", "WARNING", AMBER)]
    assert screen.latest("Warmest return air") == ["26.5 °C"]
    assert screen.latest("Mean return air") == ["23.5 °C"]
    assert screen.latest("Warmest supply water") == ["9.5 °C"]


def test_smoke_and_water_come_first_and_findings_of_any_subject_are_listed_and_marked(rig, grafana):
    simulator, exporter = hall(rig, {1: ROW, 2: ROW, 3: ROW}, "raise 1 fan_fault", "set 2 return_air_temperature 52",
                               "raise 3 water_leak", "raise 3 smoke", "raise 3 filter_clogged",
                               more='alarms = { water_leak = "warning", filter_clogged = false }\n' + rig.writes())
    (rig.folder / "audit.jsonl").mkdir()
    assert exporter.put("u1", "power", False).status >= 400
    screen = grafana.show_when(lambda shown: len(shown.boxes(ALARMS)) == 6, WALL, rig.prometheus(exporter))
    assert [(title.split(": ")[0], word) for title, word, _ in screen.boxes(ALARMS)] == [
        ("u3", "CRITICAL"), ("u3", "WARNING"), ("u1", "CRITICAL"), ("u2", "CRITICAL"), (exporter.address, "WARNING"),
        ("u2", "WARNING")]
    assert screen.boxes(ALARMS)[3][0].endswith("(not reported yet)")
    assert figures(screen)[2:] == [("2", RED), ("3", AMBER)]
    findings = exporter.get("/api/v1/findings").json["findings"]
    assert screen.marks == sorted((RED, one["title"]["en"], one["check"]["en"]) for one in findings
                                  if one["point"] in ("smoke", "fan_fault"))


def test_maintenance_and_a_shelved_finding_are_calm_and_never_fine_and_smoke_still_shows(rig, grafana):
    simulator = rig.simulator({1: ROW, 2: ROW, 3: ROW}, "--baud=115200", port="tcp://127.0.0.1:0")
    simulator("silence 1")
    simulator("raise 3 filter_clogged")
    exporter = rig.exporter(POLLING + simulator.bus() + rig.writes() + 'may = ["suppress"]',
                            f"--storage.path={rig.folder / 'storage'}")
    exporter.wait_for_value(1, "cooling_finding", point="filter_clogged")
    for path in "devices/u1/maintenance", "devices/u2/maintenance", "findings/alarm.u3.filter_clogged/shelf":
        assert exporter.get(f"/api/v1/{path}", method="PUT", headers={"Authorization": f"Bearer {TOKEN}"},
                            body=json.dumps({"reason": "test", "duration": "1h"})).status == 200
    shows = watcher(grafana, rig.prometheus(exporter))
    away, clogged = ("u1 maint.", "--.- °C", TEAL), ("u3 shelved", "29.5 °C", TEAL)
    screen = shows(away, ("u2 maint.", "29.5 °C", TEAL), clogged)
    assert screen.boxes(ALARMS) == [("u1", "MAINTENANCE", TEAL), ("u2", "MAINTENANCE", TEAL),
                                    ("u3: Filter clogged", "SHELVED", TEAL)]
    assert [screen.boxes(index)[0][1:] for index in (LOST, WARNINGS, TENDED, SHELVED)] == [
        ("0", GREY), ("0", GREY), ("2", TEAL), ("1", TEAL)]
    simulator("raise 2 smoke")
    assert shows(away, ("u2 CRITICAL", "29.5 °C", RED), clogged).boxes(ALARMS)[0][1:] == ("CRITICAL", RED)
    simulator("silence 3")
    wait_for(lambda: exporter.value("cooling_device_up", device="u3") == 0, "the silence")
    shows(away, ("u2 CRITICAL", "29.5 °C", RED), ("u3 NO REPLY", "LOST", PURPLE))


@pytest.mark.parametrize("name", ['19" rack', "Bob's (old) unit.1", "a\\b|c", "空调 1"])
def test_a_name_with_quotes_or_brackets_chooses_its_unit_and_its_room(rig, grafana, name):
    simulator = rig.simulator({1: ROW, 2: ROW}, "--baud=115200", port="tcp://127.0.0.1:0")
    simulator("raise 1 smoke")
    quoted = json.dumps(name, ensure_ascii=False)
    config = simulator.bus(devices={1: f"labels.room = {quoted}"}).replace('"u1"', quoted)
    prometheus = rig.prometheus(rig.exporter(POLLING + config))
    tile = (f"{name} CRITICAL", "29.5 °C", RED)
    watcher(grafana, prometheus)(tile, room=name)
    wall = watcher(grafana, prometheus)(tile, device=name)
    unit = grafana.show(DASHBOARDS / f"{ROW}.json", prometheus, **wall.link(TILES, 0)[1])
    assert unit.boxes(0) == [tile] and [mark[0] for mark in unit.marks] == [RED]


def test_sensors_and_meters_show_as_what_they_are(rig, grafana):
    _, exporter = hall(rig, {1: "xy-md02", 2: "rle-seahawk-10k", 3: "rle-seahawk-10k", 4: "eastron-sdm630",
                             5: "eastron-sdm120", 6: "vertiv-icom"},
                       "set 1 temperature 36", "raise 3 water_leak", "silence 5", "set 6 control_temperature 22.5")
    screen = watcher(grafana, rig.prometheus(exporter))(
        ("u1 CRITICAL", "36.0 °C", RED), ("u2 answering", "leak cable", GREEN), ("u3 CRITICAL", "leak cable", RED),
        ("u4 answering", "meter", GREEN), ("u5 NO REPLY", "LOST", PURPLE), ("u6 running", "22.5 °C", GREEN))
    assert screen.latest("Warmest sensor") == ["36.0 °C"] and screen.latest("Warmest return air") == ["22.5 °C"]


def test_an_alarm_stays_while_its_unit_bus_or_exporter_is_lost_and_goes_when_read_clear(rig, pair):
    assert pair.screen.boxes(ALARMS) == NO_ALARM
    assert pair.screen.boxes(GROUPS) == [("", "No group is reported", GREY)]
    assert figures(pair.screen) == [("2", GREY), ("0", GREY), ("0", GREY), ("0", GREY)]
    held = [("u1: Water on the floor (when last read)", "CRITICAL", RED), UNREAD]
    pair.simulator("raise 1 water_leak")
    pair.shows(("u1 CRITICAL", "24.0 °C", RED), pair.well[1])
    pair.simulator("silence 1")
    unseen = ("u1 CRITICAL", "--.- °C", RED)
    assert pair.shows(unseen, pair.well[1]).boxes(ALARMS) == held
    pair.simulator("unplug")
    assert pair.shows(unseen, ("u2 BUS DOWN", "LOST", PURPLE)).boxes(ALARMS) == held
    pair.exporter.kill()
    screen = pair.shows(*lost(pair.exporter, "u1", "u2"))
    assert screen.boxes(ALARMS) == held
    assert figures(screen) == [("2", GREY), ("2", PURPLE), ("1", RED), ("NO DATA", PURPLE)]

    # The new exporter knows nothing of the leak.
    pair.simulator("plug")
    rig.exporter(pair.exporter.config_file.read_text(), listen=pair.exporter.address)
    assert pair.shows(("u1 NO REPLY", "LOST", PURPLE), pair.well[1]).boxes(ALARMS) == held
    pair.simulator("clear 1 water_leak")
    pair.simulator("resume 1")
    assert pair.shows(*pair.well).boxes(ALARMS) == NO_ALARM


def test_when_samples_just_stop_or_the_screens_clock_is_fast_nothing_stays_at_its_last_value(pair, grafana):
    # A query about the future finds what a stopped remote write leaves: old samples, and no mark that they ended.
    now = int(time.time())
    soon = now + 240
    assert pair.prometheus.api("query", query="cooling_temperature_celsius", time=soon)["result"]
    stopped = lost(pair.exporter, "u1", "u2", word="NO NEW DATA")
    screen = pair.shows(*stopped, end=soon)
    fast = ("Prometheus gets no samples, or this screen's clock is fast", "UNKNOWN", PURPLE)
    assert screen.boxes(ALARMS) == [fast, UNREAD]
    last_scrapes = [time.strftime("%H:%M:%S", time.gmtime(at)) for at in range(now - 30, int(time.time()) + 1)]
    assert screen.boxes(CLOCK)[0][1] in last_scrapes
    assert screen.latest("Warmest return air") == []
    unit = grafana.show(DASHBOARDS / f"{ROW}.json", pair.prometheus, end=soon)
    assert [item for panel in unit.panels[2:] for item in panel["items"]] == []

    pair.shows(*stopped, end=now + 23 * 3600)
    screen = pair.shows(*NO_DATA, end=now + 25 * 3600)
    assert [screen.boxes(index) for index in (UNITS, LOST, CRITICAL, WARNINGS)] == [NO_DATA] * 4


def test_a_screen_whose_clock_is_slow_is_not_green_and_says_why(pair, grafana):
    then = pair.screen.end
    wait_for(lambda: pair.prometheus.query(f"timestamp(up) > {then + 30}"), "later samples", pause=1)
    screen = pair.shows(("u1 NOT NOW", "24.0 °C", PURPLE), ("u2 NOT NOW", "25.5 °C", PURPLE), end=then)
    assert screen.boxes(ALARMS)[0][0] == "This is the past: check the time range and this screen's clock"
    assert grafana.show(DASHBOARDS / f"{ROW}.json", pair.prometheus, end=then).boxes(0) == pair.well[:1]


def test_a_unit_taken_out_of_the_configuration_goes_and_a_relabelled_one_stays_one_tile(pair):
    pair.simulator("raise 2 smoke")
    pair.shows(pair.well[0], ("u2 CRITICAL", "25.5 °C", RED))
    del pair.simulator.units[2]
    assert pair.exporter.reload(POLLING + pair.simulator.bus(keys='labels = { room = "A", title = "x", order = "x" }'))
    assert pair.shows(pair.well[0]).boxes(ALARMS) == NO_ALARM
    pair.exporter.kill()
    pair.shows((f"u1 @ {pair.exporter.address} NO EXPORTER", "LOST", PURPLE), *lost(pair.exporter, "u2"))


def test_units_and_groups_of_one_name_stay_apart(rig, grafana):
    in_a = 'labels = { room = "A" }'
    _, first = hall(rig, {1: ROW}, "set 1 return_air_temperature 21", "raise 1 water_leak", keys=in_a)
    simulator, second = hall(rig, {1: ROW}, "set 1 return_air_temperature -2.5")
    prometheus = rig.prometheus(first, second)
    shows = watcher(grafana, prometheus)

    def in_order(*tiles):
        return tiles if first.address < second.address else tiles[::-1]
    leaking = ("u1 @ A CRITICAL", "21.0 °C", RED)
    screen = shows(*in_order(leaking, ("u1 running", "-2.5 °C", GREEN)))
    assert screen.boxes(ALARMS) == [("u1 @ A: Water on the floor", "CRITICAL", RED)]
    shows(("u1 CRITICAL", "21.0 °C", RED), room="A")
    shows(("u1 running", "-2.5 °C", GREEN), instance=second.address)
    unit = grafana.show(DASHBOARDS / f"{ROW}.json", prometheus, instance=second.address)
    assert unit.boxes(1) == NO_ALARM
    assert unit.latest("Return air temperature") == ["-2.5 °C"]

    assert second.reload(POLLING + simulator.bus(keys=in_a))
    screen = shows(*in_order((f"u1 @ A @ {first.address} CRITICAL", "21.0 °C", RED),
                             (f"u1 @ A @ {second.address} running", "-2.5 °C", GREEN)))
    assert [box[0] for box in screen.boxes(GROUPS)] == [
        f"A @ A @ {one.address}: 1 of 1 running, 1 needed, 0 spare" for one in in_order(first, second)]


def test_groups_come_first_with_their_counts_and_outlast_their_exporter(rig, grafana):
    groups = {"enough": (["u1", "u2", "u3"], 2, "critical"), "last": (["u1", "u4"], 1, "critical"),
              "short": (["u1", "u3"], 2, "critical"), "slack": (["u2", "u3"], 2, "warning")}
    more = "".join(f'[[group]]\nname = "{name}"\ndevices = {json.dumps(devices)}\nmin_running = {needed}\n'
                   f'severity = "{severity}"\n' for name, (devices, needed, severity) in groups.items())
    simulator, exporter = hall(rig, dict.fromkeys([1, 2, 3, 4], ROW), "stop 3", "trip 4", more=more)
    prometheus = rig.prometheus(exporter)

    def shows(*tiles):
        grafana.show_when(lambda screen: screen.boxes(GROUPS) == list(tiles), WALL, prometheus)
    shows(("enough: 2 of 3 running, 2 needed, 1 spare", "Enough running", GREEN),
          ("last: 1 of 2 running, 1 needed, 0 spare", "No spare", AMBER),
          ("short: 1 of 2 running, 2 needed, 0 spare", "Too few running", RED),
          ("slack: 1 of 2 running, 2 needed, 0 spare", "Too few running", AMBER))
    assert json.loads(WALL.read_text())["panels"][GROUPS]["gridPos"]["y"] == 0
    simulator("unplug")
    grafana.show_when(lambda screen: {box[1:] for box in screen.boxes(GROUPS)} == {("Not known", PURPLE)}, WALL,
                      prometheus)
    exporter.kill()
    shows(*((f"{name} @ {exporter.address}:", "NO EXPORTER", PURPLE) for name in groups))


def test_an_exporter_that_never_answered_has_a_tile_and_another_jobs_target_has_none(rig, grafana):
    dead = f"127.0.0.1:{free_port()}"
    jobs = [{"job_name": name, "static_configs": [{"targets": [dead]}]} for name in ("cooling", "node")]
    prometheus = rig.prometheus(scrape_configs=jobs)
    wait_for(lambda: len(prometheus.query("up == 0")) == 2, "both jobs to fail")
    screen = watcher(grafana, prometheus)((f"{dead} NO EXPORTER", "LOST", PURPLE))
    assert screen.boxes(ALARMS) == [UNREAD]
    assert screen.link(TILES, 0)[0] == "cooling-bus"


def test_a_retired_exporter_leaves_the_wall_at_once(rig, grafana):
    _, staying = hall(rig, {1: ROW}, "set 1 return_air_temperature 21")
    _, going = hall(rig, {2: ROW}, "set 2 return_air_temperature 22")
    rule = {"record": "cooling:site:retired", "expr": "vector(1)",
            "labels": {"job": "cooling", "instance": going.address}}
    (rig.folder / "site.yml").write_text(json.dumps({"groups": [{"name": "site", "rules": [rule]}]}))
    shows = watcher(grafana, rig.prometheus(staying, going, rule_files=["site.yml"]))
    shows(("u1 running", "21.0 °C", GREEN), ("u2 running", "22.0 °C", GREEN))
    going.kill()
    assert shows(("u1 running", "21.0 °C", GREEN)).boxes(ALARMS) == NO_ALARM


def test_an_exporter_of_the_first_release_has_its_tiles_and_its_alarms(rig, grafana):
    prometheus = rig.prometheus(rig.enter_context(ReleasedExporter()))
    screen = watcher(grafana, prometheus)(("crac-1 OLD VERSION", "--.- °C", AMBER))
    assert screen.boxes(ALARMS) == [("crac-1 @ A: water_leak", "CRITICAL", RED),
                                    ("An exporter is too old to report findings", "UNKNOWN", PURPLE)]


def test_victoriametrics_gives_the_same_wall(rig, grafana):
    _, exporter = hall(rig, {1: ROW, 2: ROW, 3: ROW}, "set 1 return_air_temperature 24.3", "raise 1 water_leak",
                       "set 2 return_air_temperature 25", "silence 3", keys='labels = { room = "A" }')
    job = {"job_name": "cooling", "scrape_interval": "1s", "static_configs": [{"targets": [exporter.address]}]}
    base, scrapes = rig.base("victoria"), rig.folder / "scrapes.yml"
    scrapes.write_text(json.dumps({"scrape_configs": [job]}))
    shows = watcher(grafana, rig.own(Server(base, "victoria-metrics", f"-storageDataPath={base}.data",
                                            f"-promscrape.config={scrapes}", "-search.latencyOffset=3s")))
    screen = shows(("u1 CRITICAL", "24.3 °C", RED), ("u2 running", "25.0 °C", GREEN), ("u3 NO REPLY", "LOST", PURPLE))
    assert screen.boxes(GROUPS) == [("A: 2 of 3 running, 1 needed, 1 spare", "Enough running", GREEN)]
    assert screen.boxes(ALARMS) == [("u1 @ A: Water on the floor", "CRITICAL", RED), UNREAD]
    assert figures(screen) == [("3", GREY), ("1", PURPLE), ("1", RED), ("0", GREY)]
    exporter.kill()
    screen = shows(*((f"u{unit} @ A NO EXPORTER", "LOST", PURPLE) for unit in (1, 2, 3)))
    assert screen.boxes(ALARMS) == [("u1 @ A: Water on the floor (when last read)", "CRITICAL", RED), UNREAD]


def test_forty_units_have_forty_tiles_in_order_and_warnings_hide_no_critical_alarm(rig, grafana):
    units = range(1, 41)
    _, exporter = hall(rig, dict.fromkeys(units, "crac-v2-single"), "raise 40 smoke",
                       *(f"raise {unit} filter_clogged" for unit in units),
                       *(f"set {unit} return_air_temperature {unit / 2}" for unit in units))
    screen = watcher(grafana, rig.prometheus(exporter))(
        *((f"u{unit} WARNING", f"{unit / 2} °C", AMBER) for unit in units[:-1]), ("u40 CRITICAL", "20.0 °C", RED))
    assert [box[1] for box in screen.boxes(ALARMS)] == ["CRITICAL"] + ["WARNING"] * 6
    assert figures(screen) == [("40", GREY), ("0", GREY), ("1", RED), ("40", AMBER)]
