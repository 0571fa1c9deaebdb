"""An xlsx workbook's cells, straight from its XML.

openpyxl gives up on a whole workbook for a fault in a style or a chart, reads nothing of Strict Open XML, and
while streaming tells neither what is merged or hidden nor whether a value came from a formula.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import IO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, iterparse, parse

from schedcert.formats.grids.cells import Cell, trimmed
from schedcert.formats.grids.grid import Grid, column_number, letters
from schedcert.formats.grids.sheet_cells import (
    SHEET_COLUMNS,
    SHEET_ROWS,
    Merge,
    format_kind,
    iso_cell,
    number_cell,
    spread_merged,
)
from schedcert.instances.errors import InputError, shown
from schedcert.instances.limits import check_cell_count

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_REFERENCE = re.compile(r"([A-Za-z]{1,3})\$?(\d+)")
_TRUE = ("1", "true")
_PIECE_BYTES = 2**20
# A cell of the column whose letters are filled in: its row, its other attributes and its value.
_PLAIN_CELL = rb'<c r="%b(\d++)"([^>]*+)><(?:v|is><t)>([^<]++)<'


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _part_name(path: str, folder: str = "") -> str:
    """In one spelling, since a part's name ignores case and some programs write it with backslashes."""
    path = unquote(path).replace("\\", "/")
    return posixpath.normpath(posixpath.join("/", folder, path)).lstrip("/").lower()


def _text_cell(text: str) -> Cell:
    if "_x" in text:
        text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
        # Each escape is a unit of UTF-16, so two may be the halves of one character.
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
    return trimmed(text)


def _string(item: Element) -> Cell:
    """The text of its runs, without their phonetic guides."""
    runs = (part for child in item if _tag(child) in ("t", "r") for part in child.iter() if _tag(part) == "t")
    return _text_cell("".join(run.text or "" for run in runs))


def _merge(reference: str) -> Merge:
    corners = _REFERENCE.findall(reference)
    (left, top) = corners[0]
    (right, bottom) = corners[-1]
    return int(top), int(bottom), column_number(left), column_number(right)


class XlsxBook:
    """`names` lists the tabs in order, those of charts included."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {_part_name(name): name for name in archive.namelist()}
        path = self._workbook_part()
        links = self._links(path)
        book = self._root(path)
        self._tabs = {
            tab.get("name", ""): (*links[key], tab.get("state", "visible") != "visible")
            for tab in book.iterfind("{*}sheets/{*}sheet")
            for attribute, key in tab.items()
            if attribute.endswith("}id") and key in links
        }
        self.names = list(self._tabs)
        settings = {key: value for child in book for key, value in child.items()}
        self._from_1904 = settings.get("date1904") in _TRUE
        self._is_stale = settings.get("fullCalcOnLoad") in _TRUE
        parts = {kind: part for kind, part in links.values() if part in self._members}
        self._strings: list[Cell] = []
        self._unread = self._elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else iter(())
        self._cell_count = 0
        self._kinds = self._format_kinds(parts["styles"]) if "styles" in parts else {}

    def _open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._members[part])

    def _root(self, part: str) -> Element:
        with self._open(part) as file:
            return parse(file).getroot()

    def _links(self, part: str) -> dict[str | None, tuple[str, str]]:
        """By id, the kind and the name of each part that this one refers to. The archive itself is ''."""
        folder, name = posixpath.split(part)
        return {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                _part_name(link.get("Target", ""), folder),
            )
            for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _workbook_part(self) -> str:
        """The part that _rels/.rels names, or else one with the usual name."""
        named = []
        with suppress(KeyError, ParseError):
            named = [part for kind, part in self._links("").values() if kind == "officeDocument"]
        usual = sorted((part for part in self._members if part.endswith("workbook.xml")), key=len)
        for part in (*named, *usual):
            if part in self._members and part.endswith(".xml") and _tag(self._root(part)) == "workbook":
                return part
        raise InputError("this archive is no xlsx workbook: save the table as xlsx or CSV")

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        with self._open(part) as file:
            for _, element in iterparse(file):
                if _tag(element) in tags:
                    yield element
                    element.clear()

    def _format_kinds(self, part: str) -> dict[str, str | None] | None:
        """For each style, whether it shows a date or a time. None if the styles cannot be read."""
        with suppress(ParseError, ValueError):
            styles = self._root(part)
            codes = {each.get("numFmtId"): each.get("formatCode") for each in styles.iterfind("{*}numFmts/*")}
            numbers = (each.get("numFmtId", "0") for each in styles.iterfind("{*}cellXfs/{*}xf"))
            return {str(at): format_kind(int(number), codes.get(number)) for at, number in enumerate(numbers)}
        return None

    def _shared_string(self, at: int) -> Cell:
        if at >= len(self._strings):
            self._strings += map(_string, islice(self._unread, at + 1 - len(self._strings)))
        return self._strings[at]

    def _cell(self, element: Element) -> tuple[Cell, str | None]:
        """Its value, and its formula if it has one."""
        kind = element.get("t", "n")
        text = None
        formula = None
        for child in element:
            tag = _tag(child)
            if tag == "is":
                return _string(child), None
            if tag == "v":
                text = child.text or ""
            elif tag == "f":
                formula = f"={child.text or ''}"
        if not text:
            # A formula may have given empty text. With no value at all it must not pass for an empty cell.
            return (None if kind == "str" and text == "" and not self._is_stale else formula), None
        shown_as = self._kinds.get(element.get("s", "0")) if self._kinds else None
        if kind == "d":
            return iso_cell(text.strip(), shown_as), formula
        if kind == "n":
            if not shown_as and text.isdigit() and len(text) < 30:
                return int(text), formula
            return number_cell(float(text), shown_as, from_1904=self._from_1904), formula
        if kind == "s":
            return self._shared_string(int(text)), formula
        return (str(text in _TRUE) if kind == "b" else _text_cell(text)), formula

    def _row(self, element: Element, formulas: list[tuple[list[Cell], int, str]]) -> list[Cell]:
        row: list[Cell] = []
        at = -1
        for each in element:
            reference = each.get("r")
            at = column_number(reference.rstrip("0123456789")[:4]) if reference else at + 1
            cell, formula = self._cell(each)
            if cell is not None and 0 <= at < SHEET_COLUMNS:
                row += [None] * (at + 1 - len(row))
                row[at] = cell
                if formula:
                    formulas.append((row, at, formula))
        return row

    def _doubt_zeros(self, grid: Grid, formulas: list[tuple[list[Cell], int, str]]) -> None:
        """A program that cannot calculate saves 0 for each formula, and asks the spreadsheet to do it."""
        if not formulas or any(row[at] not in (0, "0", "0:00:00") for row, at, _ in formulas):
            return
        if self._is_stale:
            for row, at, formula in formulas:
                row[at] = formula
        else:
            grid.warnings.append(
                f"every formula on sheet {shown(grid.sheet)} has the saved value 0, and counted as 0. "
                "If they were never calculated, recalculate them in a spreadsheet and save it"
            )

    def _pieces(self, name: str) -> Iterator[bytes]:
        """The sheet's XML, cut after the ends of rows. A very long row may lose its beginning."""
        rest = b""
        with self._open(self._tabs[name][1]) as file:
            while piece := file.read(_PIECE_BYTES):
                rows, end, rest = (rest[-_PIECE_BYTES:] + piece).rpartition(b"</row>")
                yield rows + end

    def filled_row_count(self, name: str) -> int:
        """Those that plainly end in a value, counted without parsing them."""
        count = 0
        for rows in self._pieces(name):
            count += rows.count(b"</v></c></row>") - rows.count(b"<v></v></c></row>")
            count += rows.count(b"</is></c></row>")
        return count

    def plain_texts(self, name: str, column: int) -> dict[int, str]:
        """By row, the cells of one column that are written in the usual way, found without parsing."""
        pattern = re.compile(_PLAIN_CELL % letters(column).encode())
        found = {}
        for rows in self._pieces(name):
            for row, attributes, content in pattern.findall(rows):
                is_shared = b't="s"' in attributes
                found[int(row)] = str(self._shared_string(int(content))) if is_shared else content.decode()
        return found

    def grid(self, name: str, most_rows: int = SHEET_ROWS) -> Grid:
        kind, part, is_hidden = self._tabs[name]
        grid = Grid(sheet=name, is_hidden=is_hidden)
        if kind != "worksheet":
            return grid
        formulas: list[tuple[list[Cell], int, str]] = []
        merges = []
        number = 0
        for element in self._elements(part, "row", "col", "mergeCell"):
            is_hidden = element.get("hidden") in _TRUE
            if _tag(element) == "row":
                number = int(element.get("r", number + 1))
                if len(grid.rows) == most_rows < SHEET_ROWS:
                    break
                if number > SHEET_ROWS:
                    raise InputError(f"sheet {shown(name)} has more than the limit of {SHEET_ROWS:,} rows")
                row = self._row(element, formulas)
                self._cell_count += len(row)
                check_cell_count(self._cell_count)
                grid.add(number, row)
                if is_hidden:
                    grid.hidden_rows.add(number)
            elif _tag(element) == "mergeCell":
                merges.append(_merge(element.get("ref", "")))
            elif is_hidden:
                last = min(int(element.get("max", 0)), SHEET_COLUMNS)
                grid.hidden_columns.update(range(max(int(element.get("min", 1)) - 1, 0), last))
        if self._kinds is None:
            grid.warnings.append("the workbook's styles are damaged, so any dates were read as plain numbers")
        self._doubt_zeros(grid, formulas)
        spread_merged(grid, merges)
        return grid
