"""Lists with no header: rows of operations, a matrix of times, orders, or a sequence and its machines."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations

from schedcert.formats.decoding.choices import MATRIX_FORMS
from schedcert.formats.decoding.factories import WAYS_TO_GIVE_FACTORIES, factory_orders, has_factories
from schedcert.formats.decoding.factory_lists import order_and_factories
from schedcert.formats.decoding.headings import TIME_ROLES, field_name
from schedcert.formats.decoding.matrices import (
    NoListsError,
    bare_matrix,
    column_count,
    has_columns_by_machine,
)
from schedcert.formats.decoding.orders import NoOrdersError, orders_schedule
from schedcert.formats.decoding.readings import (
    Attempt,
    Reading,
    Readings,
    columns_option,
    form_option,
    with_first_note,
)
from schedcert.formats.decoding.schedule_rows import timed_rows
from schedcert.formats.decoding.sequences import listed_operations, sequence_schedule
from schedcert.formats.grids import cells
from schedcert.formats.grids.cells import Cell
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import InputError
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop

Roles = tuple[str, ...]
_USUAL_ROWS = (
    ("job", "stage", "machine", "start", "end"),
    ("job", "stage", "start", "end"),
    ("job", "stage", "machine", "start"),
    ("job", "machine", "start", "end"),
    ("job", "stage", "start"),
    ("job", "machine", "start"),
)
_USUAL_FACTORY_ROWS = (
    ("job", "stage", "machine", "factory", "start", "end"),
    ("job", "stage", "factory", "start", "end"),
    ("job", "stage", "factory", "start"),
)
_USUAL_SINGLE_ROWS = (("job", "start", "end"), ("job", "start"))
_TIMES = (
    ("start",),
    ("end",),
    ("start", "end"),
    ("start", "p"),
    ("p", "start"),
    ("p", "end"),
    ("start", "p", "end"),
    ("start", "end", "p"),
    ("p", "start", "end"),
)


def _all_rows(shop: Workshop) -> list[Roles]:
    """Each order of what names an operation, with each kind of times before or after it."""
    place = "factory" if has_factories(shop) else "machine"
    fields = ("job", "stage", place) if len(shop.labels) > 1 else ("job",)
    keys = [each for count in (1, 2, 3) for each in permutations(fields, count) if "job" in each]
    rows = [(*key, *times) for key in keys for times in _TIMES]
    rows += [(*times, *key) for key in keys for times in _TIMES if len(times) > 1]
    # With one time, little could refute a reading, so an operation's number never comes before its job.
    return [
        roles
        for roles in rows
        if "stage" not in roles
        or roles.index("job") < roles.index("stage")
        or len(set(roles) & set(TIME_ROLES)) > 1
    ]


@dataclass(frozen=True)
class BareLists:
    """`labels` are the rows' own names, if they have any. `left_out` is a line that is no part of them."""

    shop: Workshop
    rows: list[list[Cell]]
    labels: list[Name] | None = None
    separator: str = ""
    from_python: bool = False
    left_out: str = ""

    @cached_property
    def _widths(self) -> set[int]:
        return {len(row) for row in self.rows}

    @cached_property
    def _columns(self) -> list[list[Cell]]:
        return [list(column) for column in zip(*self.rows, strict=True)]

    def as_rows(self, roles: Roles) -> Reading:
        if self.labels is not None or self._widths != {len(roles)}:
            raise NoListsError(f"expected rows of {len(roles)}")
        columns = [Column(role, own, role, role) for role, own in zip(roles, self._columns, strict=True)]
        table = Table(columns, list(range(1, len(self.rows) + 1)), self.separator)
        used: dict[str, Column] = {}
        schedule = timed_rows(self.shop, table, used, from_python=self.from_python)
        if len(set(used.values())) < len(columns):
            raise NoListsError(f"expected rows of {len(roles)}")
        fields = [field_name(self.shop, role) for role in roles]
        words = f"rows of {', '.join(fields)}"
        schedule = with_first_note(schedule, f"read as {words}")
        return Reading(schedule, words, columns_option(fields), {"start", "end"} <= set(roles))

    def as_matrix(self, form: str, *, turned: bool) -> Reading:
        shop = self.shop
        jobs = list(range(shop.job_count))
        rows = self.rows
        if self.labels is not None and not turned and len(rows) == len(jobs):
            found, _ = job_labels.positions(self.labels, shop.jobs, "job", str, from_python=self.from_python)
            jobs = found.tolist()
        elif self.labels is not None and form.endswith("machine") and shop.machine_labels:
            found, _ = job_labels.positions(
                self.labels, shop.machine_labels, "machine", str, from_python=True
            )
            rows = [rows[at] for at in found.argsort().tolist()]
        return bare_matrix(shop, rows, jobs, self.separator, form, turned=turned)

    def as_orders(self) -> Reading:
        if len(self.shop.labels) == 1:
            raise NoOrdersError("a single machine has one order")
        if has_factories(self.shop):
            return self._as_factory_orders(self.shop)
        schedule = orders_schedule(self.shop, self.rows, self.labels, from_python=self.from_python)
        return Reading(schedule, "an order for each machine or stage", form_option("orders"))

    def _as_factory_orders(self, shop: ShopInstance) -> Reading:
        count = sum(cell is not None for row in self.rows for cell in row)
        if abs(count - shop.job_count) > 1:
            raise NoOrdersError(
                f"expected each of {counted(shop.job_count, 'job')} once, found {count} entries"
            )
        schedule = factory_orders(shop, self.rows, self.labels, from_python=self.from_python)
        return Reading(schedule, "a job order for each factory", form_option("orders"))

    def _as_order_and_factories(self, shop: ShopInstance) -> Reading:
        if len(self.rows) != 2 or self._widths != {shop.job_count}:
            raise NoListsError("expected a job order, and each job's factory")
        order, factories = sorted(self.rows, key=lambda row: -len(set(row)))
        schedule = order_and_factories(shop, order, factories, from_python=self.from_python)
        return Reading(schedule, "a job order and each job's factory", form_option("sequence"))

    def as_sequence(self) -> Reading:
        """The sequence and the machines, of which either may come first."""
        if has_factories(self.shop):
            return self._as_order_and_factories(self.shop)
        if len(self.rows) != 2 or self.labels or listed_operations(self.shop, len(self.rows[0])) is None:
            raise NoListsError("expected a sequence and its machines")
        one, other = (cells.names(row, from_csv=True) for row in self.rows)
        try:
            schedule = sequence_schedule(self.shop, one, other, from_python=self.from_python)
        except InputError as error:
            try:
                schedule = sequence_schedule(self.shop, other, one, from_python=self.from_python)
            except InputError as second:
                # The attempt that failed on the machines had found the right sequence.
                came_further = "machines" in str(second) and "machines" not in str(error)
                raise (second if came_further else error) from None
        return Reading(schedule, "a sequence and its machines", form_option("sequence"))

    def _is_turned(self, form: str) -> bool:
        """Whether its shape shows that each job has a column."""
        width = column_count(self.shop, form.endswith("machine"))
        return len(self.rows) == width != self.shop.job_count and self._widths == {self.shop.job_count}

    def attempts(self) -> list[tuple[str, bool, Attempt]]:
        """Each with its form, and whether it is a usual one."""
        shop = self.shop
        is_single = len(shop.labels) == 1
        found: list[tuple[str, bool, Attempt]] = [("orders", True, self.as_orders)]
        if has_choice(shop.operations) and not is_single:
            found.append(("sequence", True, self.as_sequence))
        usual_rows: tuple[Roles, ...] = _USUAL_SINGLE_ROWS if is_single else _USUAL_ROWS
        if has_factories(shop):
            usual_rows = _USUAL_FACTORY_ROWS
        for roles in dict.fromkeys((*usual_rows, *_all_rows(shop))):
            if roles in usual_rows or self._widths == {len(roles)}:
                found.append(("rows", roles in usual_rows, partial(self.as_rows, roles)))
        for form in MATRIX_FORMS:
            found.append(
                (form, form == "starts", partial(self.as_matrix, form, turned=self._is_turned(form)))
            )
        if self._widths == {len(self.rows)}:
            found += [
                (f"turned {form}", False, partial(self.as_matrix, form, turned=True)) for form in MATRIX_FORMS
            ]
        return [(form, is_usual, partial(self._noted, attempt)) for form, is_usual, attempt in found]

    def _noted(self, attempt: Attempt) -> Reading:
        reading = attempt()
        if not self.left_out:
            return reading
        notes = (*reading.schedule.notes, f"the line {self.left_out!r} was left out")
        return replace(reading, schedule=replace(reading.schedule, notes=notes))


def decoded(versions: list[BareLists], form: str | None = None, *, is_outright: bool = False) -> Readings:
    """`versions` are the same lists with and without labels.

    A `form` that a key names still leaves open which way a matrix lies, unless it `is_outright`.
    """
    shop = versions[0].shop
    usual = []
    rivals = []
    faults = []
    misfits = []
    for name, is_usual, attempt in (each for lists in versions for each in lists.attempts()):
        if name.endswith("machine") and name != form and not has_columns_by_machine(shop):
            continue
        if form and (name != form if is_outright else form not in name):
            continue
        if not is_usual and (name != form or form == "rows"):
            rivals.append(attempt)
            continue
        try:
            usual.append(attempt())
        except (NoOrdersError, NoListsError) as error:
            misfits.append(error)
        except InputError as error:
            faults.append((name, error))
    if is_outright and form != "rows" and usual:
        return Readings.outright(usual[0].schedule)
    if form in MATRIX_FORMS:
        # The key says what the numbers are, so a verdict on them is no guess.
        usual = [Reading(each.schedule) for each in usual]
    fault = None
    # Lists of nothing but jobs, in the right number, are more likely faulty orders than faulty starts.
    are_faulty_orders = faults and faults[0][0] in ("orders", "sequence")
    is_form_plain = form or len(versions[0].rows) == len(shop.operations)
    if are_faulty_orders or (faults and is_form_plain and not usual):
        fault = faults[0][1]
    elif not usual:
        fault = misfits[0] if misfits and form not in (None, "rows") else _no_reading(versions[0])
    return Readings(usual, rivals, fault)


def _no_reading(lists: BareLists) -> InputError:
    shop = lists.shop
    widths = sorted({len(row) for row in lists.rows})
    found = f"{counted(len(lists.rows), 'row')} of {widths[0]}" + f" to {widths[-1]}" * (len(widths) > 1)
    rows = ", ".join((*shop.key_fields, *["machine"] * shop.has_machines, "start", "end"))
    others = ", a row of starts for each job, or an order for each machine or stage"
    if has_factories(shop):
        return NoListsError(f"found {found} and no header: {WAYS_TO_GIVE_FACTORIES}")
    return NoListsError(
        f"found {found} and no header: expected rows of {rows}{others * shop.has_machines}. "
        "For other rows, --schedule-columns names each column in turn"
    )
