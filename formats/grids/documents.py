"""Opening a file by its content, and taking the one table that it holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from schedcert.formats.grids.delimited import delimited_grid
from schedcert.formats.grids.encodings import decode_with_guess
from schedcert.formats.grids.grid import Grid, split_range
from schedcert.formats.grids.workbooks import XLS_MARK, XLSX_MARK, workbook_grids
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.files import PathLike, read_bytes
from schedcert.numeric import jsontext

Found = TypeVar("Found")

_JSON = re.compile(r'\s*+(?://[^\r\n]*+\s*+)*+(?:\{|\[\s*+(?:[\[\]{"\d-]|\Z))')
_FENCE = re.compile(r"\s*+```\w*+[ \t]*+(?=[\r\n])")


@dataclass(frozen=True)
class Document:
    """A workbook's bytes, or any other file's text."""

    workbook: bytes = b""
    text: str = ""
    warnings: tuple[str, ...] = ()
    # A workbook's sheets once they are read, by the name that was asked for.
    _sheets: dict[str | None, list[Grid]] = field(default_factory=dict, compare=False, repr=False)

    def is_json(self) -> bool:
        # "[2024] Plan" is a title.
        return bool(_JSON.match(self.text)) and not re.match(r"\s*+\[[^\[\]{\r\n]*+\][ ,;\t]*+\S", self.text)

    def json(self) -> Any:
        if self.workbook:
            raise InputError("this is a workbook, not JSON")
        return jsontext.loads(self.text)

    def without(self, sheets: list[Grid]) -> "Document":
        """The workbook as if it lacked these sheets, which were read from it."""
        kept = {
            name: [grid for grid in grids if all(grid is not each for each in sheets)]
            for name, grids in self._sheets.items()
        }
        return replace(self, _sheets=kept) if sheets else self

    def grids(self, sheet: str | None) -> list[Grid]:
        """The sheets that are not empty, or what --sheet names."""
        name, cells = (None, None) if sheet is None else split_range(sheet)
        if name is not None and not self.workbook:
            raise InputError("a text file has no sheets: there, --sheet takes only a range such as A1:K51")
        if self.workbook and name not in self._sheets:
            self._sheets[name] = workbook_grids(self.workbook, name)
        grids = self._sheets[name] if self.workbook else [delimited_grid(self.text)]
        grids = [grid for grid in grids if grid.rows]
        if not grids:
            raise InputError("there is no table: every cell is empty")
        if cells is not None and len(grids) > 1:
            raise InputError(f"say which sheet the range is on, as in --sheet '{grids[0].sheet}!{cells}'")
        return grids if cells is None else [grids[0].cropped(cells)]


def open_document(path: PathLike) -> Document:
    content = read_bytes(path)
    if content.startswith((XLSX_MARK, XLS_MARK)):
        return Document(workbook=content)
    if content.startswith((b"\x1f\x8b", b"%PDF", b"\x89PNG")):
        raise InputError("this is neither text nor a workbook: unpack it, or save the table as xlsx or CSV")
    text, guess = decode_with_guess(content)
    if "\0" in text:
        raise InputError("this is neither text nor a workbook: save the table as xlsx or CSV")
    if re.match(r"\s*+<(?:\?xml|!doctype|html|table)", text, re.I):
        raise InputError("this is a web page or XML, whatever its name says: save the table as xlsx or CSV")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\n" not in text:
        text = text.replace("\r", "\n")  # Old Macs end lines so, and patterns know only the line feed.
    if fence := _FENCE.match(text):
        text = text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError("the file is empty")
    warning = f"the file is not valid UTF-8 and was read as {guess}: if names look wrong, save it as UTF-8"
    return Document(text=text, warnings=(warning,) if guess else ())


def from_one_sheet(
    grids: list[Grid], read: Callable[[Grid], Found], way_out: str = "choose with --sheet"
) -> tuple[Found, tuple[str, ...]]:
    """What the only readable sheet holds, and a note that names it and says why no other was read."""
    if len(grids) == 1 and grids[0].sheet is None:
        return read(grids[0]), ()
    found = {}
    failures = []
    for grid in grids:
        try:
            with located(f"sheet {shown(grid.sheet)}"):
                found[shown(grid.sheet)] = read(grid)
        except InputError as error:
            failures.append(str(error))
    if len(found) > 1:
        raise InputError(f"the sheets {few(list(found))} could each be meant: {way_out}")
    others = "; ".join(failures[:5]) + (f"; and {len(failures) - 5} more" if len(failures) > 5 else "")
    if not found:
        raise InputError(others if len(grids) == 1 else f"no sheet can be read: {others}")
    ((name, value),) = found.items()
    return value, (f"from sheet {name}" + (f". Not read: {others}" if others else ""),)
