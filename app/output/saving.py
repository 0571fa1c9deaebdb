"""Write a result in the form that the file's extension names."""

from pathlib import Path
from typing import TYPE_CHECKING

from schedcert.instances.errors import located, unknown
from schedcert.instances.files import PathLike, check_writable, write_text

if TYPE_CHECKING:
    from schedcert.result import Result


def check_result_path(path: PathLike) -> None:
    """Refuse, before any work is done, a file that `save_result` could not write."""
    if Path(path).suffix.lower() != ".json":
        with located(path):
            raise unknown("extension", Path(path).suffix, [".json"])
    check_writable(path)


def save_result(result: "Result", path: PathLike) -> None:
    check_result_path(path)
    write_text(path, result.to_json())
