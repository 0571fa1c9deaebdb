"""The best known values that the user supplies, matched to the instances and held to their bounds."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from pathlib import PurePosixPath
from typing import Any

from schedcert.campaign.folder import Folder
from schedcert.formats.instance_names import as_taillard, first_of_a_size, spelt_alike
from schedcert.formats.tables.claims.best_known import BestKnown, read_best_known
from schedcert.instances.errors import few
from schedcert.instances.generators import taillard
from schedcert.numeric.numbers import text

Warn = Callable[[str], None]
INSTEAD = "the best found in the campaign is used"


def _without_extension(name: str) -> str:
    path, mark, index = name.partition("#")
    suffix = PurePosixPath(path).suffix
    return (path.removesuffix(suffix) if suffix[1:2].isalpha() else path) + mark + index


def _spellings(name: str) -> list[str]:
    """A campaign names namesakes by their paths, of which a table may give only the end."""
    parts = name.split("/")
    ends = ["/".join(parts[first:]) for first in range(max(1, len(parts) - 1))]
    return [spelling.casefold() for end in ends for spelling in (end, _without_extension(end))]


class _Names:
    """Those of a table, looked up as an audit looks up files."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self.by_spelling: dict[str, list[str]] = {}
        for name in self.names:
            for spelling in {name.casefold(), _without_extension(name).casefold()}:
                self.by_spelling.setdefault(spelling, []).append(name)
        self.first = first_of_a_size(self.names)

    def same_as(self, name: str) -> list[str]:
        found = next((self.by_spelling[each] for each in _spellings(name) if each in self.by_spelling), [])
        return [name] if name in found else found

    def near(self, name: str, stated: str | None) -> list[str]:
        """`stated` is its name inside its file, which a changed copy may have kept."""
        if alike := spelt_alike(name, self.names):
            return alike
        if stated and (alike := self.same_as(stated) or spelt_alike(stated, self.names)):
            return alike
        number = taillard.number_of(as_taillard(name))
        if number is None:
            return []
        return [each for each in self.names if taillard.number_of(as_taillard(each), self.first) == number]


def _matched(
    table: BestKnown, instances: list[str], stated: Mapping[str, str], warn: Warn
) -> dict[str, Fraction]:
    names = _Names(table.values)
    supplied = {}
    guessed = []
    missing = []
    unclear = []
    for instance in instances:
        rows = names.same_as(instance)
        if not rows and (rows := names.near(instance, stated.get(instance))):
            guessed.append(f"{rows[0]} for {instance}")
        values = {value for row in rows for value in table.values[row]}
        if len(values) == 1:
            supplied[instance] = values.pop()
        elif values:
            unclear.append(instance)
        else:
            missing.append(instance)
    if guessed:
        warn(f"{table.place}: took {few(guessed)}")
    if missing:
        warn(f"{table.place} has no value for {few(missing)}: {INSTEAD}")
    if unclear:
        warn(f"{table.place} has several values for {few(unclear)}: {INSTEAD}")
    return supplied


def supplied_values(
    given: Any, objectives: Mapping[str, str], warn: Warn, stated: Mapping[str, str] | None = None
) -> dict[str, Fraction]:
    """By instance. `objectives` has each instance's own, and `stated` its name inside its file."""
    supplied: dict[str, Fraction] = {}
    if given is None:
        return supplied
    for objective in dict.fromkeys(objectives.values()):
        instances = [name for name, own in objectives.items() if own == objective]
        supplied |= _matched(read_best_known(given, objective), instances, stated or {}, warn)
    return supplied


def possible_values(supplied: Mapping[str, Fraction], folder: Folder, warn: Warn) -> dict[str, Fraction]:
    """Those that no bound refutes."""
    possible = {}
    impossible = []
    beaten = []
    for name, value in supplied.items():
        reference = folder.references[name]
        if reference.bound is None:
            impossible.append(f"{name} (it has no schedule)")
        elif value < reference.bound[0] * (1 - reference.tolerance):
            impossible.append(f"{name} ({text(value)} is below the bound {text(reference.bound[0])})")
        else:
            possible[name] = value
            if folder.best.get(name, value) < value * (1 - reference.tolerance):
                beaten.append(f"{name} ({text(folder.best[name])} against {text(value)})")
    if impossible:
        warn(f"the best known value is impossible on {few(impossible)}: {INSTEAD}")
    if beaten:
        warn(
            f"the campaign beats the best known value on {few(beaten)}, so deviations may be negative. "
            "That is a record, or the value is old or for another problem"
        )
    return possible
