"""Files of our own making, for the tests of the readers."""

import openpyxl
import pytest
import xlwt

import schedcert
from schedcert.formats.tables.claims.reading import read_claim_table

JOBS = [["job", "p", "d", "w", "h"], ["A", 3, 15, 4, 2], ["B", 9, 9, 8, 1], ["C", 8, 14, 5, 7]]
FIELDS = {"p": [3, 9, 8], "d": [15, 9, 14], "w": [4, 8, 5], "h": [2, 1, 7]}
SHOP = [["job", "M1", "M2"], ["A", 4, 7], ["B", 5, 2], ["C", 9, 6]]
TIMES = [[4, 7], [5, 2], [9, 6]]


def lines(rows, separator=",", end="\n"):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + end for row in rows)


def sideways(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def read_claims(source, **options):
    return read_claim_table(source, **options).claims


def fields(instance):
    return {name: getattr(instance, name) for name in "pdwh"}


class Files:
    def __init__(self, folder):
        self.folder = folder

    def text(self, content, name="data.csv", encoding="utf-8"):
        content = content if isinstance(content, str | bytes) else lines(content)
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    def xlsx(self, sheets, name="data.xlsx"):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in (sheets if isinstance(sheets, dict) else {"Data": sheets}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(self.folder / name)
        return self.folder / name

    def xls(self, rows, name="data.xls"):
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell is not None:
                    sheet.write(row, column, cell)
        book.save(str(self.folder / name))
        return self.folder / name

    def read(self, content, **options):
        return schedcert.read(self.text(content), **options)

    def refusal(self, content, **options):
        return refusal(schedcert.read, self.text(content), **options)


def refusal(function, *arguments, **options):
    with pytest.raises(schedcert.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)
