"""Text beyond a row's own cells marks the row: footnotes, headings, comments and other rows."""
import pytest
from openpyxl.comments import Comment

from point_lists import saved, workbook

HEADINGS = ["Address", "Name", "Type", "Scale", "Unit", "Notes"]
ROOM = [40001, "Room temp", "int16", 1, "°C"]
FAN = [40002, "Fan speed", "uint16", 1, "rpm"]
LEAK = [40003.1, "Water leak alarm", "bit", "", ""]
SMOKE = [40003.2, "Smoke alarm", "bit", "", ""]


def marks(found):
    return {name: point["assumed"] for name, point in found.items() if "assumed" in point}


@pytest.mark.parametrize("note, names, doubt", [
    ("Note: all temperatures are transmitted multiplied by 10.", ["return_air_temperature"], "scale"),
    ("Negative temperatures have their magnitude in the rest.", ["return_air_temperature"], "type"),
    ("注:所有温度值需减40", ["return_air_temperature"], "scale"),
    ("All inputs read TRUE while the unit is healthy.", ["water_leak"], "polarity"),
    ("A one means that everything is fine.", ["water_leak"], "polarity"),
    ("Bit 0 is the most significant.", ["water_leak"], "bit number"),
    ("Read with function code 04.", ["return_air_temperature", "fan_speed", "water_leak"], "function"),
    ("Ajouter un à chaque adresse.", ["return_air_temperature", "fan_speed", "water_leak"], "address")])
def test_a_footnote_marks_the_rows_that_it_speaks_of_until_a_flag_settles_it(points, note, names, doubt):
    rows = [HEADINGS, ROOM, FAN, LEAK, [note]]
    found = marks(points(rows))
    assert list(found) == names and all(note in mark and doubt in mark for mark in found.values())
    assert marks(points(rows, "--ignore-notes")) == {}


def test_usual_notes_mark_nothing(points):
    assert marks(points([
        ["CR-40 register map"], ["RS-485, 9600 baud, 8 data bits. The slave address is 1."],
        ["All registers are 16 bits wide and are read with function 03."], ["Register 40001 is address 0 on the wire."],
        HEADINGS, ["Readings (read only)"], [*ROOM[:3], 0.1, "°C", "Average of two probes"], FAN,
        ["Table 2: critical alarms"], ["Alarms (1 = active)"], LEAK,
        ["注:温度值均放大10倍传输。"], ["Note: writes take effect immediately."],
        ["1. 16-bit registers are sent MSB first (i.e. big-endian)."], ["2. Reserved registers return zero."],
        ["http://www.example.com"]])) == {}


def test_a_footnote_that_is_cited_marks_only_its_rows(points):
    found = marks(points([HEADINGS, ROOM, [40002, "Fan speed (1)", *FAN[2:]], ["(1) Values differ by a shift."]]))
    assert len(found) == 1 and "Values differ by a shift" in found.popitem()[1]


@pytest.mark.parametrize("rows, name, words", [
    ([["Alarms (healthy when set)"], LEAK], "water_leak", "healthy when set"),
    ([["Inverted alarms"], ["Floor"], LEAK, ["Ceiling"], SMOKE], "smoke", "Inverted alarms"),
    ([[40003, "Alarm word", "uint16", "", "", "0=Fault"], [40003.0, *LEAK[1:]], SMOKE], "smoke", "0=Fault"),
    ([[*LEAK, "0=Alarm"], SMOKE], "smoke", "in a row above"),
    ([[*LEAK, "1=Alarm"], [*SMOKE, "同上"]], "smoke", "同上"),
    ([[*LEAK[:3], "0=Alarm"]], "water_leak", '"0=Alarm" under "Scale"'),
    ([[*LEAK, "1=Alarm, but the other way round on some boards"]], "water_leak", "other way round"),
    ([[40003.1, "Water leak alarm (Öffner)", "bit"]], "water_leak", "Öffner"),
    ([[40003.1, "Water leak alarm*", "bit"]], "water_leak", "a note that is missing"),
    ([[40003.1, "Not in fault", "bit"]], "not_in_fault", "Not in fault")])
def test_a_polarity_that_is_hidden_elsewhere_is_marked(points, rows, name, words):
    mark = marks(points([HEADINGS, *rows]))[name]
    assert words in mark and "polarity" in mark


@pytest.mark.parametrize("rows, words", [
    ([[*ROOM, "verzehnfacht"]], "verzehnfacht"), ([[*ROOM, "-40.0 to 80.0"]], "another scale"),
    ([ROOM, ["", "(tenths)"], FAN], "tenths"), ([ROOM, ["Note", "All readings have an implied digit"]], "implied"),
    ([ROOM, [*FAN, "all temperatures x10"]], "all temperatures"), ([ROOM, [40002, *ROOM[1:]]], "other half"),
    ([ROOM, [40002, "Display", "uint16", "", "", "0=°C 1=°F"]], "row 3 can choose another"),
    ([ROOM, [40002, "Scale factor", "int16"]], "row 3 holds a scale")])
def test_a_scale_of_one_is_not_believed_against_other_text(points, rows, words):
    assert words in marks(points([HEADINGS, *rows]))["return_air_temperature"]


def test_a_register_that_may_be_an_alarm_in_another_language_is_marked(points):
    found = marks(points([HEADINGS, [40001, "Hochdruck", "uint16", 1, "", "0=OK 1=Gestört"],
                          [40002, "Sammelmeldung", "uint16", 1]]))
    assert ["It is no alarm" in mark for mark in found.values()] == [True, True]


def test_the_comments_of_cells_are_read(points):
    book = workbook(a=[HEADINGS, ROOM, FAN, LEAK])
    book["a"]["B4"].comment = Comment("0=Alarm", "")
    book["a"]["D1"].comment = Comment("Temperatures come in tenths", "")
    found = points(saved(book))
    assert found["water_leak"]["on"] == 0
    assert list(marks(found)) == ["return_air_temperature"]
