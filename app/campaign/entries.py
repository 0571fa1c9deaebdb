"""The instances and the methods of a campaign, from what the user named."""

import hashlib
import itertools
import os
import pickle
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from schedcert.formats.reading import read, read_all
from schedcert.instances import examples
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located, shown, unknown
from schedcert.numeric import jsontext
from schedcert.output.text import harmless
from schedcert.solving.choosing import choose
from schedcert.solving.methods import name_and_settings, problem_for
from schedcert.solving.own.function import OwnFunction
from schedcert.solving.own.method import Own, Survey
from schedcert.solving.own.naming import label_and_rest, own_method, with_settings
from schedcert.solving.own.program import OwnProgram
from schedcert.solving.routings import routing_notes
from schedcert.solving.schedule_reading import read_schedule

MAX_METHODS = 1000


@dataclass(frozen=True)
class Entry:
    """An instance, ready to be sent. `digest` tells whether its content has changed."""

    problem: str
    objective: str
    digest: str
    pickled: bytes
    # What a reader of the results should know of how the instance is taken.
    notes: tuple[str, ...] = ()
    decoding: tuple[str, ...] = ()
    # The names of our methods that take it.
    methods: tuple[str, ...] = ()
    # For those of them that stop where their paper did, after how many iterations.
    paper_iterations: Mapping[str, int] = field(default_factory=dict)
    # The file that holds it, if any, and the name that its reader gave it.
    path: str | None = None
    own_name: str = ""

    def paper_budget(self, method: str | Own) -> int | None:
        return self.paper_iterations.get(name_and_settings(method)[0]) if isinstance(method, str) else None


class _NamedInstance(NamedTuple):
    """`long_name` serves where several share the `short_name`. `path` is its file, if it has one."""

    short_name: str
    long_name: str
    instance: Instance
    path: str | None = None


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _from_file(path: str, reading: Mapping[str, Any]) -> Iterator[_NamedInstance]:
    found = read_all(path, **reading)
    stem = path if path.startswith(examples.PREFIX) else Path(path).stem
    stem = found[0].name if path.startswith(examples.BENCHMARK_PREFIX) else stem
    numbers = [re.fullmatch(rf"{re.escape(stem)}(#\d+)", instance.name) for instance in found]
    # The file's name can stand for only one of the instances that have names of their own.
    go_by_own_names = numbers.count(None) > 1
    for position, (instance, number) in enumerate(zip(found, numbers, strict=True), 1):
        if go_by_own_names:
            yield _NamedInstance(instance.name, f"{Path(path).as_posix()}#{position}", instance, path)
        else:
            suffix = number[1] if number else ""
            yield _NamedInstance(stem + suffix, Path(path).as_posix() + suffix, instance, path)


def _named(given: Any, reading: Mapping[str, Any], warn: Callable[[str], None]) -> Iterator[_NamedInstance]:
    if isinstance(given, Mapping) and "problem" not in given:
        for name, each in given.items():
            yield _NamedInstance(str(name), str(name), read(each, **reading))
        return
    is_one = _is_path(given) or isinstance(given, Instance | Mapping) or not isinstance(given, Iterable)
    for position, each in enumerate([given] if is_one else given, 1):
        if not _is_path(each):
            instance = read(each, **reading)
            name = instance.name or "instance"
            yield _NamedInstance(name, f"{name}#{position}", instance)
        elif not os.path.isdir(each):  # noqa: PTH112
            yield from _from_file(os.fsdecode(each), reading)
        else:
            for path in sorted(Path(each).glob("[!.]*")):
                try:
                    yield from _from_file(str(path), reading) if path.is_file() else ()
                except InputError as error:
                    warn(f"left out {error}")


def _decoding(instance: Instance) -> tuple[str, ...]:
    """What the reader of a bare job order says of its rule."""
    try:
        return read_schedule(instance, list(instance.labels[0])).notes if "job" in instance.key_fields else ()
    except InputError:
        return ()


def read_entries(
    given: Any, objective: str | None, reading: Mapping[str, Any], warn: Callable[[str], None]
) -> dict[str, Entry]:
    found = []
    for short, long, instance, path in _named(given, reading, warn):
        with located(short):
            own_objective = instance.objective_named(objective)
            table = problem_for(instance, own_objective)
        methods = tuple(method.name for method in table.methods)
        for warning in instance.warnings:
            warn(f"{short}: {warning}")
        # Labels and descriptions change no schedule, and the digests in older folders do not cover them.
        fields = {
            key: each for key, each in instance.to_json().items() if key not in ("steps", "descriptions")
        }
        content = jsontext.dumps({**fields, "name": ""})
        digest = hashlib.sha256("".join(content.split()).encode()).hexdigest()[:16]
        # This protocol keeps arrays read-only, which is how the kernels were compiled.
        pickled = pickle.dumps(instance, protocol=5)
        budgets = {
            method.name: method.paper_iterations for method in table.methods if method.paper_iterations
        }
        notes = routing_notes(instance)
        decoding = _decoding(instance)
        entry = Entry(instance.problem, own_objective, digest, pickled, notes, decoding, methods, budgets)
        found.append((short, long, replace(entry, path=path, own_name=instance.name)))
    uses = Counter(short for short, _, _ in found)
    entries: dict[str, Entry] = {}
    for short, long, entry in found:
        if (name := harmless(short if uses[short] == 1 else long)) in entries:
            raise InputError(f"the instance {shown(name)} is given twice")
        entries[name] = entry
    if not entries:
        raise InputError("a campaign needs at least one instance")
    return entries


def read_grid(specs: Iterable[str]) -> dict[str, list[str]]:
    """['w=0.5,0.9', 'c1=1,2'] as a dict of lists."""
    grid: dict[str, list[str]] = {}
    for spec in specs:
        name, sign, values = (part.strip() for part in spec.partition("="))
        if not (name and sign and values) or "=" in values:
            raise InputError(f"--grid is written NAME=A,B,..., once for each setting, not {shown(spec)}")
        if name in grid:
            raise InputError(f"the setting {shown(name)} is given twice")
        grid[name] = [value.strip() for value in values.split(",")]
    return grid


def _specs(methods: Any, programs: Mapping[str, Own]) -> Iterator[Any]:
    if isinstance(methods, Mapping):
        for name, function in methods.items():
            if isinstance(function, str):
                own = own_method(function, programs)
                yield replace(own, name=str(name), spelling=function.strip()) if own else f"{name}={function}"
            elif callable(function):
                yield OwnFunction.of(function, str(name))
            else:
                raise InputError(f"in a dict of methods, {shown(name)} must name a function or a method")
        return
    for each in methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]:
        if isinstance(each, Mapping):
            yield from _specs(each, programs)
            continue
        # A comma inside brackets belongs to settings or to a label, and parts no methods.
        for spec in re.split(r",(?![^\[\]]*\]|[^()]*\))", each) if isinstance(each, str) else [each]:
            yield own_method(spec, programs) or spec


def _ours(spec: str, problems: Iterable[str], params: Mapping[str, Any]) -> str:
    labels = [choose(problem, spec, params).label for problem in sorted(problems)]
    return labels[0]


def _label(method: str | Own, title: str | None, varied: list[str]) -> str:
    """The user's title stands for a method with its settings, but for those that a grid varies."""
    if isinstance(method, Own) or title is None:
        return method if isinstance(method, str) else method.label
    listed = ",".join(f"{name}={name_and_settings(method)[1][name]}" for name in varied)
    return f"{title}[{listed}]" if listed else title


def definition(label: str, method: str | Own) -> list[str] | None:
    """What a label stands for, where it does not say so itself: a program's arguments, or a method."""
    if isinstance(method, str):
        return None if method == label else [method]
    words = [*[method.spelling] * bool(method.spelling), *getattr(method, "arguments", ())]
    return words or None


def read_methods(
    methods: Any,
    commands: Mapping[str, Any],
    grid: Mapping[str, Any],
    problems: set[str],
    survey: Callable[[Own], Survey],
) -> dict[str, str | Own]:
    """Each method by its label. A setting of the grid applies to those that have it and leave it open."""
    programs = {name: OwnProgram.of(name, command) for name, command in commands.items()}
    specs = [] if methods is None else list(_specs(methods, programs))
    named = {
        name_and_settings(spec.spelling)[0] if spec.spelling else spec.name
        for spec in specs
        if isinstance(spec, OwnProgram)
    }
    specs += [program for name, program in programs.items() if name not in named]
    axes = {
        name: list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        for name, values in grid.items()
    }
    found: dict[str, str | Own] = {}
    unused = set(axes)
    for given in specs:
        title, spec = label_and_rest(given) if isinstance(given, str) else (None, given)
        if isinstance(spec, Own):
            free = survey(spec).settings - set(spec.settings)
        else:
            free = frozenset.intersection(*(frozenset(choose(each, spec).settings) for each in problems))
            free -= set(name_and_settings(spec)[1])
        varied = [name for name in axes if name in free and axes[name]]
        unused -= set(varied)
        for values in itertools.product(*(axes[name] for name in varied)):
            params = dict(zip(varied, values, strict=True))
            method = with_settings(spec, params) if isinstance(spec, Own) else _ours(spec, problems, params)
            if (label := harmless(_label(method, title, varied))) in found:
                raise InputError(f"the method {shown(label)} is given twice")
            if len(found) == MAX_METHODS:
                raise InputError(f"a campaign compares at most {MAX_METHODS} methods and settings")
            found[label] = method
    if not found:
        raise InputError("name the methods to compare with --methods, or give a --program")
    if unused:
        raise InputError(f"none of the methods has a setting {shown(min(unused))} that is still to be set")
    return found


def require_taken(methods: Iterable[str | Own], entries: Mapping[str, Entry]) -> None:
    """Refuse, before any run, a method of ours that is not one for some instance."""
    for method in (name_and_settings(each)[0] for each in methods if isinstance(each, str)):
        for name, entry in entries.items():
            if method not in entry.methods:
                with located(name):
                    raise unknown(f"{entry.problem} method", method, entry.methods)
