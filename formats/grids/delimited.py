"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from schedcert.formats.grids.cells import is_number, trimmed
from schedcert.formats.grids.grid import Grid, check_word_count
from schedcert.instances.errors import InputError
from schedcert.instances.limits import check_cell_count

SPACES = " "
# Aligned columns, whose headings may hold single spaces.
_WIDE_SPACES = "  "
_SPLITTERS = {
    SPACES: re.compile(r'"([^"]*)"|(\S+)'),
    _WIDE_SPACES: re.compile(r'"([^"]*)"|(\S++(?: \S++)*+)'),
}
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 200_000


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline="")
    if separator in _SPLITTERS:
        for number, line in enumerate(lines, 1):
            yield number, [quoted or bare for quoted, bare in _SPLITTERS[separator].findall(line)]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for record in reader:
            yield number, record
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: is a quotation mark left open? ({error})") from None


def _merit(sample: str, separator: str) -> tuple[int, int]:
    """How many rows come out equally long, and how many cells as numbers."""
    try:
        split = (record for _, record in _records(sample, separator) if len(record) > 1)
        records = list(islice(split, _SAMPLE_ROWS))
    except InputError:
        return 0, 0
    numeric = sum(is_number(trimmed(cell)) for record in records for cell in record[:200])
    return max(Counter(map(len, records)).values(), default=0), numeric


def _separator(text: str) -> str:
    sample = text[:_SAMPLE_CHARACTERS]
    merits = {separator: _merit(sample, separator) for separator in "\t;|,"}
    best = max(merits, key=lambda separator: (merits[separator][1] > 0, merits[separator]))
    spaced = {separator: _merit(sample, separator) for separator in _SPLITTERS}
    spaces = max(spaced, key=spaced.__getitem__)
    (rows, numeric) = merits[best]
    (spaced_rows, spaced_numeric) = spaced[spaces]
    if spaced_rows > rows and spaced_numeric > numeric:
        return spaces
    return best if rows else ","


def _check_quotes(text: str, separator: str) -> None:
    """An open quotation mark would swallow every row after it."""
    try:
        for _ in _records(text, separator, strict=True):
            pass
    except InputError as error:
        if "end of data" in str(error):
            raise


def delimited_grid(text: str) -> Grid:
    if stated := re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.I):
        separator = stated[1]
        text = text[stated.end() :]
    else:
        separator = _separator(text)
    if separator in _SPLITTERS:
        check_word_count(text)
    line_count = max(text.count("\n"), text.count("\r"))
    check_cell_count(line_count + (0 if separator in _SPLITTERS else text.count(separator)))
    if '"' in text:
        _check_quotes(text, separator)
    grid = Grid(separator=SPACES if separator in _SPLITTERS else separator)
    count = 0
    for number, record in _records(text, separator):
        count += len(record)
        check_cell_count(count)
        grid.add(number, list(map(trimmed, record)))
    return grid
