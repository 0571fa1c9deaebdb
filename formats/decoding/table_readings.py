"""The readings of a schedule's table that has a header."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

from schedcert.formats.decoding import schedule_by_job
from schedcert.formats.decoding.choices import MATRIX_FORMS, ORDER_FORMS, ScheduleChoices
from schedcert.formats.decoding.dates import Dates, take_dates, with_edited_dates
from schedcert.formats.decoding.factories import has_factories
from schedcert.formats.decoding.factory_lists import row_orders
from schedcert.formats.decoding.headings import (
    TIME_ROLES,
    field_name,
    is_vague,
    may_matter,
    named_columns,
    settle_roles,
)
from schedcert.formats.decoding.lists import BareLists
from schedcert.formats.decoding.matrices import HeadedMatrix, headed_matrices
from schedcert.formats.decoding.readings import (
    Attempt,
    Reading,
    Readings,
    form_option,
    possible,
    with_first_note,
)
from schedcert.formats.decoding.row_orders import order_schedule
from schedcert.formats.decoding.schedule_rows import missing, timed_rows
from schedcert.formats.decoding.schedule_times import in_instances_unit
from schedcert.formats.decoding.setup_starts import after_setups
from schedcert.formats.grids.cells import counts_up, is_number, names
from schedcert.formats.tables import job_labels
from schedcert.formats.tables.table import Column, Table, meanings
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, few
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import exact


@dataclass(frozen=True)
class _HeadedTable:
    instance: Instance
    table: Table
    dates: Dates
    choices: ScheduleChoices

    def _filled(self, *roles: str | None) -> list[Column]:
        return [column for column in self.table.having(*roles) if not column.is_empty()]

    def _vague(self) -> list[Column]:
        """The columns of times whose headings do not say which, and were not the instance's either."""
        is_known = self.instance.provenance.field_of
        return [each for each in self._filled(*TIME_ROLES) if is_vague(each) and not is_known(each.heading)]

    def _with_unread_named(self, schedule: Schedule, read: list[Column], table: Table) -> Schedule:
        unread = [column.label for column in table.columns if column not in read and may_matter(column)]
        if not unread or self.choices.are_outright:
            return schedule
        warning = (
            f"the schedule was judged without {few(unread)}: "
            "--schedule-columns says what a column holds, or leaves it out"
        )
        return replace(schedule, warnings=(*schedule.warnings, warning))

    def _explained(self, schedule: Schedule, used: dict[str, Column], table: Table) -> Schedule:
        if table.ignored or any(
            key(column.heading) not in (key(column.role or ""), *used) or column not in used.values()
            for column in table.columns
        ):
            line = "the schedule was " + table.understood(meanings(used), list(used.values()))
            schedule = with_first_note(schedule, line)
        # What a heading names and the reading does not need, such as a job's time, is no surprise.
        known = table.having("position", "p", *["machine"] * (not self.instance.has_machines))
        return self._with_unread_named(schedule, [*used.values(), *known], table)

    def _timed(self, table: Table) -> Schedule:
        used: dict[str, Column] = {}
        from_python = self.choices.from_python
        schedule = timed_rows(self.instance, table, used, from_python=from_python)
        schedule = with_edited_dates(self.instance, table, schedule, self.dates, from_python=from_python)
        return self._explained(schedule, used, table)

    def _with_roles(self, roles: dict[Column, str]) -> Reading:
        columns = [replace(each, role=roles.get(each, each.role)) for each in self.table.columns]
        words = ", ".join(
            f"{field_name(self.instance, role)}s in {each.label}" for each, role in roles.items()
        )
        schedule = self._timed(replace(self.table, columns=columns))
        has_start_and_end = {"start", "end"} <= {column.role for column in columns}
        return Reading(schedule, words, named_columns(self.instance, dict(roles)), has_start_and_end)

    def _other_roles(self, vague: list[Column]) -> list[Attempt]:
        """Each other way to deal out the roles of times that no plain heading has taken."""
        taken = {column.role for column in self._filled(*TIME_ROLES) if column not in vague}
        ways = permutations([role for role in TIME_ROLES if role not in taken], len(vague))
        return [
            partial(self._with_roles, dict(zip(vague, roles, strict=True)))
            for roles in ways
            if list(roles) != [column.role for column in vague] and {*roles, *taken} != {"p"}
        ]

    def _in_typed_unit(self) -> list[Attempt]:
        """An instance typed in hours may count in minutes. Its schedule's bare numbers could be either."""
        timeline = self.instance.timeline
        bare = [column for column in self._filled(*TIME_ROLES) if column.unit is None]
        if not bare or timeline is None or timeline.typed_unit in (None, timeline.time_unit):
            return []
        unit = timeline.typed_unit
        columns = [replace(each, unit=unit) if each in bare else each for each in self.table.columns]
        return [lambda: Reading(self._timed(replace(self.table, columns=columns)), f"times in {unit}")]

    def _stages_as_machines(self) -> list[Attempt]:
        """A job shop has no stages, so a column of stages or tasks may count its machines."""
        if self.instance.machine_labels is None or self._filled("machine"):
            return []
        columns = [each for each in self._filled("stage") if key(each.heading).startswith(("stage", "task"))]
        return [partial(self._with_roles, {column: "machine"}) for column in columns]

    def _with_setups_inside(self) -> list[Attempt]:
        shop = self.instance
        if not isinstance(shop, Workshop) or not shop.operations.has_setups:
            return []
        return [lambda: after_setups(shop, self._timed(self.table))]

    def of_rows(self) -> Readings:
        vague = self._vague()
        if self.table.chosen:
            return Readings([Reading(self._timed(self.table))], self._in_typed_unit())
        rivals = self._in_typed_unit() + self._stages_as_machines() + self._with_setups_inside()
        if not vague:
            return Readings([Reading(self._timed(self.table))], rivals)
        usual = self._with_roles({column: str(column.role) for column in vague})
        return Readings([usual], self._other_roles(vague) + rivals)

    def as_order(self, job: Column, read: list[Column]) -> Schedule:
        """`read` are columns that only repeat the instance."""
        used: dict[str, Column] = {}
        table = replace(self.table, columns=[each for each in self.table.columns if each not in read])
        table.ignored = [*(column.label for column in read), *table.ignored]
        schedule = order_schedule(self.instance, table, job, used, from_python=self.choices.from_python)
        return self._explained(schedule, used, table)

    def _repeats_job_times(self, job: Column, column: Column) -> bool:
        """Whether it holds each job's whole time, as the instance has it."""
        shop = self.instance
        table = self.table
        if not isinstance(shop, Workshop) or not all(map(is_number, column.cells)):
            return False
        jobs, _ = job_labels.positions(
            table.names(job), shop.jobs, "job", table.row_place, from_python=self.choices.from_python
        )
        first = shop.operations.first
        totals = [int(shop.operations.shortest[first[at] : first[at + 1]].sum()) for at in jobs.tolist()]
        stated = in_instances_unit(shop.timeline, column, table.numbers([column])[0])
        return [total * shop.unit for total in totals] == list(map(exact, stated))

    def _doubts_of_order(self, job: Column) -> Iterator[str]:
        if len(job.cells) != len(self.instance.labels[0]) or self._filled("position"):
            return
        for column in self._filled("counter"):
            if column.heading and not counts_up(names(column.cells, from_csv=True)):
                option = named_columns(self.instance, {column: "position"})
                yield f"the jobs go in the order of their rows. To go by {column.label}, give {option}"
        is_plain = isinstance(self.instance, Workshop) and not self.instance.operations.is_flexible
        for column in self._filled("p") if is_plain else ():
            if all(map(is_number, column.cells)) and not self._repeats_job_times(job, column):
                yield f"the times in {column.label} are not the instance's, and were not used"

    def without_times(self, job: Column | None) -> Readings:
        """Numbers under an unknown heading may be starts, which must not pass for a mere order."""
        fault = missing(self.instance, self.table, "start")
        if job is None or "job" not in self.instance.key_fields:
            raise fault
        vague = [column for column in self._vague() if not self._repeats_job_times(job, column)]
        strangers = [each for each in self._filled(None) if each.has_numbers() and may_matter(each)]
        is_long = len(job.cells) > len(self.instance.labels[0])
        # So may be the instance's own table of operations, given by mistake.
        is_routing = is_long and self._filled("stage") and not self._filled("position")
        if not vague and not strangers and not is_routing:
            return Readings.outright(self.as_order(job, [])).noting(warnings=self._doubts_of_order(job))
        as_starts = [partial(self._with_roles, {each: "start"}) for each in (*vague, *strangers)[:5]]
        options = [each.option for each in possible(as_starts)]
        if any(possible([lambda: Reading(self.as_order(job, []))])):
            options.append(f"{form_option('order')} if the rows only give an order")
        advice = f". Give {', or '.join(options)}" if options else ""
        return Readings([], self._other_roles(vague) if vague else [], InputError(f"{fault}{advice}"))

    def _matrix(self, matrix: HeadedMatrix, role: str) -> Reading:
        reading = matrix.reading(role, self.choices.from_python)
        used = matrix.used + self._filled("factory")
        schedule = self._with_unread_named(reading.schedule, used + self._filled("position"), self.table)
        schedule = replace(schedule, warnings=(*schedule.warnings, *self.dates.warnings))
        if ignored := [each.label for each in self.table.columns if each not in used] + self.table.ignored:
            schedule = replace(schedule, notes=(*schedule.notes, f"ignored {few(ignored, 30)}"))
        return replace(reading, schedule=schedule)

    def of_stated_matrix(self, matrices: list[HeadedMatrix], form: str) -> Readings:
        by_machine = form.endswith("machine") and self.instance.machine_labels is not None
        role = form.partition("-")[0].removesuffix("s")
        for matrix in matrices:
            if matrix.by_machine == by_machine and (not matrix.says_its_times or role in matrix.columns):
                return Readings.outright(self._matrix(matrix, role).schedule)
        raise InputError(f"--schedule-form {form} does not apply: the table is no such matrix")

    def of_matrix(self, matrices: list[HeadedMatrix]) -> Readings:
        for matrix in matrices:
            if matrix.repeats_the_times(self.choices.from_python):
                warning = (
                    "the schedule's table only repeats the instance's times, so it was read as an order of "
                    f"the jobs: {form_option('order')} says so outright"
                )
                return Readings.outright(self.as_order(matrix.job, matrix.used[1:])).noting([], [warning])
        meant = [matrix for matrix in matrices if matrix.says_its_columns] or matrices
        if meant[-1].speaks_of("m"):
            meant.reverse()
        first = meant[0]
        if len(meant) == 1 and first.says_its_times:
            return Readings.outright(self._matrix(first, "start").schedule)
        roles = ("start",) if first.says_its_times else ("start", "end")
        usual, *rivals = (partial(self._matrix, matrix, role) for role in roles for matrix in meant)
        return Readings([usual()], [*rivals, *_unheaded(first, self.choices)])


def _unheaded(matrix: HeadedMatrix, choices: ScheduleChoices) -> list[Attempt]:
    """Labels with no heading above them may be a data frame's index, and its rows need not be jobs."""
    if matrix.job.heading or matrix.says_its_times:
        return []
    rows = [list(row) for row in zip(*(column.cells for column in matrix.used[1:]), strict=True)]
    lists = BareLists(matrix.shop, rows, None, matrix.table.separator, choices.from_python)
    attempts = [attempt for form, _, attempt in lists.attempts() if form.startswith(("turned", "orders"))]
    return [partial(_without_option, attempt) for attempt in attempts]


def _without_option(attempt: Attempt) -> Reading:
    return replace(attempt(), option="")


def _is_by_job(instance: Instance, table: Table, job: Column) -> bool:
    has_steps = isinstance(instance, Workshop) and len(instance.labels) > 1 and len(instance.labels[1]) > 1
    return has_steps and not table.having("stage", "machine") and len(set(job.cells)) == len(job.cells)


def table_readings(instance: Instance, table: Table, choices: ScheduleChoices) -> Readings:
    if not table.headed:
        raise missing(instance, table, instance.key_fields[0])
    table.drop_summaries({str(name) for labels in instance.labels for name in labels})
    if choices.form in ORDER_FORMS:
        for column in table.having(*TIME_ROLES):
            column.role = "result"
    headed = _HeadedTable(instance, table, take_dates(instance, table), choices)
    settle_roles(instance, table)
    job = table.only("job")
    may_be_orders = choices.form in (None, *ORDER_FORMS)
    if may_be_orders and has_factories(instance) and (orders := row_orders(instance, table)):
        return Readings.outright(orders)
    matrices = []
    is_by_job = False
    if isinstance(instance, Workshop) and job:
        schedule_by_job.drop_summaries(instance, table, job)
        is_by_job = _is_by_job(instance, table, job)
        matrices = headed_matrices(instance, table, job) if is_by_job and choices.form != "rows" else []
    if choices.form in ORDER_FORMS and job:
        return Readings.outright(headed.as_order(job, []))
    if choices.form in MATRIX_FORMS:
        return headed.of_stated_matrix(matrices, choices.form)
    if matrices:
        return headed.of_matrix(matrices)
    if all(column.is_empty() for column in table.having("start", "end")):
        return headed.without_times(job)
    if job and is_by_job and len(job.cells) == len(instance.labels[0]):
        return Readings.outright(headed.as_order(job, []))
    return headed.of_rows()
