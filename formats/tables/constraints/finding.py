"""Which columns of a table state constraints. They are set aside before the jobs are read."""

import re
from collections.abc import Collection

from schedcert.formats.grids.cells import DASHES, Cell, is_number, is_value
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.constraints import headings, status
from schedcert.formats.tables.constraints.resource_names import resource_key
from schedcert.formats.tables.offers import AS_READ, CONSTRAINT_WORDS, ColumnDoubt
from schedcert.formats.tables.proposals import holds_dates
from schedcert.formats.tables.table import Column, ConstraintColumn, Table, leaving_out, taking
from schedcert.formats.tables.vocabulary import LOOSE_DATES, bare_key

_MOST_STAGES = 200
_NOTHING = {None, *DASHES}
_NO_LIMIT = ("none", "n/a", "na", "nan", "null", "no limit", "unlimited", "inf", "any")


def _given(column: Column) -> list[Cell]:
    return [cell for cell in column.cells if cell not in _NOTHING]


def _has_digits(column: Column) -> bool:
    """A time or a date that cannot be read is then reported, and not left out."""
    return any(character.isdigit() for cell in set(_given(column)) for character in str(cell))


def _holds_ones_and_zeros(column: Column) -> bool:
    return {str(cell).removesuffix(".0") for cell in _given(column)} <= {"0", "1"}


def _holds_answers(column: Column) -> bool:
    """As under 'Operator needed'."""
    texts = {str(cell).casefold() for cell in set(_given(column))}
    return texts <= status.YES | status.NO and not _holds_ones_and_zeros(column)


def _plain_cell(cell: Cell, field: str) -> Cell:
    """None for a cell that states nothing. As an amount, yes is 1."""
    if not isinstance(cell, str):
        return cell
    text = cell.casefold()
    if field == "uses" and text in status.YES | status.NO:
        return int(text in status.YES)
    is_limit = field in (*headings.WAIT_FIELDS, *headings.MOMENT_FIELDS, "lag", "uses")
    return None if cell in DASHES or (is_limit and text in _NO_LIMIT) else cell


def _has_machine_column(table: Table, but: Column | None = None) -> bool:
    return any(vocabulary.route_role(each.called) == "machine" for each in table.columns if each is not but)


def _has_time_column(table: Table) -> bool:
    return any(column.role == "p" or vocabulary.is_time(column.called) for column in table.columns)


def _names_a_job(table: Table, column: Column) -> bool:
    """A 'Parent' may as well be a sales order or a product, which the table does not plan."""
    keys = [table.columns[0], *table.having("job", "machine")]
    names = {str(cell) for each in keys if each is not column for cell in each.cells if cell is not None}
    names |= {name.lstrip("0") for name in names} - {""}
    for cell in set(map(str, _given(column))):
        parts = cell.replace(";", ",").replace("/", ",").split(",")
        if not names.isdisjoint([cell, *cell.split(), *map(str.strip, parts), cell.removesuffix(".0")]):
            return True
    return False


def _has_other(table: Table, column: Column, role: str) -> bool:
    """Whether another column holds the due dates, or the release dates."""
    for other in table.columns:
        is_loose = other.role is None and LOOSE_DATES[role].fullmatch(bare_key(other.heading))
        is_rival = headings.is_deadline(other.called) or headings.is_step_start(other.called)
        if other is not column and (other.role == role or is_loose) and not is_rival and _given(other):
            return True
    return False


def _date_field(table: Table, column: Column) -> str | None:
    """Alone, these headings mean due and release dates."""
    if headings.is_step_start(column.called) and _has_other(table, column, "release"):
        return "earliest_start"
    if not headings.is_deadline(column.called) or not _has_other(table, column, "d"):
        return None
    if not table.chosen:
        message = f"{column.label} stands beside due dates, so it was read as hard: no job may end later"
        table.doubt(message, [AS_READ, leaving_out(column)])
    return "hard_deadline"


def _listed_resources(choices: Choices) -> set[str]:
    return {resource_key(row.name) for row in choices.plant.resources.values()} if choices.plant else set()


def _is_listed_amount(table: Table, column: Column, heading: str, listed: Collection[str]) -> bool:
    """Whether its heading is a resource's name. But a list of resources may also be that of the stages."""
    if resource_key(heading) not in listed:
        return False
    if _has_time_column(table) or headings.counts_resources(heading):
        return True
    others = [each for each in table.having(None) if resource_key(each.heading) not in listed]
    if sum(each.has_numbers() for each in others) < 2:
        return False
    message = f"{column.label} was read as the use of that resource, and not as times"
    table.doubt(message, [AS_READ, taking(column, "stage")])
    return True


def _resource_field(table: Table, column: Column, heading: str, choices: Choices) -> str | None:
    listed = _listed_resources(choices)
    given = _given(column)
    are_numbers = all(map(is_number, given))
    if are_numbers and (headings.says_uses(heading) or _is_listed_amount(table, column, heading, listed)):
        return "uses"
    has_times = _has_time_column(table)
    if _holds_answers(column):
        is_named = headings.names_resources(heading) or headings.says_uses(heading)
        has_machines = not has_times or _has_machine_column(table) or choices.machines
        return "uses" if resource_key(heading) in listed or (is_named and has_machines) else None
    are_listed = listed and not are_numbers and all(resource_key(str(cell)) in listed for cell in set(given))
    may_be_machines = has_times and not _has_machine_column(table, column)
    if are_listed and column is not table.columns[0] and not may_be_machines:
        return "needs"
    # With one column of times and none of machines, the operators may be what does the work.
    if has_times and not (_has_machine_column(table) or choices.machines or (listed and are_numbers)):
        return None
    if are_numbers and headings.counts_resources(heading):
        return "uses"
    # Among a shop's stages, numbers under 'Mould' are times.
    if not headings.names_resources(heading) or (not has_times and any(map(is_value, given))):
        return None
    # Decimals under 'Labour' are hours or costs.
    if are_numbers and any(re.search(r"[.,]\d*[1-9]", str(cell)) for cell in given):
        return None
    if are_numbers:
        message = f"each number in {column.label} was read as the name of one resource"
        table.doubt(message, [AS_READ, taking(column, "uses")])
    return "needs"


def _field(table: Table, column: Column, heading: str, choices: Choices) -> str | None:
    field = headings.plain_field(heading)
    if field == "status":
        if status.holds_states(column):
            return field
        # Dates under 'Completed' say when.
        return "actual_end" if holds_dates(column) and choices.keeps_done else None
    if field in headings.ACTUAL_FIELDS:
        return field if field == "actual_machine" or _has_digits(column) else None
    if field in headings.LINK_FIELDS:
        if holds_dates(column) and not _names_a_job(table, column):
            return None
        is_sure = vocabulary.other_problem(heading) and field == "predecessors"
        # Among a shop's stages, numbers under 'After' may be times.
        may_be_times = not _has_time_column(table) and all(map(is_number, column.cells))
        return field if is_sure or (_names_a_job(table, column) and not may_be_times) else None
    if field == "hard_deadline" and _holds_ones_and_zeros(column):
        return None
    if field or (field := headings.sideless_wait(heading)):
        return field if _has_digits(column) else None
    if headings.is_resting(heading) and _has_machine_column(table) and _has_time_column(table):
        return "min_wait_after" if _has_digits(column) else None
    return _resource_field(table, column, heading, choices)


def _at_a_stage(table: Table, column: Column) -> tuple[str, str]:
    """'Max wait before Oven' as 'Max wait before' and 'Oven', where that heads another column."""
    own = vocabulary.words(column.heading)
    if len(own) < 2 or len(table.columns) > _MOST_STAGES or _has_time_column(table):
        return column.heading, ""
    spelt = f" {' '.join(own)} "
    stages = [each for each in table.having(None) if each is not column]
    for stage in sorted(stages, key=lambda each: -len(each.heading)):
        name = " ".join(vocabulary.words(vocabulary.without_unit(stage.heading)))
        for link in (" at ", " for ", " on ", " "):
            if name and (rest := spelt.replace(f"{link}{name} ", " ", 1)) != spelt and rest.strip():
                is_own = headings.plain_field(stage.heading) or headings.sideless_wait(stage.heading)
                if stage.has_numbers() and not is_own and not headings.counts_resources(stage.heading):
                    return rest.strip(), stage.heading
    return column.heading, ""


def _found(table: Table, column: Column, choices: Choices) -> ConstraintColumn | None:
    if column.role == "constraint":
        subject, stage = _at_a_stage(table, column)
        return ConstraintColumn(column, column.named, subject, stage)
    if table.chosen and not column.named and column.heading in CONSTRAINT_WORDS:
        column.named = column.heading
        return ConstraintColumn(column, column.heading, column.heading)
    if not _given(column):
        return None
    if not column.named and headings.plain_field(column.heading) in headings.ACTUAL_FIELDS:
        field = _field(table, column, column.heading, choices)
        return ConstraintColumn(column, field, column.heading) if field else None
    if column.role in (None, "d", "release") and (field := _date_field(table, column)):
        return ConstraintColumn(column, field, column.heading)
    if column.role == "machine" and not column.named and bare_key(column.heading).startswith("resource"):
        if not _has_machine_column(table, column):
            return None
        field = _resource_field(table, column, column.heading, choices)
        return ConstraintColumn(column, field, column.heading) if field else None
    if column.named or column.role not in (None, "end") or not column.heading:
        return None
    if field := _field(table, column, column.heading, choices):
        return ConstraintColumn(column, field, column.heading)
    subject, stage = _at_a_stage(table, column)
    field = _field(table, column, subject, choices) if stage else None
    is_by_stage = field in (*headings.WAIT_FIELDS, *headings.MOMENT_FIELDS, "needs", "uses")
    return ConstraintColumn(column, field, subject, stage) if field and is_by_stage else None


def set_constraints_aside(table: Table, choices: Choices) -> None:
    found: list[ConstraintColumn] = []
    for before, column in zip([None, *table.columns], table.columns, strict=False):
        follows_names = bool(found) and found[-1].column is before and found[-1].field == "needs"
        if follows_names and not column.named and headings.is_amount(column.heading) and column.has_numbers():
            found.append(ConstraintColumn(column, "needs_amount", column.heading))
        elif each := _found(table, column, choices):
            found.append(each)
    if not any(each.field in headings.LINK_FIELDS for each in found):
        found = [each for each in found if each.field != "lag" or each.column.named]
    aside = {each.column for each in found}
    if len(aside) == len(table.columns):
        return
    table.constraints = found
    table.columns = [column for column in table.columns if column not in aside]
    for each in found:
        each.column.cells = [_plain_cell(cell, each.field) for cell in each.column.cells]
        table.taken[each.column] = each.field
        if each.field in headings.MOMENT_FIELDS:
            # Their dates are read as those of these columns are.
            each.column.role = "release" if each.field == "earliest_start" else "d"


def _counts_days(table: Table, choices: Choices) -> bool:
    """Days of work have no one length on the clock."""
    units = [column.unit for column in table.columns if column.unit and column.role in (None, "p")]
    return next(iter(units), choices.time_unit) in ("days", "weeks")


def counts_on_the_clock(table: Table, choices: Choices) -> bool:
    """Paint dries at night too, so a wait is in clock time unless its heading says working time."""
    waits = [
        each.column
        for each in table.constraints
        if each.field in (*headings.WAIT_FIELDS, "lag")
        if any(str(cell).strip("0.,:") or each.field.startswith("max") for cell in _given(each.column))
    ]
    working = [column for column in waits if headings.is_working_time(column.heading)]
    has_own_hours = bool(choices.origin and choices.plant and choices.plant.has_hours)
    if choices.calendar and len(working) < len(waits) and not has_own_hours and _counts_days(table, choices):
        table.warnings.append(f"the jobs take working days, so {waits[0].label} counts in working time too")
        return False
    is_on_clock = has_own_hours or (choices.calendar is not None and len(working) < len(waits))
    if is_on_clock and working:
        message = f"{working[0].label} is in working time, but this plan counts in clock time"
        raise ColumnDoubt(f"{message}: give it so, under another heading", [leaving_out(working[0])])
    return is_on_clock
