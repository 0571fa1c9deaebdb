"""Find instances by the names that a table of claims gives them."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from schedcert.formats.reading import read
from schedcert.instances import examples
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.numeric import jsontext


def _files(place: Path) -> Iterable[tuple[Path, str]]:
    """Each file, with its path from the folder that was named."""
    if not place.exists():
        raise InputError(f"{place}: no such folder or file")
    if not place.is_dir():
        yield place, place.name
    for folder, inner, names in os.walk(place):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        for name in sorted(names):
            if not name.startswith(".") and (path := Path(folder, name)).is_file():
                yield path, path.relative_to(place).as_posix()


class InstanceIndex:
    """A name is looked up among the files that are there, so a claim can never lead to another file."""

    def __init__(self, given: Any, reading: Mapping[str, Any]) -> None:
        self._reading = reading
        self._sources: dict[str, list[Any]] = {}
        if isinstance(given, Mapping):
            self._sources = {str(name): [source] for name, source in given.items()}
            return
        is_many = isinstance(given, Iterable) and not isinstance(given, str)
        for each in given if is_many else [given]:
            if isinstance(each, Instance):
                self._add(each.name, each)
            elif not isinstance(each, str | os.PathLike):
                raise InputError("the instances are folders, files or instances, or a dict of them by name")
            elif not str(each).startswith(examples.PREFIX):
                for path, inner in _files(Path(each)):
                    for name in dict.fromkeys((path.stem, path.name, inner, inner.removesuffix(path.suffix))):
                        self._add(name, path.resolve())

    def _add(self, name: str, source: Any) -> None:
        if source not in self._sources.setdefault(name, []):
            self._sources[name].append(source)

    def _called(self, name: str) -> list[Any]:
        if name in self._sources:
            return self._sources[name]
        if name.startswith(examples.PREFIX):
            return [name]
        folded = name.casefold()
        return [
            each for known, sources in self._sources.items() if known.casefold() == folded for each in sources
        ]

    def instance(self, name: str) -> Instance:
        """Raises `InputError` unless the name stands for exactly one instance."""
        sources, reading = self._called(name), dict(self._reading)
        if not sources and (numbered := re.fullmatch(r"(.+)#(\d{1,9})", name)):
            sources, reading["index"] = self._called(numbered[1]), int(numbered[2])
        if not sources:
            raise InputError("no file has this name")
        found: dict[str, tuple[Any, Instance]] = {}
        errors = []
        for source in sources:
            try:
                instance = read(source, **reading)
            except InputError as error:
                errors.append(re.sub(r"choose one with --index.*", f"name one as {name}#K", str(error)))
            else:
                found.setdefault(jsontext.dumps({**instance.to_json(), "name": ""}), (source, instance))
        if not found:
            raise InputError(errors[0])
        (first, instance), *others = found.values()
        if others:
            raise InputError(f"the name fits different instances: {first} and {others[0][0]}")
        return instance
