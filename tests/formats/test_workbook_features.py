import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.chart import BarChart

import schedcert
from helpers.format_files import FIELDS, JOBS, SHOP, TIMES, fields, refusal
from schedcert.formats.grids.workbooks import workbook_grids

SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.worksheets[0])
    book.save(path)
    return path


def patched(path, pattern, new, part=None):
    content = path.read_bytes()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(path, "w") as out:
        texts = {name: old.read(name).decode() for name in old.namelist()}
        assert any(re.search(pattern, texts[name]) for name in ([part] if part else texts))
        for name, text in texts.items():
            out.writestr(name, re.sub(pattern, new, text) if part in (None, name) else text)
    return path


def test_formulas_that_were_never_calculated_are_no_zeros(files):
    path = patched(files.xlsx([SHOP[0], ["A", 3, "=B2*2"]]), r"<v ?/>|<v></v>", "<v>0</v>", SHEET)
    assert "'=B2*2' has no saved value" in refusal(schedcert.read, path)
    shop = schedcert.read(patched(path, 'fullCalcOnLoad="1"', ""))
    assert shop.times == [[3, 0]] and "never calculated" in shop.warnings[0]
    shop = schedcert.read(patched(path, "<v>0</v>", "<v>6</v>"))
    assert shop.times == [[3, 6]] and not shop.warnings
    assert schedcert.read(
        patched(patched(path, "<v>6</v>", "<v></v>"), 'r="C2"', 'r="C2" t="str"')
    ).times == [[3, 0]]


def test_a_merged_time_holds_for_each_job(files):
    shop = schedcert.read(edited(files.xlsx(SHOP), lambda sheet: sheet.merge_cells("C2:C3")))
    assert shop.times == [[4, 7], [5, 7], [9, 6]] and "C2:C3" in " ".join(shop.notes)
    shop = schedcert.read(edited(files.xlsx(SHOP), lambda sheet: sheet.merge_cells("B2:C2")))
    assert shop.times[0] == [4, 4] and "B2:C2" in shop.warnings[-1]
    shop = schedcert.read(edited(files.xlsx([[2027], *SHOP]), lambda sheet: sheet.merge_cells("A1:C1")))
    assert (shop.times, shop.warnings) == (TIMES, ())


def test_what_is_hidden_is_named(files):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
        sheet.row_dimensions[9].hidden = sheet.column_dimensions["H"].hidden = True

    path = edited(files.xlsx(SHOP), hide)
    shop = schedcert.read(path)
    assert shop.times == TIMES and "row 3, column C." in shop.warnings[0]
    assert not schedcert.read(path, sheet="A1:B2").warnings
    path = patched(files.xlsx({"Old": SHOP, "New": [["soon"]]}), '(name="Old".*?)visible', r"\1hidden")
    assert "sheet 'Old'" in schedcert.read(path).warnings[0]


def test_an_old_workbook_knows_as_much(files):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate(SHOP):
        for column, cell in enumerate(cells[: 2 if row in (1, 2) else 3]):
            sheet.write(row, column, cell)
    sheet.write_merge(1, 2, 2, 2, 7)
    sheet.row(3).hidden = True
    book.add_sheet("Memo").write(0, 0, 20270108, xlwt.easyxf(num_format_str="DD.MM.YYYY"))
    book.save(str(files.folder / "old.xls"))
    shop = schedcert.read(files.folder / "old.xls")
    assert shop.times == [[4, 7], [5, 7], [9, 6]] and "row 4" in shop.warnings[0]


@pytest.mark.parametrize("number", [14, 27, 31, 36, 50, 58])
def test_every_built_in_date_format_is_a_date(files, number):
    path = edited(files.xlsx([[46395]]), lambda sheet: setattr(sheet["A1"], "number_format", "mm-dd-yy"))
    patched(path, 'numFmtId="14"', f'numFmtId="{number}"', STYLES)
    assert workbook_grids(path.read_bytes(), None)[0].rows == [["2027-01-08"]]


@pytest.mark.parametrize(
    ("value", "code", "cell"),
    [
        (0.0625, "h:mm", "1:30:00"),
        (1.125, "[h]:mm", "27:00:00"),
        (1.125, "h:mm", "27:00:00"),
        (46395.5, "dd.mm.yyyy", "2027-01-08 12:00:00"),
        (12, '0 "days"', 12),
        (12, "[Red]0.00E+00", 12),
        (12, r"0\ \h", 12),
    ],
)
def test_a_format_says_what_a_number_is(files, value, code, cell):
    path = edited(files.xlsx([[value]]), lambda sheet: setattr(sheet["A1"], "number_format", code))
    assert workbook_grids(path.read_bytes(), None)[0].rows == [[cell]]


def test_strict_open_xml_is_read(files):
    path = patched(
        files.xlsx(JOBS),
        r"schemas.openxmlformats.org/(\w+[Lml]|officeDocument)/2006",
        r"purl.oclc.org/ooxml/\1",
    )
    assert fields(schedcert.read(path)) == FIELDS


def test_a_chart_counts_as_a_tab(files):
    path = files.xlsx({"Jobs": JOBS, "Shop": SHOP})
    edited(path, lambda sheet: sheet.parent.create_chartsheet("Load", 0).add_chart(BarChart()))
    assert fields(schedcert.read(path, sheet=2)) == FIELDS
    assert "only a chart" in refusal(schedcert.read, path, sheet=1)


def test_a_fault_elsewhere_spoils_nothing(files):
    path = patched(files.xlsx(JOBS), '<sz val="11"', '<color rgb="no"/><sz val="large"', STYLES)
    assert (fields(schedcert.read(path)), schedcert.read(path).warnings) == (FIELDS, ())
    assert "styles are damaged" in schedcert.read(patched(path, "</styleSheet>", "", STYLES)).warnings[0]
    path = patched(files.xlsx({"Old": SHOP, "Jobs": JOBS}), "</worksheet>", "", SHEET)
    assert "sheet 'Old' is damaged" in schedcert.read(path).warnings[0]
    assert "sheet 'Old' is damaged" in refusal(schedcert.read, path, sheet="Old")


def test_a_sheet_that_wins_only_by_default_is_a_warning(files):
    path = files.xlsx({"Draft": SHOP, "Final": [*JOBS, ["D", "tbd", 3, 1, 1]]})
    assert "'Draft' was taken because 'Final' could not be read" in schedcert.read(path).warnings[0]
    assert not schedcert.read(path, sheet="Draft").warnings
