"""What the wall shows as units, buses and exporters fail, from a real Prometheus through Grafana's own libraries."""
import time
from types import SimpleNamespace

import pytest
from grafana_library import AMBER, BLUE, DASHBOARDS, GREEN, GREY, PURPLE, RED, WALL, Grafana
from rig import free_port, wait_for

POLLING = 'interval = "500ms"\n'
ROW = "iteaq-coolrow5000"
UNITS, LOST, CRITICAL, WARNINGS, CLOCK, TILES, ALARMS = range(7)
UNREAD = ("Some alarms cannot be read", "UNKNOWN", PURPLE)
NO_DATA = [("", "NO DATA", PURPLE)]


@pytest.fixture(scope="module")
def grafana(module_rig):
    return module_rig.own(Grafana(module_rig.base("grafana")))


def hall(rig, units, *commands, keys=""):
    simulator = rig.simulator(units, "--baud=115200", port="tcp://127.0.0.1:0")
    for command in commands:
        simulator(command)
    exporter = rig.exporter(POLLING + simulator.bus(keys=keys))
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
    simulator, exporter = hall(
        rig, {1: ROW, 2: ROW, 3: ROW, 4: ROW, 5: ROW, 6: ROW, 7: "airsys-chiller", 8: "et2017"},
        *(f"set {unit} return_air_temperature 2{unit}.5" for unit in (1, 2, 3, 6)),
        "raise 1 water_leak", "raise 1 filter_clogged", "raise 2 filter_clogged", "set 3 unit_state standby",
        "raise 4 return_air_temperature_sensor_fault", "silence 5", "refuse 6 smoke",
        "set 7 supply_water_temperature_1 7", "set 7 supply_water_temperature_2 9.5",
        "raw 8 return_air_temperature 0x7FFF")
    screen = watcher(grafana, rig.prometheus(exporter))(
        ("u1 CRITICAL", "21.5 °C", RED), ("u2 WARNING", "22.5 °C", AMBER), ("u3 stopped", "23.5 °C", BLUE),
        ("u4 WARNING", "--.- °C", AMBER), ("u5 NO REPLY", "LOST", PURPLE), ("u6 BLIND SPOT", "26.5 °C", AMBER),
        ("u7 running", "9.5 °C", GREEN), ("u8 NO READING", "--.- °C", AMBER))
    assert figures(screen) == [("8", GREY), ("1", PURPLE), ("1", RED), ("3", AMBER)]
    assert screen.boxes(ALARMS)[:3] == [("u1: Water on the floor", "CRITICAL", RED), UNREAD,
                                        ("u1: Filter clogged", "WARNING", AMBER)]
    assert screen.latest("Warmest return air") == ["26.5 °C"]
    assert screen.latest("Mean return air") == ["23.5 °C"]
    assert screen.latest("Warmest supply water") == ["9.5 °C"]


def test_an_alarm_stays_while_its_unit_bus_or_exporter_is_lost_and_goes_when_read_clear(pair):
    assert pair.screen.boxes(ALARMS) == [("No alarm is raised", "OK", GREEN)]
    assert figures(pair.screen) == [("2", GREY), ("0", GREY), ("0", GREY), ("0", GREY)]
    held = [("u1: Water on the floor (when last read)", "CRITICAL", RED), UNREAD]
    leaking = ("u1 CRITICAL", "24.0 °C", RED)
    pair.simulator("raise 1 water_leak")
    pair.shows(leaking, pair.well[1])
    pair.simulator("silence 1")
    assert pair.shows(("u1 NO REPLY", "LOST", PURPLE), pair.well[1]).boxes(ALARMS) == held
    pair.simulator("clear 1 water_leak")
    pair.simulator("resume 1")
    assert pair.shows(*pair.well).boxes(ALARMS) == [("No alarm is raised", "OK", GREEN)]

    pair.simulator("raise 1 water_leak")
    pair.shows(leaking, pair.well[1])
    pair.simulator("unplug")
    assert pair.shows(("u1 BUS DOWN", "LOST", PURPLE), ("u2 BUS DOWN", "LOST", PURPLE)).boxes(ALARMS) == held
    pair.exporter.kill()
    screen = pair.shows(("u1 NO EXPORTER", "LOST", PURPLE), ("u2 NO EXPORTER", "LOST", PURPLE))
    assert screen.boxes(ALARMS) == held
    assert figures(screen) == [("2", GREY), ("2", PURPLE), ("1", RED), ("NO DATA", PURPLE)]


def test_when_samples_just_stop_nothing_stays_at_its_last_value(pair, grafana):
    # A query about the future finds what a stopped remote write leaves: old samples, and no mark that they ended.
    now = int(time.time())
    soon = now + 240
    assert pair.prometheus.api("query", query="cooling_temperature_celsius", time=soon)["result"]
    lost = [("u1 NO EXPORTER", "LOST", PURPLE), ("u2 NO EXPORTER", "LOST", PURPLE)]
    screen = pair.shows(*lost, end=soon)
    assert screen.boxes(ALARMS) == [UNREAD]
    assert screen.boxes(CLOCK) == [("Updated", time.strftime("%H:%M:%S", time.gmtime(soon)), GREY)]
    assert screen.latest("Warmest return air") == []
    unit = grafana.show(DASHBOARDS / f"{ROW}.json", pair.prometheus, end=soon)
    assert [item for panel in unit.panels[2:] for item in panel["items"]] == []

    pair.shows(*lost, end=now + 23 * 3600)
    screen = pair.shows(*NO_DATA, end=now + 25 * 3600)
    assert [screen.boxes(index) for index in (UNITS, LOST, CRITICAL, WARNINGS, ALARMS)] == [NO_DATA] * 5


def test_a_unit_taken_out_of_the_configuration_goes_and_a_relabelled_one_stays_one_tile(pair):
    pair.simulator("raise 2 smoke")
    pair.shows(pair.well[0], ("u2 CRITICAL", "25.5 °C", RED))
    del pair.simulator.units[2]
    assert pair.exporter.reload(POLLING + pair.simulator.bus(keys='labels = { room = "A" }'))
    assert pair.shows(pair.well[0]).boxes(ALARMS) == [("No alarm is raised", "OK", GREEN)]
    pair.exporter.kill()
    pair.shows(("u1 NO EXPORTER", "LOST", PURPLE), ("u2 NO EXPORTER", "LOST", PURPLE))


def test_units_of_one_name_stay_apart(rig, grafana):
    _, first = hall(rig, {1: ROW}, "set 1 return_air_temperature 21", "raise 1 water_leak",
                    keys='labels = { room = "A" }')
    _, second = hall(rig, {1: ROW}, "set 1 return_air_temperature -2.5")
    prometheus = rig.prometheus(first, second)
    shows = watcher(grafana, prometheus)
    screen = shows((f"u1 @ {second.address} running", "-2.5 °C", GREEN), ("u1 @ A CRITICAL", "21.0 °C", RED))
    assert screen.boxes(ALARMS) == [("u1 @ A: Water on the floor", "CRITICAL", RED)]
    shows(("u1 CRITICAL", "21.0 °C", RED), room="A")
    shows(("u1 running", "-2.5 °C", GREEN), instance=second.address)
    unit = grafana.show(DASHBOARDS / f"{ROW}.json", prometheus, instance=second.address)
    assert unit.boxes(1) == [("No alarm is raised", "OK", GREEN)]
    assert unit.latest("Return air temperature") == ["-2.5 °C"]
    second.kill()
    shows((f"u1 @ {second.address} NO EXPORTER", "LOST", PURPLE), ("u1 @ A CRITICAL", "21.0 °C", RED))


def test_an_exporter_that_never_answered_has_a_tile_and_another_jobs_target_has_none(rig, grafana):
    dead = f"127.0.0.1:{free_port()}"
    jobs = [{"job_name": name, "static_configs": [{"targets": [dead]}]} for name in ("cooling", "node")]
    prometheus = rig.prometheus(scrape_configs=jobs)
    wait_for(lambda: len(prometheus.query("up == 0")) == 2, "both jobs to fail")
    screen = watcher(grafana, prometheus)((f"{dead} NO EXPORTER", "LOST", PURPLE))
    assert screen.boxes(ALARMS) == [UNREAD]


def test_forty_units_have_forty_tiles_in_order_and_warnings_hide_no_critical_alarm(rig, grafana):
    units = range(1, 41)
    _, exporter = hall(rig, dict.fromkeys(units, "crac-v2-single"), "raise 40 smoke",
                       *(f"raise {unit} filter_clogged" for unit in units),
                       *(f"set {unit} return_air_temperature {unit}" for unit in units))
    screen = watcher(grafana, rig.prometheus(exporter))(
        *((f"u{unit} WARNING", f"{unit}.0 °C", AMBER) for unit in units[:-1]), ("u40 CRITICAL", "40.0 °C", RED))
    assert [box[1] for box in screen.boxes(ALARMS)] == ["CRITICAL"] + ["WARNING"] * 6
    assert figures(screen) == [("40", GREY), ("0", GREY), ("1", RED), ("40", AMBER)]
