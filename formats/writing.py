"""An instance in any format that can hold it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from schedcert.formats import benchmarks
from schedcert.formats.atomic_writes import write_text
from schedcert.formats.benchmarks.layout import cannot_hold
from schedcert.formats.grids import sheet_writing
from schedcert.formats.grids.documents import Document
from schedcert.formats.reading_options import FORMATS, Choices
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located
from schedcert.instances.files import PathLike
from schedcert.instances.problems import part
from schedcert.instances.settings import one_of
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import text

Rows = list[Sequence[Any]]
_BY_SUFFIX = {".json": "json", ".csv": "table", ".tsv": "table", ".xlsx": "table"}


def _rows(instance: Instance) -> Rows:
    return part(instance.problem, "formats.tables.{}").rows_of(instance)


def _has_names(instance: Instance) -> bool:
    return any(tuple(labels) != tuple(range(1, len(labels) + 1)) for labels in instance.labels)


def _table(instance: Instance) -> Rows:
    """The header and the rows. Names that would read as something else, such as a stage 'p', are refused."""
    rows = _rows(instance)
    if _has_names(instance):
        advice = "a table would not read back with these names: write this instance as JSON"
        try:
            (grid,) = Document(text=sheet_writing.table_text(rows[0], rows[1:])).grids(None)
            again = table_instance(grid, Choices())
        except InputError as error:
            raise InputError(f"{advice} ({error})") from None
        if _as_text(_rows(again)) != _as_text(rows):
            raise InputError(advice)
    return rows


def _as_text(rows: Rows) -> list[list[str]]:
    return [[str(cell).strip() for cell in row] for row in rows]


def instance_text(instance: Instance, format: str) -> str:
    """The content of a file. `table` gives CSV. The benchmark layouts have no place for names."""
    format = one_of("format", format, FORMATS) or "json"
    if format == "json":
        return jsontext.dumps(instance.to_json()) + "\n"
    if format == "table":
        header, *rows = _table(instance)
        return sheet_writing.table_text(header, rows)
    lines = benchmarks.module_of(format).lines_of(instance)
    if _has_names(instance):
        raise cannot_hold(format, "numbers, and no names")
    return "".join(
        " ".join(each if isinstance(each, str) else text(each) for each in line) + "\n" for line in lines
    )


def write_instance(instance: Instance, path: PathLike, format: str | None = None) -> None:
    """Write a file atomically, in the given format or in the one that its name ends in."""
    suffix = Path(path).suffix.lower()
    with located(path):
        format = one_of("format", format, FORMATS) or _BY_SUFFIX.get(suffix)
        if format is None or suffix == ".xls":
            raise InputError("end the name in .json, .csv, .tsv or .xlsx, or give --format for a text file")
        if _BY_SUFFIX.get(suffix, format) != format:
            raise InputError(f"a {suffix} file cannot have the format {format}")
        rows = _table(instance) if format == "table" else []
        content = "" if rows else instance_text(instance, format)
    if rows:
        sheet_writing.write_table(path, rows[0], rows[1:], title=instance.problem)
    else:
        write_text(path, content)
