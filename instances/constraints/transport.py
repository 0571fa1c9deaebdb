"""The time that a job needs to get from one machine, or stage, to the next."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from schedcert.instances.base import Name, counted, is_list, listed
from schedcert.instances.constraints.base import ListedConstraint, amount
from schedcert.instances.constraints.naming import Labels, Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import InputError, checked_keys, located, shown
from schedcert.instances.features import TRANSPORT
from schedcert.numeric.numbers import plain


def _by_station(given: Any, stations: Labels) -> Iterator[tuple[int, Any]]:
    """From an object whose keys are names, or a list with an entry for each station."""
    if isinstance(given, Mapping):
        positions = [stations.position(name) for name in given]
        if len(set(positions)) < len(positions):
            raise InputError(f"a {stations.noun} is named twice")
        return zip(positions, given.values(), strict=True)
    if not is_list(given):
        raise InputError(f"expected an object by the {stations.noun}s' names, or a list, not {shown(given)}")
    entries = listed(given, "it")
    if len(entries) != len(stations):
        raise InputError(f"a list of {len(entries)} for {counted(len(stations), stations.noun)}")
    return enumerate(entries)


@dataclass(frozen=True, eq=False)
class Transport(ListedConstraint):
    """`between` holds the times above 0, by the stations that the job goes from and to."""

    type = "transport"
    feature = TRANSPORT

    between: Mapping[tuple[int, int], Fraction]

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self:
        checked_keys(data, ("type", "times"))
        naming.require_machines("transport")
        stations = naming.stations
        between = {}
        with located("times"):
            for origin, row in _by_station(data["times"], stations):
                with located(f"from {naming.station_words(origin)}"):
                    for goal, cell in _by_station(row, stations):
                        time = Fraction(0) if cell is None else amount(cell, f"to {stations.names[goal]}")
                        if time:
                            between[origin, goal] = time
        return cls(dict(sorted(between.items())))

    def to_json(self, naming: Naming) -> dict[str, Any]:
        names = naming.stations.names
        rows: dict[Name, dict[Name, Any]] = {}
        for (origin, goal), time in self.between.items():
            rows.setdefault(names[origin], {})[names[goal]] = plain(time)
        return {"times": rows}

    def words(self, naming: Naming) -> str:
        return f"a job needs time to get from one {naming.stations.noun} to the next"

    def times(self) -> Iterable[Fraction]:
        return self.between.values()

    def add_to(self, rules: RulesBuilder) -> None:
        rules.add_transport(self.between)
