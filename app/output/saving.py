"""Write a result in the form that the file's extension names."""

from collections.abc import Collection
from pathlib import Path

from schedcert.formats.atomic_writes import check_writable, write_text
from schedcert.instances.errors import located, unknown
from schedcert.instances.files import PathLike
from schedcert.output.plotting_library import load_matplotlib
from schedcert.solving.findings import Findings


def _json(result: Findings, path: PathLike) -> None:
    write_text(path, result._json_for(path))


def _table(result: Findings, path: PathLike) -> None:
    from schedcert.output.tables import write_schedule

    write_schedule(result, path)


def _workbook(result: Findings, path: PathLike) -> None:
    from schedcert.output.tables import write_workbook

    write_workbook(result, path)


def _page(result: Findings, path: PathLike) -> None:
    load_matplotlib()
    from schedcert.output.result_page import result_page

    write_text(path, result_page(result))


_WRITERS = {".json": _json, ".csv": _table, ".tsv": _table, ".xlsx": _workbook, ".html": _page}


def checked_extension(path: PathLike, extensions: Collection[str]) -> str:
    """The extension in lower case, once it is one of these and the file can be written."""
    extension = Path(path).suffix.lower()
    if extension not in extensions:
        with located(path):
            raise unknown("extension", Path(path).suffix, extensions)
    check_writable(path)
    return extension


def check_result_path(path: PathLike) -> None:
    """Refuse, before any work is done, a file that `save_result` could not write."""
    checked_extension(path, _WRITERS)


def save_result(result: Findings, path: PathLike) -> None:
    _WRITERS[checked_extension(path, _WRITERS)](result, path)
