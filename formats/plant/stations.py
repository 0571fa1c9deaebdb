"""An instance's stages or machines, by the names that another table gives them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from schedcert.formats.plant_records import MachineRow
from schedcert.formats.tables.vocabulary import bare_key, key, without_unit
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.workshop import Workshop

_NUMBERED = re.compile(r"(.*?)[\s_/#.-]*(?:m|machine)?[\s_#.-]*(\d{1,6})", re.I)
EVERY_MACHINE = ("all", "allmachines", "plant", "alle")


class MachinePosition(NamedTuple):
    """A station, and one of its machines or None for all."""

    station: int
    machine: int | None = None


class Stations:
    def __init__(self, instance: Workshop) -> None:
        naming = instance.naming
        self.noun = naming.stations.noun
        self.names = [str(name).strip() for name in naming.stations.names]
        self.counts = naming.machine_counts
        self.is_single = not instance.has_machines
        self._exact = {name: at for at, name in enumerate(self.names)}
        # Case, spacing and a stage's unit make no difference, unless only they tell two apart.
        alike: dict[str, list[int]] = {}
        for at, name in enumerate(self.names):
            for spelt in {key(name), bare_key(name)}:
                alike.setdefault(spelt, []).append(at)
        self._loose = {spelt: found[0] for spelt, found in alike.items() if spelt and len(found) == 1}

    def position(self, name: str | None) -> int | None:
        return None if name is None else self._exact.get(name, self._loose.get(key(without_unit(name))))

    def _in_stage(self, row: MachineRow, stage: int, mates: list[str]) -> MachinePosition:
        """`mates` are the machines that the table lists for this stage."""
        assert self.counts is not None
        count = self.counts[stage]
        if row.name is None:
            return MachinePosition(stage)
        if all(mate.isdecimal() and 0 < int(mate[:9]) <= count for mate in mates):
            return MachinePosition(stage, int(row.name) - 1 if count > 1 else None)
        if len(mates) != count:
            raise InputError(
                f"{row.place}: stage {self.names[stage]} has {counted(count, 'machine')}, but "
                f"{few(list(map(shown, mates)), 4)} {'are' if mates[1:] else 'is'} listed. List them all, or "
                "give their number with --machines"
            )
        return MachinePosition(stage, mates.index(row.name) if count > 1 else None)

    def _by_number(self, name: str) -> MachinePosition | None:
        """'Weld 2', or in a shop of one stage 'M2'."""
        found = _NUMBERED.fullmatch(name[:200])
        if not found or self.counts is None:
            return None
        stage = 0 if len(self.names) == 1 and not found[1] else self.position(found[1])
        if stage is None or not 0 < int(found[2]) <= self.counts[stage]:
            return None
        return MachinePosition(stage, int(found[2]) - 1 if self.counts[stage] > 1 else None)

    def _place(self, row: MachineRow, mates: list[str]) -> MachinePosition | None:
        centre = self.position(row.centre)
        if self.counts is not None and centre is not None:
            return self._in_stage(row, centre, mates)
        if self.counts is not None and len(self.names) == 1 and (place := self._by_number(row.name or "")):
            return place
        if (own := self.position(row.name)) is not None:
            return MachinePosition(own)
        if centre is not None and len(mates) > 1:
            raise InputError(
                f"{row.place}: {shown(row.centre)} has the machines {few(list(map(shown, mates)), 4)}, but "
                "the jobs name it as one. Give each operation a row for each machine that may do it"
            )
        return (
            MachinePosition(centre) if centre is not None else self._by_number(row.name or row.centre or "")
        )

    def places(self, rows: list[MachineRow]) -> Iterator[tuple[MachineRow, list[MachinePosition]]]:
        """Each row with what it speaks of: nothing, if the instance has no such machine."""
        mates: dict[str | None, list[str]] = {}
        for row in rows:
            if row.name is not None and row.name not in mates.setdefault(row.centre, []):
                mates[row.centre].append(row.name)
        named = list(dict.fromkeys(row.name or row.centre or "" for row in rows))
        named = [name for name in named if key(name) not in EVERY_MACHINE]
        if self.is_single and len(named) > 1:
            raise InputError(
                f"it lists {few(list(map(shown, named)), 4)}, but the jobs have a single machine"
            )
        is_one_stage = self.counts is not None and len(self.names) == 1
        for row in rows:
            name = row.name or row.centre or ""
            place = MachinePosition(0) if self.is_single else self._place(row, mates.get(row.centre, []))
            if place is None and name not in named:
                yield row, [MachinePosition(station) for station in range(len(self.names))]
            elif place is None and is_one_stage and row.name is not None:
                yield row, [self._in_stage(row, 0, named)]
            else:
                yield row, [] if place is None else [place]
