"""`import` on point lists as people save them. openpyxl writes the xlsx files, and pymodbus plays the unit."""
import json
import re
import tomllib

import pytest

import pymodbus_units
from point_lists import as_csv, as_xlsx, zipped
from rig import run

HEADINGS = ["序号", "寄存器地址", "参数名称", "数据类型", "系数", "单位", "读写", "功能码", "备注"]
ROWS = [["某型精密空调 Modbus 点表"],
        HEADINGS,
        ["模拟量"],
        [1, 40001, "回风温度", "int16", 0.1, "℃", "R", "03"],
        [2, "４０００２", "回风湿度", "uint16", "/10", "%", "R", "03"],
        [3, 40003, "温度设定", "int16", 0.1, "℃", "R/W", "03/06"],
        [],
        [4, 40004, "机组状态", "uint16", "", "", "R", "03", "0：关机 1：开机"],
        [5, 40005, "保留"],
        [6, 40014.3, "漏水告警", "bit", "", "", "R", "03"]]


def test_an_imported_unit_is_judged_at_once_and_cannot_be_written(rig, attempt):
    result = attempt(ROWS)
    assert "not used: row 9: it is reserved" in result.stderr
    assert "# R/W in the table" in result.stdout and "write" not in result.stdout
    unit = pymodbus_units.start(rig, "tcp", {1: {"hr": {0: [246, 482, 230, 1, *[0] * 9, 8]}}})
    config = f'[[bus]]\nname = "a"\nport = "{unit.port}"\n[[bus.device]]\nname = "u"\naddress = 1\nmap = "acme"\n'
    exporter = rig.exporter(config, rig.maps(acme=result.stdout))
    exporter.wait_until_read()
    assert [(name, point["value"]) for name, point in exporter.points("u").items()] == [
        ("return_air_temperature", 24.6), ("return_air_humidity", 48.2), ("temperature_setpoint", 23),
        ("unit_state", "on"), ("running", True), ("water_leak", True)]
    exporter.wait_for_value(1, "cooling_device_condition", state="critical")
    assert exporter.value("cooling_humidity_ratio") == 0.482


@pytest.mark.parametrize("saved", [
    lambda: as_csv(ROWS).encode("gbk"),
    lambda: as_csv(ROWS).encode("utf-8-sig"),
    lambda: as_csv(ROWS, "\t").encode("utf-16"),
    lambda: as_csv(ROWS, ";").replace("0.1", "0,1").replace("14.3", "14,3"),
    lambda: as_csv(ROWS).replace("\r\n", "\r"),
    lambda: as_xlsx("A1:I1", 封面=[["版本", "V1.0"]], 点表=ROWS)])
def test_each_way_of_saving_gives_the_same_points(points, saved):
    assert points(saved()) == points(ROWS)


@pytest.mark.parametrize("cell, place", [
    ("40001", {"register": 40001}), ("0x6100", {"register": 0x6100}), ("6100H", {"register": 0x6100}),
    ("40014.3", {"register": 40014, "bit": 3}), ("40009 Bit12", {"register": 40009, "bit": 12}),
    ("40,001", {"register": 40001}), ("4.0001E+04", {"register": 40001}), ("3x0007", {"register": 30007}),
    ("40,014.3", {"register": 40014, "bit": 3}), ("4.00143E+04", {"register": 40014, "bit": 3}),
    ("40012 Bit4~Bit7", {"register": 40012, "bits": [4, 7]})])
def test_spellings_of_an_address(points, cell, place):
    point, = points([["Address", "Name"], [cell, "Thing"]]).values()
    assert {key: point[key] for key in ("register", "bit", "bits") if key in point} == place


def test_bits_under_a_merged_address(points):
    rows = [["地址", "位", "名称"], ["2466H", "BIT7", "积水报警"], [None, "BIT6", "压缩机2高压报警"]]
    for saved in (rows, as_xlsx("A2:A3", 告警=rows)):
        assert {name: (one["register"], one["bit"], one["severity"]) for name, one in points(saved).items()} == {
            "water_leak": (0x2466, 7, "critical"), "high_pressure_2": (0x2466, 6, "critical")}


def test_a_bit_never_takes_its_address_from_the_table_above(attempt):
    result = attempt([["地址", "位", "名称"], ["2469H", "0", "火灾报警"],
                      ["地址", "位", "双系统"], ["", "", "描 述"], ["", "7", "风机"], ["246AH", "6", "加热器"]])
    assert "not used: row 5: it has no address" in result.stderr and result.stderr.count("not used:") == 2
    assert list(tomllib.loads(result.stdout)["points"]) == ["smoke", "heater_running"]


def test_the_zeros_that_a_spreadsheet_drops_from_bits_are_restored_and_marked(points):
    found = points(as_xlsx(a=[["Address", "Name"], *([float(f"40014.{bit}"), f"Fault {bit}"] for bit in range(12))]))
    assert [point["bit"] for point in found.values()] == list(range(12))
    assert [name for name, point in found.items() if "spreadsheet" in point["assumed"]] == ["fault_0", "fault_10"]


def test_codes_turn_an_alarm_round(points):
    assert points([["地址", "名称", "备注"], [40001, "漏水告警", "0：告警 1：正常"]])["water_leak"]["off"] == 1


def test_an_alarms_limit_is_no_alarm(points):
    found = points([["地址", "名称", "读写", "备注"], [40001, "高压报警", "R/W"], [40002, "高温告警", "R", "除以10"]])
    assert [point["kind"] for point in found.values()] == ["setting", "measurement"]


def test_a_scale_in_a_merged_remark_holds_for_the_temperatures_below_it(points):
    found = points([["地址", "名称", "注释"], ["0x20", "colTa（制冷设定温度）", "读除以10为实际温度，写应乘以10为下达温度。"],
                    ["0x21", "colTb（制冷控制回差）"], ["0x22", "pqTd（排氢时间间隔）"]])
    assert [point.get("divide") for point in found.values()] == [10, 10, None]
    assert found["temperature_setpoint"]["en"] == "colTa"


def test_a_bits_short_remark_explains_its_code(points):
    found = points([["地址", "位", "名称", "备注"], ["0x8", 10, "ch2 E. LEVEL", "冷却液空"]])
    assert found["coolant_empty_2"]["severity"] == "critical"


def test_open_numbering_stops_an_open_scale_is_marked_and_each_names_its_flag(points, refusal):
    rows = [["Register", "Name", "Type", "Scale", "FC"], [100, "Supply air temp", "int16", 10, 4]]
    assert "--numbering 0" in refusal(rows)
    assert "--scale divide" in points(rows, "--numbering=1")["supply_air_temperature"]["assumed"]
    for way in ("divide", "multiply"):
        point = points(rows, "--numbering=1", f"--scale={way}")["supply_air_temperature"]
        assert (point["table"], point[way]) == ("input", 10)


@pytest.mark.parametrize("headings, cells, guess", [
    (["系数"], ["×10"], "divided by 10"), (["备注"], ["大约除以10"], "大约除以10"), ([], [], "no scale"),
    (["类型"], ["float"], "word order is abcd"), (["系数"], ["0.1"], "Signed")])
def test_a_guess_is_marked(points, headings, cells, guess):
    point = points([["地址", "名称", *headings], [40001, "回风温度", *cells]])["return_air_temperature"]
    assert guess in point["assumed"]
    assert point.get("divide") == (10 if "1" in "".join(cells) else None)


def test_what_the_table_states_is_no_guess(points):
    assert [name for name, point in points(ROWS).items() if "assumed" in point] == []


def test_flags_override_headings_and_choose_a_sheet_and_a_device(points, refusal):
    rows = [["Nr", "Bezeichnung", "Address"], ["1A", "Vorlauf", 7]]
    assert "--column address=A" in refusal(rows)
    flags = ["--header-row=1", "--column=address=A", "--column=title=Bezeichnung", "--hex", "--table=input"]
    assert points(rows, *flags)["vorlauf"].items() >= {"register": 26, "table": "input"}.items()
    book = as_xlsx(a=ROWS, b=[["设备名称", "地址", "名称"], ["甲", 40001, "回风温度"], ["乙", 40002, "送风温度"]])
    assert list(points(book, "--sheet=b", "--device=乙")) == ["supply_air_temperature"]
    assert "the sheets are a, b" in refusal(book, "--sheet=c")


def test_an_alarm_that_is_a_float_is_read(rig, attempt):
    titles = ("烟雾告警", "水浸告警", "风机故障")
    result = attempt([["地址", "名称", "类型"], *([2 * n, title, "float32_CDAB"] for n, title in enumerate(titles))])
    one, zero, not_a_number = [0, 0x3F80], [0, 0], [0, 0x7FC0]
    unit = pymodbus_units.start(rig, "tcp", {1: {"hr": {0: one + zero + not_a_number}}})
    read = run("read", "--port", unit.port, rig.maps(acme=result.stdout), "--map=acme", "--json")
    assert [(point["name"], point["value"]) for point in json.loads(read.stdout)["points"]] == [
        ("smoke", True), ("water_leak", False), ("fan_fault", None)]


def test_every_row_that_is_not_used_is_listed_with_its_reason(attempt):
    result = attempt([["Address", "Name", "Type", "Scale", "Access"], [40001, "Good"], ["DB10.DBX0.0", "PLC"],
                      [40001, "Twice"], [40002, "Model", "string"], [40003, "Odd", "", "raw^2"],
                      [40004, "Reset", "", "", "W"], [40005, "", "int16"], [40006.16, "Bit"]])
    reasons = dict(re.findall(r"not used: row (\d+): (.*)", result.stderr))
    for row, words in enumerate(("not a Modbus address", "same address as row 2", "it is text", "not understood",
                                 "cannot be read", "no title", "15"), 3):
        assert words in reasons[str(row)]
    assert list(tomllib.loads(result.stdout)["points"]) == ["good"]


def test_a_cells_text_stays_text(attempt):
    text = 'a", write = {} }\n[states.x]\r# \\u0000 {{ $x }} <b>\x1b[2J'
    result = attempt([["Address", "Name", "Remark"], [text], [40001, text, text], [text, text]])
    loaded = tomllib.loads(result.stdout)
    point, = loaded["points"].values()
    assert point["en"] == point["note"] == re.sub(r"[\n\r\x1b]", " ", text)
    assert "write" not in point and "states" not in loaded and "\x1b" not in result.stderr


@pytest.mark.parametrize("content, words", [
    (lambda: b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "save the table as CSV"),
    (lambda: b"%PDF-1.7", "save that as CSV"),
    (lambda: zipped(**{"word/document.xml": "<a/>"}), "Word file"),
    (lambda: as_xlsx(a=ROWS)[:-100], "damaged"),
    (lambda: zipped(**{"xl/workbook.xml": " " * (65 << 20)}), "limit of 64 MiB"),
    (lambda: zipped(**{"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "document type"),
    (lambda: "a,b\n" * 50001, "limit of 50000"),
    (lambda: "a," * 300, "limit of 256"),
    (lambda: "a" * (5 << 20), "4 MiB"),
    (lambda: 'Address,Name\n40001,"Open\n40002,Lost\n', "row 2: a quote is never closed"),
    (lambda: "", "no row has headings")])
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(refusal, content, words):
    assert words in refusal(content())


def test_ten_thousand_rows_keep_their_order(points):
    found = points([["Address", "Name", "Type", "Scale"], *([9999 - n, f"V{n}", "int16", 0.1] for n in range(10000))])
    assert [point["register"] for point in found.values()] == list(range(9999, -1, -1))
