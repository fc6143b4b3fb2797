"""`import` reads a file as its reader sees it, and refuses one that would fill the memory."""
import datetime
import io
import resource
import struct
import zipfile
import zlib

import pytest
from openpyxl.styles import Font

from point_lists import as_csv, saved, workbook, zipped
from rig import BINARY

ROWS = [["Name", "Address", "Type", "Scale", "Unit"], ["Old probe", 40001, "int16", 1, "°C"],
        ["Room temp", 40001, "int16", 0.1, "°C"]]


def parts_of(book):
    archive = zipfile.ZipFile(io.BytesIO(saved(book)))
    return {name: archive.read(name).decode() for name in archive.namelist()}


def edited(rows, old, new):
    return zipped(**{name: xml.replace(old, new) for name, xml in parts_of(workbook(a=rows)).items()})


def test_hidden_and_struck_rows_and_hidden_sheets_are_listed_and_left_out(attempt, points):
    hidden, struck, sheet = workbook(a=ROWS), workbook(a=ROWS), workbook(old=ROWS[:2], a=ROWS[::2])
    hidden["a"].row_dimensions[2].hidden = True
    for cell in struck["a"][2]:
        cell.font = Font(strike=True)
    sheet.active = 1
    sheet["old"].sheet_state = "hidden"
    for book, words in ((hidden, "row 2: it is hidden"), (struck, "row 2: it is struck"), (sheet, '"old" is hidden')):
        assert points(saved(book)) == points(ROWS[::2])
        assert words in attempt(saved(book)).stderr
    assert list(points(saved(sheet), "--sheet=old")) == ["old_probe"]


def test_a_hidden_column_is_not_read_and_marks_its_rows(points):
    book = workbook(a=ROWS[::2])
    book["a"].column_dimensions["D"].hidden = True
    assert '"0.1" under "Scale" is not read' in points(saved(book))["return_air_temperature"]["assumed"]


@pytest.mark.parametrize("old, new", [
    ("<t>int16</t>", "<r><rPr><strike/></rPr><t>uint32</t></r><r><t>int16</t></r>"),
    ("<t>int16</t>", '<r><rPr><strike val="0"/></rPr><t>int16</t></r>'), ("Room temp", "Room_x000D__x000A_temp")])
def test_struck_text_and_escapes_within_a_cell(points, old, new):
    assert points(edited(ROWS[::2], old, new)) == points(ROWS[::2])


@pytest.mark.parametrize("number, shown, place", [
    (16, '0000"H"', {"register": 0x16}), (16, '"0x"0', {"register": 0x16}),
    (40014.1, "0.00", {"register": 40014, "bit": 10}), (40014.3, "#,##0", {"register": 40014, "bit": 3})])
def test_an_address_is_what_its_number_format_shows(points, number, shown, place):
    book = workbook(a=[["Address", "Name"], [number, "Thing"]])
    book["a"]["A2"].number_format = shown
    point, = points(saved(book)).values()
    assert {key: point[key] for key in ("register", "bit") if key in point} == place


def test_a_scale_that_became_a_date_is_no_number(refusal):
    book = workbook(a=[ROWS[0], ["Room temp", 40001, "int16", datetime.date(2025, 1, 10)]])
    assert 'its scale "2025-01-10" is not understood' in refusal(saved(book))


def test_zip64(points):
    files, directory, unknown = b"", b"", 0xFFFFFFFF
    parts = parts_of(workbook(a=ROWS[::2]))
    for name, xml in parts.items():
        data = xml.encode()
        header = struct.pack("<5H3IH", 45, 0, 0, 0, 33, zlib.crc32(data), unknown, unknown, len(name))
        directory += b"PK\1\2-\0" + header + struct.pack("<4H2I", 28, 0, 0, 0, 0, unknown) + name.encode()
        directory += struct.pack("<2H3Q", 1, 24, len(data), len(data), len(files))
        files += b"PK\3\4" + header + b"\x14\0" + name.encode()
        files += struct.pack("<2H2Q", 1, 16, len(data), len(data)) + data
    end = b"PK\6\6" + struct.pack("<Q2H2I4Q", 44, 45, 45, 0, 0, len(parts), len(parts), len(directory), len(files))
    end += b"PK\6\7" + struct.pack("<IQI", 0, len(files + directory), 1) + b"PK\5\6\0\0\0\0" + b"\xFF" * 12 + b"\0\0"
    assert zipfile.ZipFile(io.BytesIO(files + directory + end)).testzip() is None
    assert points(files + directory + end) == points(ROWS[::2])


def test_a_western_code_page_and_a_line_that_names_the_separator(points):
    rows = [ROWS[0], ["Größe – Süd", 40001, "int16", "/10", "m³/h"], ["Room temp", 40002, "int16", "/10", "°C"]]
    assert points(as_csv(rows).encode("cp1252")) == points("sep=:\n" + as_csv(rows, ":")) == points(rows)


def within_limits():
    # The sanitizers reserve terabytes of address space.
    with open(BINARY, "rb") as binary:
        if b"__sanitizer" not in binary.read():
            resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


@pytest.mark.parametrize("content, words", [
    (lambda: edited(ROWS, "</sheetData>", "</sheetData>" + "<a>" * 9_000_000), "nested deeper than the limit of 64"),
    (lambda: edited(ROWS, "<sheetData>", f'<sheetData a="{"b" * 50_000_000}">'), "longer than the limit of 1 MiB"),
    (lambda: edited(ROWS, "Room temp", "b" * 50_000_000), "longer than the limit of 8192"),
    (lambda: saved(workbook(a=[["b" * 8000]] * 1100)), "more text than the limit of 8 MiB")])
def test_deep_nesting_and_huge_cells_are_refused_within_a_cap(refusal, content, words):
    assert words in refusal(content(), preexec_fn=within_limits)


def test_bits_that_are_named_over_and_over_count_once(attempt):
    notes = "\n".join(f"bit{n % 16}:a" for n in range(1000))
    result = attempt([["Name", "Address", *["Notes"] * 8], ["Word", 40001, *[notes] * 8]], preexec_fn=within_limits)
    assert "points: 16, with a guess in `assumed`: 16" in result.stderr
