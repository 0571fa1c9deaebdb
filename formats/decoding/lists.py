"""Lists with no header: rows of operations, a matrix of starts, orders, or a sequence and its machines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from schedcert.formats.decoding.orders import NoOrdersError, orders_schedule
from schedcert.formats.decoding.schedule_machines import sound_rows
from schedcert.formats.decoding.schedule_rows import table_schedule
from schedcert.formats.decoding.sequences import listed_operations, sequence_schedule, step_counts
from schedcert.formats.grids import cells
from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import InputError
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled

_TUPLES = (
    ("job", "stage", "machine", "start", "end"),
    ("job", "stage", "start", "end"),
    ("job", "stage", "machine", "start"),
    ("job", "machine", "start", "end"),
    ("job", "stage", "start"),
    ("job", "machine", "start"),
)
_SINGLE_TUPLES = (("job", "start", "end"), ("job", "start"))


class NoListsError(InputError):
    """No reading fits."""


@dataclass(frozen=True)
class Lists:
    """`labels` are the rows' own names, if they have any."""

    shop: Workshop
    rows: list[list[Cell]]
    labels: list[Name] | None = None
    separator: str = ""
    from_python: bool = False

    def _timed(
        self, roles: tuple[str, ...], rows: list[list[Cell]], numbers: list[int], note: str
    ) -> Schedule:
        pairs = zip(roles, zip(*rows, strict=True), strict=True)
        table = Table([Column(role, list(own), role, role) for role, own in pairs], numbers, self.separator)
        schedule = table_schedule(self.shop, table, from_python=self.from_python)
        return replace(schedule, notes=(note, *schedule.notes))

    def as_tuples(self, roles: tuple[str, ...]) -> Schedule:
        if self.labels is not None or {len(row) for row in self.rows} != {len(roles)}:
            raise NoListsError(f"expected rows of {len(roles)}")
        words = ", ".join(roles).replace("stage", self.shop.key_fields[-1])
        return self._timed(roles, self.rows, list(range(1, len(self.rows) + 1)), f"read as rows of {words}")

    def as_starts(self) -> Schedule:
        shop, rows, note = self.shop, self.rows, "read as a matrix of starts, with a row for each job"
        counts = step_counts(shop).tolist()
        if len(rows) == max(counts) != len(counts) and {len(row) for row in rows} == {len(counts)}:
            rows, note = [list(row) for row in zip(*rows, strict=True)], note.replace("row", "column")
        elif self.labels is not None and len(rows) == len(counts):
            jobs, _ = job_labels.positions(self.labels, shop.jobs, "job", str, from_python=self.from_python)
            rows = [row for _, row in sorted(dict(zip(jobs.tolist(), rows, strict=True)).items())]
        if len(rows) != len(counts) or max(map(len, rows)) != max(counts):
            raise NoListsError(f"expected {counted(len(counts), 'row')} of {counted(max(counts), 'start')}")
        # Whatever stands where there is no work only fills the matrix.
        keys = zip(shop.operations.job.tolist(), shop.operations.step.tolist(), strict=True)
        given = [(job, step, rows[job][step]) for job, step in keys if step < len(rows[job])]
        given = [each for each in given if each[2] is not None and each[2] not in DASHES]
        if not given:
            raise NoListsError("the matrix holds no starts")
        long: list[list[Cell]] = [
            [shop.jobs[job], shop.labels[-1][step], start] for job, step, start in given
        ]
        roles: tuple[str, ...] = ("job", "stage", "start")
        if len(shop.labels) == 1:
            roles, long = ("job", "start"), [row[::2] for row in long]
        return self._timed(roles, long, [job + 1 for job, _, _ in given], note)

    def as_orders(self) -> Schedule:
        if len(self.shop.labels) == 1:
            raise NoOrdersError("a single machine has one order")
        return orders_schedule(self.shop, self.rows, self.labels, from_python=self.from_python)

    def as_sequence(self) -> Schedule:
        """The sequence and the machines, of which either may come first."""
        if len(self.rows) != 2 or self.labels or listed_operations(self.shop, len(self.rows[0])) is None:
            raise NoListsError("expected a sequence and its machines")
        one, other = (cells.names(row, from_csv=True) for row in self.rows)
        try:
            return sequence_schedule(self.shop, one, other, from_python=self.from_python)
        except InputError as error:
            try:
                return sequence_schedule(self.shop, other, one, from_python=self.from_python)
            except InputError as second:
                raise (
                    second if "machines" in str(second) and "machines" not in str(error) else error
                ) from None

    def readings(self, key: str | None) -> list[tuple[str, Callable[[], Schedule]]]:
        """Each with the key of a dict that asks for it."""
        shop, is_single = self.shop, len(self.shop.labels) == 1
        found: list[tuple[str, Callable[[], Schedule]]] = [("orders", self.as_orders)]
        found += [("sequence", self.as_sequence)] * (has_choice(shop.operations) and not is_single)
        found += [
            ("rows", partial(self.as_tuples, each)) for each in (_SINGLE_TUPLES if is_single else _TUPLES)
        ]
        found += [("starts", self.as_starts)]
        return [(name, read) for name, read in found if key in (None, name)]


def _soundness(shop: Workshop, schedule: Schedule) -> float:
    """The share of the operations that have a row which agrees with their time, machine and route."""
    found, _ = shop.rows_as_choices(schedule.keys, schedule.machine)
    starts, lengths = (
        np.array(each.tolist(), dtype=object)
        for each in (
            Scaled(schedule.start, schedule.unit),
            Scaled(shop.durations_of(schedule.keys, schedule.machine), shop.unit),
        )
    )
    is_sound, rows = sound_rows(shop, schedule), np.flatnonzero(found >= 0)
    jobs = schedule.keys[0]
    rows = rows[np.lexsort(((starts if shop.operations.routing == "open" else found)[rows], jobs[rows]))]
    is_early = (jobs[rows[1:]] == jobs[rows[:-1]]) & (starts[rows[1:]] < (starts + lengths)[rows[:-1]])
    is_sound[rows[1:][is_early]] = False
    return float(is_sound[rows].sum()) / max(1, len(shop.operations))


def _facts(schedule: Schedule) -> list[tuple[object, ...]]:
    starts = Scaled(schedule.start, schedule.unit).tolist()
    return sorted(zip(*(each.tolist() for each in schedule.keys), starts, strict=True))


def decoded(versions: list[Lists], key: str | None = None) -> Schedule:
    """The one reading that fits best. `versions` are the same lists with and without labels."""
    shop, found, faults, misfits = versions[0].shop, [], [], []
    for name, read in (reading for lists in versions for reading in lists.readings(key)):
        try:
            schedule = read()
        except (NoOrdersError, NoListsError) as error:
            misfits.append(error)
        except InputError as error:
            faults.append((name, error))
        else:
            found.append((_soundness(shop, schedule), name, schedule))
    best = max((share for share, _, _ in found), default=0)
    # Lists of nothing but jobs, in the right number, are faulty orders sooner than faulty starts.
    if best < 1 and faults and faults[0][0] in ("orders", "sequence") and best <= 0.75:
        raise faults[0][1]
    if not found:
        if faults and (key or len(versions[0].rows) == len(shop.operations)):
            raise faults[0][1]
        raise misfits[0] if key in ("orders", "starts") else _no_reading(versions[0])
    (_, name, schedule), *rivals = (each for each in found if each[0] == best)
    for _, other, rival in rivals:
        if _facts(rival) != _facts(schedule):
            way_out = "give a header" if name == other else f"give a dict with the key {name!r} or {other!r}"
            readings = (
                each.notes[0].partition(":")[0].removeprefix("read as ") for each in (schedule, rival)
            )
            raise InputError(f"the lists could be {', or '.join(readings)}: {way_out}")
    return schedule


def _no_reading(lists: Lists) -> InputError:
    shop, widths = lists.shop, sorted({len(row) for row in lists.rows})
    found = f"{counted(len(lists.rows), 'row')} of {widths[0]}" + f" to {widths[-1]}" * (len(widths) > 1)
    rows = ", ".join((*shop.key_fields, *["machine"] * shop.has_machines, "start", "end"))
    others = ", a row of starts for each job, or an order for each machine or stage"
    return NoListsError(f"found {found} and no header: expected rows of {rows}{others * shop.has_machines}")
