"""Columns as other programs head them, and what rows say of each other."""
import pytest

HEADINGS = ["Address", "Name", "Type", "Scale", "Unit", "Notes"]


def marked(found):
    return [name for name, point in found.items() if "assumed" in point]


def test_types_and_titles_are_told_by_their_cells(points):
    found = points([["Group name", "Panel name", "Address", "Storage", "Division factor", "Engineering units"],
                    ["Air", "Room temp", 40001, "s16", 10, "°C"], ["Air", "Fan speed", 40002, "u16", 1, "rpm"],
                    ["Air", "Airflow", 40003, "u32", 1, "m3/h"]], "--word-order=abcd")
    assert [(point["en"], point.get("type"), point.get("divide"), point["unit"]) for point in found.values()] == [
        ("Room temp", None, 10, "°C"), ("Fan speed", "uint16", None, "rpm"), ("Airflow", "uint32", None, "m³/h")]
    assert marked(found) == []


def test_a_heading_that_names_a_table_holds_the_addresses(points):
    point = points([["Modbus input register", *HEADINGS[1:]], [0, "Fan speed", "uint16", 1, "rpm"]])["fan_speed"]
    assert point["table"] == "input" and "assumed" not in point


@pytest.mark.parametrize("unit, is_marked", [("", True), ("V", True), ("rpm", False)])
def test_a_multiplier_of_ten_needs_a_unit_that_is_counted_in_tens(points, unit, is_marked):
    point = points([["Address", "Name", "Type", "Multiplier", "Unit"], [40001, "Supply", "int16", 10, unit]])["supply"]
    assert ("assumed" in point, point.get("multiply")) == (is_marked, 10)


def test_rows_of_several_slaves_are_marked_until_one_is_chosen(points):
    rows = [["Slave ID", *HEADINGS], [1, 40001, "Room temp", "int16", 0.1, "°C"],
            [2, 40002, "Fan speed", "uint16", 1, "rpm"]]
    assert '"2" under "Slave ID"' in points(rows)["fan_speed"]["assumed"]
    assert marked(points(rows[:2])) == []
    chosen = points(rows, "--device=2")
    assert list(chosen) == ["fan_speed"] and marked(chosen) == []


@pytest.mark.parametrize("rows, words", [
    ([[40001, "Phase current", "uint16", 0.1, "A", "needs CT ratio"]], "CT ratio"),
    ([[40001, "Upper limit", "int16", 0.1, "C/F"]], "C/F"),
    ([[40001, "Upper limit, C or F", "int16", 0.1, "°C"]], "C or F"),
    ([[40001, "Energy_L", "uint16", 0.1, "kWh"], [40002, "Energy_H", "uint16", 0.1, "kWh"]], "other half"),
    ([[40001, "Fehler", "uint16", 1, "", "0: No 1: Defekt 2: Warnung"]], "It is no alarm"),
    ([["40001.8", "Fan running", "8bit"]], "the high byte"),
    ([[30071, "Fan speed", "uint16", 1, "rpm", "R/W"]], "is not sent as it stands")])
def test_each_row_is_marked(points, rows, words):
    assert [words in point.get("assumed", "") for point in points([HEADINGS, *rows]).values()] == [True] * len(rows)


@pytest.mark.parametrize("unit, description, is_marked", [
    ("°C", "Measured in Fahrenheit", True), ("h", "in minutes", True), ("kWh", "Mod10K", True),
    ("A", "Not implemented", True), ("s", "Min run time", False), ("°C", "Circuit F in Celsius", False)])
def test_a_description_may_contradict_the_columns(points, unit, description, is_marked):
    point = points([[*HEADINGS[:5], "Description"], [40001, "Probe", "int16", 0.1, unit, description]])["probe"]
    assert (description in point.get("assumed", "")) == is_marked


def test_neighbouring_registers_show_that_addresses_count_no_bytes(points):
    rows = [[40000 + n, f"Probe {n}", "int16", 0.1, "°C"] for n in (1, 2, 4, 6, 8)]
    assert marked(points([HEADINGS, *rows])) == []
