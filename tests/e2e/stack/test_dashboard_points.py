"""Every panel's queries against a real Prometheus that scrapes a simulated room, and what Grafana makes of them."""
import json
import math
import re
import subprocess
import time
from datetime import datetime
from types import SimpleNamespace

import pytest
from grafana_library import ALARMS, BUS, DASHBOARDS, PURPLE, RED, TILES, WALL, Grafana, words
from rig import Prometheus, run, wait_for

MAPS = ["airsys-chiller", "airsys-cybercool", "airsys-cybercool-water", "crac-v2-chilled-water", "crac-v2-dual",
        "crac-v2-single", "et2017", "iteaq-coolrow5000"]
MORE_MAPS = ["eastron-sdm120", "eastron-sdm630", "envicool-cabinet", "renke-rs-ws", "vertiv-icom", "xy-md02",
             "rle-seahawk-10k"]
POLLING = 'interval = "500ms"\nsettings_interval = "2s"\n'
# A time after several scrapes of which none timed out, as one may on a busy machine.
CALM = "vector(time()) and on () min_over_time(up[8s]) == 1 and on () count_over_time(up[8s]) > 5"
TITLE = 'a "b" \\ {{device}} $device ${job} $1 [[job]] <b>\ufffd\nz'
QUOTED = json.dumps(TITLE)
TEXT = f"en = {QUOTED}, zh = {QUOTED}"
ODD_MAP = f"""format = 1
title = {{ {TEXT} }}
[dialect]
numbering = 40001
[points]
level = {{ register = 40001, kind = "measurement", unit = "$job", divide = 100, typical = 145.67, {TEXT} }}
water = {{ register = 40002, kind = "measurement", unit = "m³/h", divide = 10, typical = 7.2, en = "Water", zh = "水" }}
trouble = {{ register = 40003, kind = "alarm", severity = "critical", {TEXT} }}
mode = {{ register = 40004, kind = "state", en = "Mode", zh = "模式" }}
[states.mode]
odd = {{ code = 0, {TEXT} }}
"""


@pytest.fixture(scope="module")
def room(module_rig):
    """A unit of each map, a silent one, one of a site's map and a sensor. It has no `room` label."""
    grafana = module_rig.own(Grafana(module_rig.base("grafana")))
    maps = module_rig.maps(odd=ODD_MAP)
    units = dict(enumerate([*MAPS, "crac-v2-single", "odd", "xy-md02"], 1))
    simulator = module_rig.simulator(units, maps, "--baud=115200", port="tcp://127.0.0.1:0")
    for command in ("raise 8 water_leak", "set 8 return_air_temperature 31.5", "set 8 discharge_pressure 24.1",
                    "set 8 suction_pressure 0.5", "set 8 return_air_humidity 45.6", "set 2 fan_run_time 12345",
                    "silence 9", "raise 10 trouble"):
        simulator(command)
    limits = {8: "thresholds = { discharge_pressure = { warning_above = 30 }, return_air_humidity = "
                 "{ critical_below = 10 }, return_air_temperature = { critical_above = 41 } }"}
    exporter = module_rig.exporter(POLLING + simulator.bus(devices=limits), maps)
    exporter.wait_until_read(*(f"u{address}" for address in units if address != 9))
    exporter.wait_for_value(0, "cooling_device_up", device="u9")
    # A clock that takes several reads gets no first value in the two minutes around a full hour.
    clocks = [f"u{address}" for address, name in units.items() if "cybercool" in name]
    wait_for(lambda: all(exporter.points(device)["clock"]["value"] for device in clocks), "the clocks", timeout=180)
    prometheus = module_rig.prometheus(exporter)
    calm = int(wait_for(lambda: prometheus.query(CALM), "a few good scrapes")[0][1]) - 2
    folders = {language: module_rig.folder / language / "dashboards" for language in ("en", "zh")}
    for language, folder in folders.items():
        assert run("generate", "grafana", "--output", folder.parent, "--language", language, maps).returncode == 0

    def show(file, when=None, **options):
        if when:
            return grafana.show_when(when, file, prometheus, **options)
        return grafana.show(file, prometheus, **{"end": calm, **options})

    return SimpleNamespace(simulator=simulator, exporter=exporter, grafana=grafana, show=show, **folders)


def shows_value(text, point):
    value = point["value"]
    if point["kind"] == "clock":
        return abs(datetime.fromisoformat(text + "+00:00") - datetime.fromisoformat(value)).total_seconds() < 600
    if point["kind"] == "state":
        return not re.fullmatch(r"\d*|Undocumented code|未定义的代码", text)
    if isinstance(value, bool):
        return text in (("on", "开", "1", "CRITICAL", "严重告警") if value else ("off", "关", "0", "clear", "正常"))
    number = re.fullmatch(r"(-?[\d.]+) ?(.*)", text)
    return number and float(number[1]) == value and number[2] == (point["unit"] or "")


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("name", MAPS)
def test_every_query_returns_data_and_every_point_reads_as_in_the_api(room, name, language):
    device = f"u{MAPS.index(name) + 1}"
    screen = room.show(getattr(room, language) / f"{name}.json", device=device)
    assert device in screen.options["device"]
    assert screen.empty_queries() == []
    assert_shows_every_point(screen, room.exporter.points(device), language)


def test_so_do_those_of_the_sensors_meters_and_further_makes(room, rig):
    simulator = rig.simulator(dict(enumerate(MORE_MAPS, 1)), "--baud=115200", port="tcp://127.0.0.1:0")
    simulator("raise 7 water_leak")
    exporter = rig.exporter(POLLING + simulator.bus())
    wait_for(lambda: exporter.get("/-/ready").status == 200
             and not exporter.metrics().total("cooling_device_unread_points"), "every point")
    prometheus = rig.prometheus(exporter)
    calm = int(wait_for(lambda: prometheus.query(CALM), "a few good scrapes")[0][1]) - 2
    for address, name in simulator.units.items():
        for language in ("en", "zh"):
            screen = room.grafana.show(getattr(room, language) / f"{name}.json", prometheus, end=calm)
            # The leak detector counts metres.
            assert [query for query in screen.empty_queries() if "_feet" not in query] == []
            assert_shows_every_point(screen, exporter.points(f"u{address}"), language)


def assert_shows_every_point(screen, all_points, language):
    points = [point for point in all_points.values() if point["value"] is not None]
    names = [item["name"] for panel in screen.panels[2:] for item in panel["items"]]
    assert len([name for name in names if not re.search("(: |：)(CRITICAL|WARNING|..告警)$", name)]) == len(points)
    for point in points:
        texts = screen.latest(point["title"][language])
        assert any(text and shows_value(text, point) for text in texts), (point, texts)


def test_values_are_in_the_units_of_the_controllers_panel(room):
    screen = room.show(DASHBOARDS / "iteaq-coolrow5000.json")
    assert screen.boxes(0) == [("u8 CRITICAL", "31.5 °C", RED)]
    assert screen.boxes(1) == [("u8: Water on the floor", "CRITICAL", RED)]
    points = room.exporter.points("u8")
    for point, text in {"discharge_pressure": "24.1 bar", "suction_pressure": "0.5 bar",
                        "return_air_humidity": "45.6 %RH", "return_air_temperature": "31.5 °C"}.items():
        assert screen.latest(points[point]["title"]["en"]) == [text]
    hours = room.exporter.points("u2")["fan_run_time"]["title"]["en"]
    assert room.show(DASHBOARDS / "airsys-cybercool.json").latest(hours) == ["12345 h"]


def test_graphs_draw_the_thresholds_in_the_units_of_their_points(room):
    screen = room.show(DASHBOARDS / "iteaq-coolrow5000.json")
    titles = {name: point["title"]["en"] for name, point in room.exporter.points("u8").items()}
    assert screen.latest(titles["return_air_temperature"] + ": CRITICAL") == ["41.0 °C"]
    assert screen.latest(titles["return_air_temperature"] + ": WARNING") == ["38.0 °C"]
    assert screen.latest(titles["return_air_humidity"] + ": CRITICAL") == ["10.0 %RH"]
    assert screen.latest(titles["discharge_pressure"] + ": WARNING") == ["30.0 bar"]
    assert room.show(WALL, device="u8").latest("Lowest critical return air") == ["41.0 °C"]


def test_each_tile_leads_to_its_units_dashboard(room):
    # Half a minute after a time, the wall says that it is past.
    wall = room.show(room.en / "fleet/wall.json", end=None)
    files = {json.loads(path.read_text())["uid"]: path for path in room.en.glob("*.json")}
    assert len(wall.boxes(TILES)) == 11
    for index in (0, 8, 9):
        uid, variables = wall.link(TILES, index)
        assert uid == "cooling-map-" + room.simulator.units[index + 1]
        assert room.show(files[uid], end=wall.end, **variables).boxes(0) == [wall.boxes(TILES)[index]]


def test_sections_come_in_a_technicians_order_and_air_shares_a_graph_with_its_setpoint(room):
    screen = room.show(DASHBOARDS / "airsys-cybercool.json")
    assert screen.headings == ["Alarms and state", "Air", "Refrigerant circuit", "Outputs and inputs", "Alarm history",
                               "Run hours", "Settings"]
    points = room.exporter.points("u2")
    graph = next(panel for panel in screen.panels if panel["type"] == "timeseries")
    assert {points[name]["title"]["en"] for name in ("return_air_temperature", "temperature_setpoint")} <= {
        item["name"] for item in graph["items"]}


def test_a_silent_unit_shows_nothing_of_another_of_its_map(room):
    screen = room.show(DASHBOARDS / "crac-v2-single.json", device="u9")
    assert screen.options["device"] == ["u6", "u9"]
    assert screen.boxes(0) == [("u9 NO REPLY", "LOST", PURPLE)]
    assert screen.boxes(1) == [("Some alarms cannot be read", "UNKNOWN", PURPLE)]
    assert [item for panel in screen.panels[2:] for item in panel["items"]
            if not item["name"].endswith((": CRITICAL", ": WARNING"))] == []


@pytest.mark.parametrize("file", ["fleet/wall.json", "fleet/bus.json"])
@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_fleet_query_returns_data(room, file, language):
    assert room.show(getattr(room, language) / file).empty_queries() == []


def test_bus_health_names_the_silent_unit_and_the_reason(room):
    address = room.exporter.address
    # On a full bus a dead unit is probed seldom, so most steps hold no failure.
    screen = room.show(BUS, lambda shown: shown.latest("gateway") not in ([], ["0"]))
    assert screen.latest(f"u9 @ {address}", "Failed requests, by unit") == ["100%"]
    assert screen.boxes(0)[8] == ("u9 NO REPLY", "LOST", PURPLE)
    assert screen.link(0, 8) == ("cooling-map-crac-v2-single",
                                 {"datasource": "prometheus", "job": "cooling", "instance": address, "device": "u9"})
    assert screen.latest(f"u1 @ {address}", "Failed requests, by unit") == ["0%"]
    assert screen.latest("crc") == ["0"] != screen.latest("gateway")
    assert screen.latest(f"u9 @ {address}", "Age of data") == []
    assert screen.latest(f"a @ {address}", "Buses")[0] in ("open", "OVERLOADED")


def test_a_maps_text_stays_text(room):
    one_line = TITLE.replace("\n", " ")
    assert room.grafana.problems([room.en / "odd.json", room.en / "fleet/wall.json"]) == [[], []]
    assert words(json.loads((room.en / "odd.json").read_text())["title"]) == f"{one_line} (odd)"
    screen = room.show(room.en / "odd.json")
    assert one_line in [words(panel["title"]) for panel in screen.panels]
    assert screen.latest(one_line) == ["145.67 $job", "CRITICAL"]
    assert screen.latest("Mode") == [TITLE]
    assert screen.latest("Water") == ["7.2 m³/h"]
    assert (f"u10: {TITLE}", "CRITICAL", RED) in room.show(room.en / "fleet/wall.json").boxes(ALARMS)


def test_a_wall_made_without_a_sites_map_has_its_titles_from_the_exporter(room):
    assert (f"u10: {TITLE}", "CRITICAL", RED) in room.show(WALL).boxes(ALARMS)
    assert ("u8: 地板溢水", "严重告警", RED) in room.show(room.zh / "fleet/wall.json").boxes(ALARMS)


def test_an_alarm_between_two_steps_of_the_history_shows_and_an_outage_is_a_gap(room):
    simulator = room.simulator
    file, title = DASHBOARDS / "crac-v2-dual.json", room.exporter.points("u5")["smoke"]["title"]["en"]
    start = room.show(file, lambda screen: screen.latest(title) == ["clear"]).end
    for command, text in (("raise 5 smoke", "CRITICAL"), ("clear 5 smoke", "clear")):
        simulator(command)
        screen = room.show(file, lambda shown: [text, text] in [row[-2:] for row in shown.named(title)], step=1)
    end = screen.end
    assert room.show(file, end=end, span=end - start, step=end - start).named(title) == [["clear", "CRITICAL"]]

    for command, text in (("silence 5", None), ("resume 5", "clear")):
        simulator(command)
        screen = room.show(file, lambda screen: screen.latest(title) == [text], step=1, span=120)
    air = room.exporter.points("u5")["return_air_temperature"]["title"]["en"]
    for name in (title, air):
        assert re.search(r"x-+x", "".join("x" if text else "-" for text in screen.named(name)[0]))


def test_a_years_range_shows_a_drift_of_2_kelvin_beneath_a_daily_swing_of_6(room, rig):
    day, end = 86400, int(time.time()) // 86400 * 86400
    times = range(end - 366 * day, end + 1, 3 * 3600)
    unit = 'job="cooling",instance="hall",device="u1",map="iteaq-coolrow5000"'

    def air(at):
        return 26 - 2 * (end - at) / (365 * day) + 3 * math.cos(2 * math.pi * at / day)
    series = {f"cooling_device_up{{{unit}}}": lambda _: 1,
              f'cooling_device_info{{{unit},map_equipment="room"}}': lambda _: 1,
              f"cooling_device_temperature_celsius{{{unit}}}": air,
              f'cooling_temperature_celsius{{{unit},point="return_air_temperature"}}': air}
    # A second before each step, since Prometheus 2 counts a sample on the border of two steps in both.
    samples = "".join(f"{name} {value(at)} {at - 1}\n" for name, value in series.items() for at in times)
    (rig.folder / "year.txt").write_text(samples + "# EOF\n")
    subprocess.run(["promtool", "tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=20000h", "year.txt",
                    "year.data"], cwd=rig.folder, check=True, capture_output=True)
    prometheus = rig.own(Prometheus(rig.folder / "year", {}, "--storage.tsdb.retention.time=2y"))
    for file, name in ((DASHBOARDS / "iteaq-coolrow5000.json", "Return air temperature"), (WALL, "Mean return air")):
        line, = room.grafana.show(file, prometheus, end=end, span=365 * day, step=None).named(name)
        degrees = [float(text.split()[0]) for text in line]
        assert degrees == sorted(degrees) and (degrees[0], degrees[-1], len(degrees)) == (24, 26, 366)
