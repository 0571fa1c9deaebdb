"""The other ways in which sound workbooks name their parts and store their cells."""

import zipfile

import openpyxl
import pytest
import xlwt

import schedcert
from helpers.format_files import FIELDS, JOBS, fields


def rewritten(path, name=lambda name: name, text=lambda text: text):
    with zipfile.ZipFile(path) as archive:
        parts = {name(part): text(archive.read(part).decode()) for part in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return path


def renamed_workbook(text):
    return text.replace("workbook.xml", "book2.xml")


@pytest.mark.parametrize(
    "change",
    [
        {"name": str.upper},
        {"name": lambda name: name.replace("/", "\\")},
        {"name": renamed_workbook, "text": renamed_workbook},
    ],
)
def test_the_names_of_parts(files, change):
    assert fields(schedcert.read(rewritten(files.xlsx(JOBS), **change))) == FIELDS


def test_a_character_in_two_escapes_is_whole(files):
    path = rewritten(files.xlsx(JOBS), text=lambda text: text.replace("<t>A</t>", "<t>_xD83D__xDD27_</t>"))
    assert schedcert.read(path).jobs[0] == "\U0001f527"


@pytest.mark.parametrize(
    ("code", "value", "time"),
    [
        ("[m]", 0.0625, 90),
        ("[ss]", 0.0625, 90),
        ("mm:ss.00", 0.0625, 90),
        ('[=0]"-";[h]:mm', 0.0625, 90),
        ('[>=1]d "d" h:mm;h:mm', 0.0625, 90),
        ("0.0 h", 1.5, 1.5),
        ("[=0]-;0.00", 1.5, 1.5),
    ],
)
def test_a_number_format_says_what_is_a_duration(tmp_path, code, value, time):
    new = openpyxl.Workbook()
    new.active.append(["p"])
    new.active.cell(2, 1, value).number_format = code
    new.save(tmp_path / "new.xlsx")
    old = xlwt.Workbook()
    sheet = old.add_sheet("Data")
    sheet.write(0, 0, "p")
    sheet.write(1, 0, value, xlwt.easyxf(num_format_str=code))
    old.save(str(tmp_path / "old.xls"))
    assert schedcert.read(tmp_path / "new.xlsx").p == schedcert.read(tmp_path / "old.xls").p == [time]


@pytest.mark.parametrize("duration", ["01:29:59.99999999999998", "1899-12-30T01:30:00", "PT1H30M"])
def test_dates_and_durations_in_iso_cells(files, duration):
    def as_iso(text):
        text = text.replace('t="n"><v>111', f't="d"><v>{duration}')
        return text.replace('t="n"><v>222', 't="d"><v>2027-01-08T09:59:59.99999979045242400')

    path = rewritten(files.xlsx([["p", "d"], [111, 222]]), text=as_iso)
    single = schedcert.read(path, origin="2027-01-08 08:00")
    assert (single.p, single.d) == ([90], [120])
