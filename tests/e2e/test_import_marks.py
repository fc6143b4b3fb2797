"""What `import` does not understand whole leaves a mark, which `check`, `read` and the status page show."""
import json
import struct

import pytest

import pymodbus_units
from rig import run

NUMBERS = ["Name", "Address", "Type", "Scale", "Unit", "Notes"]
ALARMS = ["Name", "Address", "Notes"]


def marked(found):
    return [name for name, point in found.items() if "assumed" in point]


def test_a_clean_list_gets_no_marks(points):
    assert marked(points([
        ["No.", *NUMBERS, "Default", "Row"],
        [1, "Return air temperature", 40001, "Signed 16-bit", 0.1, "Degrees celsius", "Near the top grille", "", 11],
        [2, "Temperature setpoint", 40002, "S16", 0.1, "deg C", "Range: 15.0 to 32.0", 22, 12],
        [3, "Run hours", 40003, "UINT32 (low word first)", 1, "hours", "", "", 13],
        [4, "Unit state", 40005, "enum", "", "", "Off (0), On (1), Standby (2)", "", 14],
        [5, "Water leak alarm", 40006.3, "bool", "", "", "Sensor under the floor", "", 15],
        [6, "压缩机1高压报警", 40006.0, "位", "", "", "0-正常；1-报警", "", 16]])) == []


def test_an_alarms_polarity_is_read_in_any_spelling(points):
    low = ["0=Fault", "1 = Healthy", "0故障 1正常", "Alarm=0, OK=1", "Active low", "0:有 1:无", "0=Leak 1=No leak"]
    high = ["1=Fault", "0：无告警 1：有告警", "Normal (0) / Tripped (1)", "高电平有效"]
    found = points([ALARMS, *([f"Zone {n} alarm", f"40001.{n}", note] for n, note in enumerate(low + high))])
    assert [point.get("on") == 0 or point.get("off") == 1 for point in found.values()] == [True] * 7 + [False] * 4
    assert not any("polarity" in point["assumed"] for point in found.values())


@pytest.mark.parametrize("rows, words", [
    ([ALARMS, ["Water leak", 40001.1, "Goes away if wet"]], "Goes away if wet"),
    ([ALARMS, ["Water leak", 40001.1, "0=Open 1=Closed"]], "0=Open 1=Closed"),
    ([ALARMS, ["漏水告警", 40001.1, "常闭"]], "常闭"),
    ([ALARMS, ["Water leak (NC)", 40001.1]], "(NC)"),
    ([["Name", "Address", "Ruhelage"], ["Water leak", 40001.1, 1]], '"1" under "Ruhelage"'),
    ([ALARMS, ["Water leak", 40001.1], ["Note: all alarms are active low"]], "all alarms are active low")])
def test_an_alarm_in_doubt_is_marked_with_the_cells_words(points, rows, words):
    assumed = points(rows)["water_leak"]["assumed"]
    assert words in assumed and "polarity" in assumed


def test_codes_go_on_in_the_rows_below(points):
    found = points([ALARMS, ["Unit state", 40001, "1=Off"], ["", "", "2=On"], ["Unit state", 40001, "3=Standby"]])
    assert (found["running"]["on"], found["running"]["off"], marked(found)) == (2, [1, 3], [])


def test_a_label_may_stand_before_its_code(attempt):
    found = attempt([ALARMS, ["机组状态", 40001, "开机：1，关机：0，除霜：2"]]).stdout
    assert 'on = { code = 1, zh = "开机" }' in found
    assert "on = 1, off = 0," in found and 'The code 2, \\"除霜\\", means neither on nor off.' in found


@pytest.mark.parametrize("heading, temperature, speed, flags, expected", [
    ("Gain", 10, 0.1, [], (10, 10)), ("Gain", 0.1, 10, [], (10, 10)), ("Multiplier", 0.1, 10, [], (10, 10)),
    ("Gain", 1, 0.1, ["--scale=divide"], (None, 10)), ("Scale", "/1,000", 1, [], (1000, None))])
def test_evidence_or_a_flag_turns_a_whole_column(points, heading, temperature, speed, flags, expected):
    found = points([["Name", "Address", "Type", heading, "Unit"], ["Room temp", 40001, "int16", temperature, "°C"],
                    ["Fan speed", 40002, "uint16", speed, "rpm"]], *flags)
    assert (found["return_air_temperature"].get("divide"), found["fan_speed"].get("multiply")) == expected
    assert marked(found) == []


@pytest.mark.parametrize("cells, words", [
    ([10, "rpm", ""], "--scale divide or --scale multiply"), ([0.1, "rpm", ""], "--scale divide or --scale multiply"),
    ([1, "rpm", "raw minus 500"], "raw minus 500"), ([1, "Umdrehungen", ""], "Umdrehungen"),
    ([1, "rpm", "Register/10"], "different scales"), (["/1.000", "rpm", ""], "/1.000"),
    ([1, "rpm", "0-99.9"], "another scale"), ([2, "rpm", ""], "count of decimals")])
def test_a_scale_in_doubt_is_marked(points, cells, words):
    assert words in points([NUMBERS, ["Fan speed", 40001, "uint16", *cells]])["fan_speed"]["assumed"]


def test_a_default_is_evidence_and_a_floats_decimals_are_no_scale(points):
    found = points([["Name", "Address", "Type", "Factor", "Default", "Decimals"], ["Flow", 40001, "uint16", 10, 2.5],
                    ["Power", 40002, "float32 ABCD", "", "", 2]])
    assert (found["flow"]["divide"], found["own_power"].get("divide"), marked(found)) == (10, None, ["own_power"])


def test_a_column_that_is_not_read_is_listed_and_marks_its_rows_until_a_flag_settles_it(attempt, points):
    rows = [["Name", "Address", "Type", "Unit", "Teiler"], ["Power", 40001, "float32_ABCD", "kW", 1000]]
    result = attempt(rows)
    assert "# Columns that were not used: Teiler" in result.stdout and "columns not used: Teiler" in result.stderr
    assert '\\"1000\\" under \\"Teiler\\" is not read' in result.stdout and "'ignore=Teiler'" in result.stderr
    point, = points(rows, "--column=divisor=Teiler").values()
    assert point["divide"] == 1000 and "assumed" not in point
    assert marked(points(rows, "--column=ignore=Teiler")) == []


def test_an_unknown_type_is_marked_until_a_flag_settles_it(points, refusal):
    rows = [NUMBERS, ["Room temp", 40001, "GK4", 1, "°C"]]
    assert 'The type "GK4"' in points(rows)["return_air_temperature"]["assumed"]
    for flag in ("--type=GK4=float32", "--type=float32"):
        point = points(rows, flag, "--word-order=cdab")["return_air_temperature"]
        assert point["type"] == "float32" and "assumed" not in point
    assert "--type takes" in refusal(rows, "--type=GK4=big")


def test_a_temperature_without_a_known_unit_says_that_it_is_not_judged(points):
    point, = points([NUMBERS, ["Room temp", 40001, "int16", 1, "Grad"]]).values()
    assert "not judged" in point["assumed"]


def test_a_description_names_the_point_of_a_tag(points):
    found = points([["Name", "Description", "Address"], ["RAT", "Room temp", 40001],
                    ["HP", "High pressure alarm", 40002.1]])
    assert list(found) == ["return_air_temperature", "high_pressure"]


def test_a_record_of_an_alarm_is_no_alarm(points):
    found = points([ALARMS, ["Last fault time", 40001], ["Alarm reset", 40002.1]])
    assert [point["kind"] for point in found.values()] == ["measurement", "status"]


@pytest.fixture
def site(rig, attempt):
    imported = attempt([
        NUMBERS, ["Room temp", 40001, "int16", "/10", "°C"], ["Outdoor temp", 40002, "int16", "/10", "°C"],
        ["Water leak", 40003.1, "bit", "", "", "Dry contact"], ["Fan speed", 40004, "uint16", 10, "rpm"],
        ["Supply temp", 40005, "GK4", 1, "°C"]])
    registers = [0x7FFF, 0x10000 - 350, 2, 145, *struct.unpack(">HH", struct.pack(">f", 18.5))]
    unit = pymodbus_units.start(rig, "tcp", {1: {"hr": {0: registers}}})
    return unit.port, rig.maps(acme=imported.stdout)


def test_read_shows_what_else_each_marked_row_could_mean(site):
    port, maps = site
    arguments = ["read", "--port", port, maps, "--map=acme"]
    read = {point["name"]: point for point in json.loads(run(*arguments, "--json").stdout)["points"]}
    assert (read["return_air_temperature"]["value"], read["outdoor_temperature"]["value"]) == (None, -35)
    assert "other_readings" not in read["outdoor_temperature"]
    assert read["water_leak"]["other_readings"] == [{"keys": "on = 0", "value": False}]
    assert {"keys": "multiply = 10", "value": 1450} in read["fan_speed"]["other_readings"]
    as_float = {"keys": 'type = "float32", word_order = "abcd"', "value": 18.5}
    assert as_float in read["supply_air_temperature"]["other_readings"]
    assert ["1450", "rpm", "multiply", "=", "10"] in [line.split() for line in run(*arguments).stdout.splitlines()]


def test_check_and_the_status_page_show_the_marks(rig, site):
    port, maps = site
    config = f'[[bus]]\nname = "a"\nport = "{port}"\n[[bus.device]]\nname = "u"\naddress = 1\nmap = "acme"\n'
    (rig.folder / "checked.toml").write_text(config)
    for flags in ([], [f"--config.file={rig.folder / 'checked.toml'}"]):
        checked = run("check", maps, *flags)
        summary, _, alarms = checked.stdout.partition("the polarity of these alarms is in doubt")
        assert checked.returncode == 0 and "3 of 5 points are assumed" in summary
        assert "water_leak" in alarms and "Dry contact" in alarms and "fan_speed" not in alarms
    assert "Dry contact" in rig.exporter(config, maps).get("/?device=u").text
