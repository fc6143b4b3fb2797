"""Point lists as people save them, and what `import` makes of them."""
import csv
import io
import tomllib
import zipfile

import openpyxl
import pytest

from rig import run


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def as_xlsx(*merges, **sheets):
    book = workbook(**sheets)
    for cells in merges:
        book.worksheets[-1].merge_cells(cells)
    return saved(book)


def zipped(**parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.fixture
def attempt(tmp_path):
    def attempt(content, *flags, **options):
        content = as_csv(content) if isinstance(content, list) else content
        (tmp_path / "list").write_bytes(content.encode() if isinstance(content, str) else content)
        return run("import", tmp_path / "list", *flags, **options)
    return attempt


@pytest.fixture
def points(attempt):
    def points(content, *flags):
        result = attempt(content, *flags)
        assert result.returncode == 0, result.stderr
        return tomllib.loads(result.stdout)["points"]
    return points


@pytest.fixture
def refusal(attempt):
    def refusal(content, *flags, **options):
        result = attempt(content, *flags, **options)
        assert (result.returncode, result.stdout) == (1, ""), result.stderr
        return result.stderr
    return refusal
