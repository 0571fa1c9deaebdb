"""The sheets of xlsx and old xls workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Protocol

from schedcert.formats.grids.grid import Grid
from schedcert.formats.grids.xlsx import XlsxBook
from schedcert.instances.errors import InputError, TooLarge, shown, unknown
from schedcert.instances.limits import MAX_UNPACKED_BYTES

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
# Entities can be defined only before the first element.
_PLAIN_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?(?:<\?xml[^<>]*+>)?\s*+<[A-Za-z]")
# A sheet of fewer bytes has too few cells to pass a limit on jobs or times.
_LEAST_SHEET_BYTES = 16 * 2**20


class Book(Protocol):
    names: list[str]

    def grid(self, name: str) -> Grid: ...


class _Damaged(InputError):
    pass


@contextmanager
def _or_else(verdict: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged file raises errors of every kind.
        raise _Damaged(f"{verdict} ({shown(f'{type(error).__name__}: {error}')})") from None


def _wanted(names: list[str], choice: str | None) -> list[str]:
    if choice is None or choice in names:
        return names if choice is None else [choice]
    alike = [name for name in names if name.strip().casefold() == choice.strip().casefold()]
    if not alike and choice in map(str, range(1, len(names) + 1)):
        alike = [names[int(choice) - 1]]
    if not alike:
        raise unknown("sheet", choice, names)
    return alike


def _inspect(archive: zipfile.ZipFile) -> None:
    """Refuse what is too large, or could grow when it is parsed."""
    members = archive.infolist()
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise TooLarge(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
    for member in members:
        # Reading by the stated size keeps a member that lies about it from unpacking in full.
        with archive.open(member) as file:
            head = file.read(min(member.file_size, 1000))
            if _PLAIN_OPENING.match(head):
                continue
            content = head + file.read(member.file_size)
            # In UTF-16, a byte of 0 stands beside each letter.
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError("the workbook defines XML entities, which no spreadsheet does")


def _opened(content: bytes) -> Book:
    if content.startswith(XLSX_MARK):
        archive = zipfile.ZipFile(io.BytesIO(content))
        _inspect(archive)
        return XlsxBook(archive)
    from schedcert.formats.grids.xls import XlsBook

    return XlsBook(content)


@dataclass(frozen=True)
class Preview:
    """A sheet's first rows, and what can be seen of the rest without parsing it. That may miss some."""

    head: Grid
    row_count: int
    _book: XlsxBook

    def column(self, at: int) -> dict[int, str]:
        """Its cells as text, by row."""
        with suppress(_Damaged), _or_else("damaged"):
            return self._book.plain_texts(self.head.sheet or "", at)
        return {}


def previews(content: bytes, choice: str | None, head_rows: int) -> list[Preview]:
    """One for each sheet that is to be read, or none if the workbook is too small to pass a limit."""
    if not content.startswith(XLSX_MARK):
        return []
    with suppress(_Damaged), _or_else("damaged"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if max(member.file_size for member in archive.infolist()) > _LEAST_SHEET_BYTES:
            _inspect(archive)
            book = XlsxBook(archive)
            names = _wanted(book.names, choice)
            return [Preview(book.grid(name, head_rows), book.filled_row_count(name), book) for name in names]
    return []


def workbook_grids(content: bytes, choice: str | None) -> list[Grid]:
    """The sheet of this name or number, or all of them. One that is damaged spoils no other."""
    with _or_else("the workbook is damaged or has a password"):
        book = _opened(content)
    grids = []
    faults = []
    for name in _wanted(book.names, choice):
        try:
            with _or_else(f"sheet {shown(name)} is damaged"):
                grids.append(book.grid(name))
        except _Damaged as error:
            faults.append(error)
    if faults and not any(grid.rows for grid in grids):
        raise faults[0]
    if choice is not None and not any(grid.rows for grid in grids):
        raise InputError(f"there is no table: sheet {shown(grids[0].sheet)} is empty, or holds only a chart")
    for grid in grids:
        grid.warnings += [f"{fault}, and was not read" for fault in faults]
    return grids
