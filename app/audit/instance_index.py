"""Find instances by the names that a table of claims gives them."""

import difflib
import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from schedcert.formats import inner_names
from schedcert.formats.instance_names import (
    as_taillard,
    first_of_a_size,
    is_taillards,
    pieces_of,
    spelt_alike,
)
from schedcert.formats.reading import read, read_all
from schedcert.instances import examples
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.generators import taillard
from schedcert.numeric import jsontext


class NotFound(InputError):
    """Nothing has this name, as opposed to a file that has it and cannot be used."""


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

    def __init__(self, given: Any, reading: Mapping[str, Any], names: Iterable[str]) -> None:
        self._reading = reading
        self._has_files = given is not None
        self._first = first_of_a_size(names)
        self.warnings: list[str] = []
        self._sources: dict[str, list[Any]] = {}
        if isinstance(given, Mapping):
            self._sources = {str(name): [source] for name, source in given.items()}
            return
        if given is None:
            return
        is_many = isinstance(given, Iterable) and not isinstance(given, str)
        for each in given if is_many else [given]:
            if isinstance(each, Instance):
                self._add(each.name, each)
            elif not isinstance(each, str | os.PathLike):
                raise InputError("the instances are folders, files or instances, or a dict of them by name")
            elif not str(each).startswith(examples.PREFIXES):
                for path, inner in _files(Path(each)):
                    for name in dict.fromkeys((path.stem, path.name, inner, inner.removesuffix(path.suffix))):
                        self._add(name, path.resolve())

    def _add(self, name: str, source: Any) -> None:
        if source not in self._sources.setdefault(name, []):
            self._sources[name].append(source)

    def _called(self, name: str) -> list[Any]:
        if name in self._sources:
            return self._sources[name]
        if name.startswith(examples.PREFIXES):
            return [name]
        folded = name.casefold()
        return [
            each for known, sources in self._sources.items() if known.casefold() == folded for each in sources
        ]

    @cached_property
    def _inner_names(self) -> dict[Path, list[str]]:
        paths = (each for sources in self._sources.values() for each in sources if isinstance(each, Path))
        return {
            path: inner_names.stated_names(inner_names.searched_text(path)) for path in dict.fromkeys(paths)
        }

    @cached_property
    def _known_names(self) -> list[str]:
        inner = (name for names in self._inner_names.values() for name in names)
        return list(dict.fromkeys([*self._sources, *inner]))

    def _nearly(self, name: str) -> list[str]:
        """The known names that differ from it only in case, separators and leading zeros."""
        if numbered := re.fullmatch(r"(.+)(#\d{1,9})", name):
            return [each + numbered[2] for each in self._nearly(numbered[1]) if each in self._sources]
        return spelt_alike(name, self._known_names)

    def _offer(self, name: str) -> str:
        """The words that follow "no file has this name"."""
        by_folded = {known.casefold(): known for known in self._known_names}
        close = difflib.get_close_matches(name.casefold()[:100], by_folded, n=1, cutoff=0.7)
        if close:
            return f": did you mean {by_folded[close[0]]}?"
        advice = "" if self._has_files else ": --instances says where to look"
        pieces = pieces_of(name)
        if is_taillards(pieces) and taillard.number_of(flow_shop := f"ta{pieces[1]:0>3}"):
            return f"{advice}. Taillard's flow shop is {flow_shop}"
        return advice

    def _readers(self, name: str) -> list[tuple[Any, Callable[[], list[Instance]]]]:
        """For each source that may hold the instance, how to get it from there."""

        def whole(source: Any, **more: Any) -> list[Instance]:
            return [read(source, **self._reading, **more)]

        def inner(path: Path) -> list[Instance]:
            return inner_names.among(read_all(path, **self._reading), self._inner_names[path], name)

        if sources := self._called(name):
            return [(source, partial(whole, source)) for source in sources]
        if (numbered := re.fullmatch(r"(.+)#(\d{1,9})", name)) and (sources := self._called(numbered[1])):
            return [(source, partial(whole, source, index=int(numbered[2]))) for source in sources]
        holders = [
            path for path, names in self._inner_names.items() if name.casefold() in map(str.casefold, names)
        ]
        if holders:
            return [(path, partial(inner, path)) for path in holders]
        if near := self._nearly(name):
            self.warnings.append(f"{name} is taken for {' or '.join(near)}")
            return [reader for each in near for reader in self._readers(each)]
        if (number := taillard.number_of(as_taillard(name), self._first)) is None:
            return []
        if self._has_files:
            self.warnings.append("names that no file has, such as ta051, are taken for Taillard's flow shops")
        if not self._first:
            self.warnings.append("a name ends in _0, so Taillard's instances of each size are counted from 0")
        return [(name, partial(whole, f"{examples.BENCHMARK_PREFIX}ta{number:03}"))]

    def instance(self, name: str) -> Instance:
        """Raises `InputError` unless the name stands for exactly one instance."""
        found: dict[str, tuple[Any, Instance]] = {}
        errors = []
        for source, reader in self._readers(name):
            try:
                for instance in reader():
                    words = {"name": "", "steps": None, "descriptions": None}
                    content = jsontext.dumps({**instance.to_json(), **words})
                    found.setdefault(content, (source, instance))
            except InputError as error:
                errors.append(re.sub(r"choose one with --index.*", f"name one as {name}#K", str(error)))
        if not found and errors:
            raise InputError(errors[0])
        if not found:
            raise NotFound(f"no file has this name{self._offer(name)}")
        (first, instance), *others = found.values()
        if others:
            raise InputError(f"the name fits different instances: {first} and {others[0][0]}")
        return instance
