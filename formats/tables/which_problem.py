"""Which problem a table describes.

Each problem's module here has `instance_of(table, choices)`, which may give None to pass the table on,
and `rows_of(instance)` to write one.
"""

from dataclasses import replace

from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import cyclic, jobshop, proposals, roles, shop, single
from schedcert.formats.tables.advice import Adviser, Fields, first_rows
from schedcert.formats.tables.constraints.adding import with_column_constraints
from schedcert.formats.tables.constraints.finding import counts_on_the_clock, set_constraints_aside
from schedcert.formats.tables.constraints.status import drop_done_jobs
from schedcert.formats.tables.job_columns import FIELDS
from schedcert.formats.tables.lots import find_lot
from schedcert.formats.tables.offers import CONSTRAINT_WORDS, ColumnDoubt
from schedcert.formats.tables.orientation import STAGES, turned, upright
from schedcert.formats.tables.own_columns import own_descriptions
from schedcert.formats.tables.projects.headings import is_project
from schedcert.formats.tables.projects.table import project_instance
from schedcert.formats.tables.ranks import weigh_ranks
from schedcert.formats.tables.routes.forms import unfold_routes
from schedcert.formats.tables.selection import column_entries, column_headed, preset, select
from schedcert.formats.tables.setups.families import take_families
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import as_table
from schedcert.formats.tables.unread import warn_of_unread
from schedcert.formats.tables.vocabulary import INSTANCES, JOBS, RUNS, Vocabulary, key, other_problem
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, TooLarge
from schedcert.instances.provenance import ColumnUse, Provenance
from schedcert.instances.workshop import Workshop

_LAST_FIELDS = ("rank", "quantity", "setup", "family", *CONSTRAINT_WORDS)


def _wanted_columns(table: Table, choices: Choices) -> tuple[str, ...] | None:
    if table.headed or choices.columns:
        return choices.columns
    if choices.machines and (len(choices.machines) > 1 or len(table.columns) == 1):
        return tuple(map(str, range(1, len(choices.machines) + 1)))
    if len(table.columns) == 1:
        raise InputError(
            "the column has no header: --machines N reads it as the jobs' times on N parallel machines"
        )
    raise InputError(
        "the columns have no header, so they could be a job's fields or a shop's stages. Name each with "
        "--columns, or a benchmark layout with --format"
    )


def _is_cyclic(table: Table, choices: Choices) -> bool:
    if table.is_joined:
        return False
    headings = [name.partition("=")[0] for name in choices.columns or ()]
    headings = headings or [column.heading for column in table.columns]
    # Jobs may have predecessors, and earliest and latest starts, as runs do.
    has_jobs = "job" in map(JOBS.role, headings) and "cycle" not in map(RUNS.role, headings)
    return cyclic.speaks_of(headings) and not has_jobs


def _with_jobs_as_rows(table: Table, choices: Choices, fields: Fields) -> Table:
    """The table, or else its turned form, with only the columns that are wanted."""
    wanted = _wanted_columns(table, choices)
    field, _, heading = wanted[0].partition("=") if wanted else ("", "", "")
    if wanted and len(wanted) == 1 and field == STAGES and heading:
        return turned(table, column_headed(table, heading, JOBS))
    if wanted:
        select(table, wanted, JOBS)
    preset(table, fields, JOBS)
    set_constraints_aside(table, choices)
    table.is_on_clock = counts_on_the_clock(table, choices)
    unfold_routes(table)
    roles.reconsider(table)
    find_lot(table)
    found = table if table.having(*FIELDS) else upright(table)
    if found is not table and table.constraints:
        column = table.constraints[0].column
        raise ColumnDoubt(f"{column.label} needs a table with a row for each job, not for each stage")
    return found


def _workshop(table: Table, choices: Choices) -> Workshop:
    weigh_ranks(table)
    family_of = take_families(table) if choices.setups is not None else None
    instance: Workshop | None = jobshop.instance_of(table, choices)
    if instance is None:
        if not choices.keeps_done:
            drop_done_jobs(table)
        instance = single.instance_of(table, choices) or shop.instance_of(table, choices)
    if family_of:
        instance.families = family_of(instance)
    instance.timeline = table.timeline
    instance = with_column_constraints(instance, table, choices)
    table.timeline = instance.timeline
    return instance


def _provenance(found: Table, table: Table) -> Provenance:
    """`found` has the columns as they stand in the file, and `table` those that were read."""
    # The job leads, as in a table. The others keep their order, which is that of a shop's stages.
    taken = sorted(table.taken.items(), key=lambda item: (item[1] != "job", item[1] in _LAST_FIELDS))
    fields = [(column.place, field) for column, field in taken]
    entries = column_entries(found, fields)
    columns = found.columns
    if table.sideways and not found.sideways:
        entries = column_entries(found, [(found.columns[0].place, STAGES)])
        columns = table.columns
    field_at = dict(fields)
    uses = [
        ColumnUse(each.heading, each.place, field_at.get(each.place)) for each in (*columns, *found.beside)
    ]
    return Provenance("table", None, entries, tuple(uses), tuple(table.unread), table.states_routing)


def _read(table: Table, choices: Choices, fields: Fields) -> tuple[Instance, Table]:
    found = replace(table, columns=[replace(column, cells=[]) for column in table.columns])
    is_cyclic = _is_cyclic(table, choices)
    table.assign_roles(RUNS if is_cyclic else JOBS)
    table.drop_summaries()
    written = first_rows(table, len(table.row_numbers))
    instance: Instance
    if is_cyclic:
        if wanted := _wanted_columns(table, choices):
            select(table, wanted, RUNS)
        preset(table, fields, RUNS)
        roles.reconsider(table)
        instance = cyclic.instance_of(table, choices)
    else:
        as_found = table
        table = _with_jobs_as_rows(table, choices, fields)
        if table is not as_found:
            roles.reconsider(table)
            table.is_on_clock = counts_on_the_clock(table, choices)
        instance = _workshop(table, choices)
        # Only a plan in dates has work lists.
        if table is as_found and not table.is_joined and table.timeline and table.timeline.origin:
            instance.descriptions = own_descriptions(instance, written, table)
    warn_of_unread(table)
    instance.timeline = table.timeline
    instance.provenance = _provenance(found, table).with_progress(table.has_progress, table.reports)
    instance.notes += tuple(dict.fromkeys(table.notes))
    return instance, table


def interpreted(table: Table, choices: Choices, fields: Fields | None = None) -> Instance:
    """The instance, with no advice in its warnings. `fields` settles the columns at some places."""
    instance, table = _read(table, choices, fields or {})
    instance.warnings += tuple(table.warnings)
    return instance


def _words(choices: Choices) -> Vocabulary:
    """With the headings that --columns gives, by which a header in any language is found."""
    entries = [entry.partition("=") for entry in choices.columns or ()]
    own = {
        key(heading): role
        for field, _, heading in entries
        if (role := INSTANCES.role(field)) and key(heading)
    }
    return Vocabulary({**INSTANCES.spellings, **own})


def _dispensable(table: Table, error: InputError) -> Column | None:
    """The column of constraints that an error blames, unless it is surely meant as one."""
    for column in (each.column for each in table.constraints):
        if column.label in str(error) and not column.named and not other_problem(column.heading):
            return column
    return None


def read_what_can_be_kept(table: Table, choices: Choices, fields: Fields) -> tuple[Instance, Table]:
    """Exports have many a column that only sounds like a constraint. It is left out with a warning."""
    left_out: dict[str, str | None] = {}
    faults: dict[str, InputError] = {}
    while True:
        attempt = first_rows(table, len(table.row_numbers))
        attempt.ignored = [*table.ignored, *faults]
        attempt.notes = [*table.notes]
        attempt.unread = [*table.unread, *faults]
        attempt.warnings = [*table.warnings, *(f"{each} was not used: {faults[each]}" for each in faults)]
        attempt.offers = dict(table.offers)
        try:
            return _read(attempt, choices, {**fields, **left_out})
        except TooLarge:
            raise
        except InputError as error:
            column = _dispensable(attempt, error)
            if column is None or column.place in left_out:
                raise
            left_out[column.place] = None
            faults[column.label] = error


def _with_advice(table: Table, choices: Choices) -> Instance:
    adviser = Adviser(first_rows(table), choices, interpreted)
    try:
        instance, table = read_what_can_be_kept(table, choices, {})
    except TooLarge:
        raise
    except InputError as error:
        raise InputError(_advised_refusal(error, adviser)) from None
    warnings = dict.fromkeys(table.warnings)
    instance.warnings += tuple(adviser.advised(each, table.offers.get(each, [])) for each in warnings)
    return instance


def table_instance(source: Table | Grid, choices: Choices) -> Instance:
    table = as_table(source, _words(choices))
    is_a_project = not _is_cyclic(table, choices) and is_project(table, choices)
    instance = project_instance(table, choices) if is_a_project else _with_advice(table, choices)
    if isinstance(source, Grid):
        instance.notes += tuple(source.notes)
        instance.warnings += tuple(source.doubts())
    return instance


def _advised_refusal(error: InputError, adviser: Adviser) -> str:
    offers = error.offers if isinstance(error, ColumnDoubt) else []
    sample = first_rows(adviser.sample)
    sample.assign_roles(JOBS)
    # Where the headings say what the columns hold, the fault lies in a cell, and no guess would help.
    is_known = (sample.having("p") and sample.having("job")) or _is_cyclic(sample, adviser.choices)
    guesses = []
    if not adviser.choices.columns and not is_known:
        guesses = proposals.job_shops(sample) if offers else proposals.any_problem(sample)
    return adviser.advised(str(error), [*offers, *guesses], is_refusal=True)
