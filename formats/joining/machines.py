"""The machines of each work centre, and how many of each there are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.joining.keys import folded, listed_names, nearest_hint
from schedcert.formats.joining.layout import PLURAL_MACHINES, STATIONS
from schedcert.formats.joining.sheets import Sheet, confirming
from schedcert.formats.joining.step_times import counts_in
from schedcert.formats.plant.side_tables import labels_in
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import Column, leaving_out
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, few, shown

_UNLIMITED = re.compile(
    "unlimited|infinite|infinity|inf|nolimit|unconstrained|outside|external|outsourced|subcontract(?:ed|or)?|"
    "unbegrenzt|unendlich|extern|fremd|illimitee?|infinie?|ilimitad[oa]|illimitat[oa]|infinit[oa]|onbeperkt|"
    "obegransad|rajaton"
)
_AMOUNT_OF_WORK = re.compile(r"[/%]|\b(?:h|hrs?|hours?|min|per|pcs|kg|std)\b")
# Capacities that are all above this look like hours a day, or percentages.
_USUAL_CAPACITY = 6


@dataclass(eq=False)
class ListedMachine:
    """A `capacity` of None has no limit. Its `row` is the first on the `sheet` that lists it."""

    name: str
    centres: list[str] = field(default_factory=list)
    capacity: int | None = 1
    sheet: Sheet | None = None
    row: int = 0

    def names_for(self, job: Name) -> list[str]:
        """The instance's machines that may do this job's work. With no limit, the job has one to itself."""
        if self.capacity is None:
            return [f"{self.name} ({job})"]
        if self.capacity == 1:
            return [self.name]
        return [f"{self.name} #{at + 1}" for at in range(self.capacity)]


def _is_unlimited(cell: Cell) -> bool:
    return cell == "\u221e" or (isinstance(cell, str) and bool(_UNLIMITED.fullmatch(vocabulary.key(cell))))


def _capacity_column(sheet: Sheet) -> Column | None:
    """'Capacity (h/day)' counts no machines, and nor does one beside a column of such units."""
    units = [
        each for each in sheet.filled(None) if re.search("unit|uom|einheit", vocabulary.key(each.heading))
    ]
    beside = " ".join(str(cell) for each in units for cell in set(each.cells))
    for column in sheet.filled("capacity") or sheet.filled("quantity"):
        is_amount = _AMOUNT_OF_WORK.search(f"{column.heading} {beside}".casefold())
        if column.named or not is_amount:
            return column
    return None


def _capacities(sheet: Sheet) -> dict[int, int | None]:
    """By row, those that are given."""
    column = _capacity_column(sheet)
    if column is None:
        return {}
    sheet.taken[column] = "capacity"
    found: dict[int, int | None] = {row: None for row, cell in enumerate(column.cells) if _is_unlimited(cell)}
    plain = Column(column.heading, [cell if is_number(cell) else None for cell in column.cells], column.place)
    for row, (cell, count) in enumerate(zip(column.cells, counts_in(sheet, plain, "capacity"), strict=True)):
        if count is not None and count.denominator == 1:
            found[row] = int(count)
        elif cell not in (None, *DASHES) and row not in found:
            fault = f"{sheet.place(column, row)}: {shown(cell)} is no number of machines, nor 'unlimited'"
            raise ColumnDoubt(fault, [leaving_out(column)])
    if not column.named and min(filter(None, found.values()), default=0) > _USUAL_CAPACITY:
        sheet.doubt(
            f"{column.label} on {sheet.label} was read as numbers of machines, not as hours or percentages",
            [leaving_out(column), confirming(column, "capacity")],
        )
    return found


def _name_column(sheet: Sheet, role: str, wanted: set[str]) -> Column | None:
    """Of a code and a name, the one that the routings use."""
    columns = sheet.filled(role)
    column = max(columns, key=lambda each: len(wanted & set(map(folded, each.cells))), default=None)
    sheet.take({role: column})
    return column


def _listed(sheet: Sheet, wanted: set[str]) -> Iterator[ListedMachine]:
    """A machine may have several rows. A row with only a work centre stands for it, if it has no machines."""
    column = _name_column(sheet, "machine", wanted)
    names = labels_in(sheet, column)
    may_list = column is not None and vocabulary.bare_key(column.heading) in PLURAL_MACHINES
    centres = labels_in(sheet, _name_column(sheet, "centre", wanted))
    capacities = _capacities(sheet)
    found: dict[str, ListedMachine] = {}
    first_row: dict[tuple[Cell, ...], int] = {}
    cells = [listed_names(name, set()) if name and may_list else [name] for name in names]
    for row, name in ((row, name) for row, own in enumerate(cells) for name in own):
        centre = centres[row]
        if (label := name or centre) is None:
            continue
        machine = found.setdefault(
            folded(label), ListedMachine(label, [], capacities.get(row, 1), sheet, row)
        )
        if capacities.get(row, machine.capacity) != machine.capacity:
            raise InputError(f"{sheet.row_place(row)}: {shown(label)} has another capacity on an earlier row")
        is_copy = first_row.setdefault(tuple(column.cells[row] for column in sheet.columns), row) != row
        if is_copy or label != machine.name or (machine.row != row and row in capacities):
            sheet.warnings.append(
                f"{sheet.row_place(row)}: {shown(label)} is listed again, but is one machine"
            )
        if name and centre:
            machine.centres += [each for each in listed_names(centre, wanted) if each not in machine.centres]
    yield from found.values()


class Machines:
    """With no sheet that lists them all, each name in the routings is one machine."""

    def __init__(self, routing: Sheet, rosters: list[Sheet]) -> None:
        self._routing = routing
        columns = routing.filled(*STATIONS, "alternative")
        wanted = {folded(cell) for column in columns for cell in set(column.cells) if cell is not None}
        listed = [machine for sheet in rosters for machine in _listed(sheet, wanted)]
        self.by_centre: dict[str, list[ListedMachine]] = {}
        self.by_name: dict[str, ListedMachine] = {}
        # By column of the routing, the names that no sheet lists.
        self.unlisted: dict[Column, list[str]] = {}
        for machine in sorted(listed, key=lambda each: not each.centres):
            is_group = not machine.centres and folded(machine.name) in self.by_centre
            if not is_group and self.by_name.setdefault(folded(machine.name), machine) is machine:
                for centre in machine.centres:
                    self.by_centre.setdefault(folded(centre), []).append(machine)
            elif machine.sheet and machine.capacity not in (1, len(self.named(machine.name))):
                place = machine.sheet.row_place(machine.row)
                routing.warnings.append(
                    f"{place}: this capacity was not used, since other rows list the machines"
                )
        # A sheet of nothing but hours may leave out the machines that keep the plant's.
        self.rosters = [sheet for sheet in rosters if {"machine", "centre"} <= set(sheet.taken.values())]
        self.rosters += [
            each for each in rosters if "capacity" in each.taken.values() and each not in self.rosters
        ]
        self.known = {*self.by_name, *self.by_centre}

    def named(self, name: str, *, is_machine: bool = False) -> list[ListedMachine]:
        """A work centre's machines, or the one machine. A name that is both means what its heading says."""
        own = [self.by_name[folded(name)]] if folded(name) in self.by_name else []
        group = self.by_centre.get(folded(name), [])
        return (own or group) if is_machine else (group or own)

    def _stranger(self, name: str, column: Column, place: str) -> ListedMachine:
        if self.rosters:
            listed = [each for machine in self.by_name.values() for each in (machine.name, *machine.centres)]
            sheets = " or ".join(sheet.label for sheet in self.rosters)
            raise InputError(
                f"{place}: {shown(name)} has no machine on {sheets}{nearest_hint(name, listed)}. Give it a "
                "row there, with the capacity 'unlimited' if the work is done outside"
            )
        machine = ListedMachine(name)
        self.by_name[folded(name)] = machine
        self.unlisted.setdefault(column, []).append(name)
        return machine

    def in_cell(self, column: Column, row: int, label: str) -> list[ListedMachine]:
        """All that a cell of the routing offers, but for those with a capacity of 0."""
        place = self._routing.place(column, row)
        names = listed_names(label, self.known)
        if len(names) > 1 and not self.rosters:
            self._routing.warnings.append(f"{shown(label)} was read as a choice of machines")
        found = []
        for name in names:
            listed = self.named(name, is_machine=column.role == "machine")
            found += listed or [self._stranger(name, column, place)]
        if all(machine.capacity == 0 for machine in found):
            raise InputError(f"{place}: {few([shown(each.name) for each in found])} has a capacity of 0")
        return [machine for machine in found if machine.capacity != 0]
