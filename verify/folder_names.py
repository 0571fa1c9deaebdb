"""Where the folder of a long proof is.

In memory a certificate's `folder` is absolute. In JSON it is relative, so that a result and its folder can be
moved together. The parts are known by their hashes, so a wrong folder can only make a check fail.
"""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from schedcert.instances.files import PathLike

PARTS = "parts"


def _renamed(certificate: Any, name_for: Callable[[str, Any], str], depth: int = 3) -> Any:
    """A certificate may hold others. What is malformed is left for its checker to refuse."""
    if not isinstance(certificate, Mapping) or "kind" not in certificate or not depth:
        return certificate
    renamed = {key: _renamed(value, name_for, depth - 1) for key, value in certificate.items()}
    folder = renamed.get("folder")
    if isinstance(folder, str):
        with suppress(OSError, ValueError):
            renamed["folder"] = name_for(folder, renamed.get("parts"))
    return renamed


def _home_of(file: PathLike | None) -> Path:
    return Path.cwd() if file is None else Path(os.path.realpath(file)).parent


def with_relative_folder(certificate: Any, file: PathLike | None = None) -> Any:
    """As it is written to this file or, with none, printed."""
    return _renamed(certificate, lambda folder, _: Path(os.path.relpath(folder, _home_of(file))).as_posix())


def _likeness(folder: Path, rows: Any) -> int:
    """How many of these parts it holds, or -1 if it is no proof's folder."""
    try:
        names = {each.name for each in (folder / PARTS).iterdir()}
    except OSError:
        return -1
    listed = rows if isinstance(rows, list | tuple) else []
    return sum(isinstance(row, Mapping) and str(row.get("sha256")) in names for row in listed)


def with_found_folder(certificate: Any, file: PathLike | None = None, given: PathLike | None = None) -> Any:
    """As it is read from this file, if from any. The folder is the `given` one, or else is looked for."""

    def found(folder: str, rows: Any) -> str:
        if given is not None:
            return os.path.realpath(os.fsdecode(given))
        home = _home_of(file)
        places = [home / folder, Path(folder), home / Path(folder).name]
        return os.path.realpath(max(places, key=lambda place: _likeness(place, rows)))

    return _renamed(certificate, found)
