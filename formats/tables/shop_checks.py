"""Any heading may name a stage, so these look for the tables that only resemble a shop's times."""

import re
from itertools import groupby

from schedcert.formats.grids.cells import counts_up, names
from schedcert.formats.tables import proposals
from schedcert.formats.tables.header import SEARCHED_ROWS, names_fields
from schedcert.formats.tables.job_fields import refuse_misspelt
from schedcert.formats.tables.offers import AS_READ, FIELD_WORDS, ColumnDoubt, Offer
from schedcert.formats.tables.routes.forms import jobs_in_labels
from schedcert.formats.tables.table import Column, Table, leaving_out, taking
from schedcert.formats.tables.vocabulary import FIELDS_OF_RULES, JOBS, NUMBERED_STAGE, key, unheld_rule, words
from schedcert.instances.errors import InputError, few, shown

_NO_STAGE = re.compile(
    r"\b(?:due|deadline|date|weights?|priority|importance|id|code|cost|qty|quantity|total|idle|completion|"
    r"tardiness|lateness)\b|\b(?:start|end|finish|waiting)\b.*(?:\d|time)|\d (?:start|end|finish)$"
)
_NO_JOB = re.compile(r"(?:set.?up|speed|due|release|buffer)s?\W?(?:times?|dates?)?", re.I)


def check_stage_names(table: Table, stages: list[Column]) -> None:
    # 'Machine 1, Time 1, Machine 2, Time 2' is a route, and 'M1, M2, S1, S2' has set-up times.
    numbered = [found for each in stages if (found := re.fullmatch(r"(\D+)(\d+)", key(each.heading)))]
    if len({found[0] for found in numbered}) > len({found[2] for found in numbered}) + 1:
        raise InputError(
            f"{few([column.label for column in stages])} give several columns for each number, "
            f"but a shop has one time for each job and stage, and one route. Name the stages with --columns"
        )
    odd = [column for column in stages if not NUMBERED_STAGE.fullmatch(key(column.heading))]
    if odd and len(stages) > len(odd) + 1:
        table.doubt(
            f"{few([column.label for column in odd])} counted among the stages",
            [*proposals.ways_out(table, odd[0]), AS_READ],
        )


def _check_fields(table: Table, stages: list[Column], fields: dict[str, Column]) -> None:
    for column in table.having("h"):
        raise ColumnDoubt(
            f"{column.label} holds earliness weights, which go with a single machine",
            [taking(column, "stage"), leaving_out(column)],
        )
    timed = [column for column in stages if column.role == "p"]
    if timed and len(stages) > 1 and not table.chosen:
        others = {column.place: None for column in stages if column is not timed[0]}
        raise ColumnDoubt(
            f"{timed[0].label} could be one of the stages, or the jobs' only times",
            [taking(timed[0], "stage"), Offer(others, "takes it alone")],
        )
    if fields and not table.chosen:
        refuse_misspelt(stages, [role for role in ("d", "w", "release") if role not in fields])
    for role, column in fields.items() if not table.chosen else ():
        if len(column.heading) == 1 and all(len(stage.heading) == 1 for stage in stages):
            table.doubt(
                f"{column.label} was read as {FIELD_WORDS[role]}",
                [taking(column, "stage"), leaving_out(column), AS_READ],
            )


def doubt_rows(table: Table, job: Column | None) -> None:
    """The rows of a job shop's operations pass for jobs, if nothing but their numbers tells them apart."""
    if job and jobs_in_labels(job.cells):
        table.doubt(
            f"each row was read as a job, but labels such as {shown(job.cells[0])} may each hold a job and "
            "the number of its operation, with a column for each machine that can do it",
            [Offer({job.place: "operation"}), AS_READ],
        )
    first, *others = table.columns
    groups = list(dict.fromkeys(names(first.cells, from_csv=True)))
    has_groups = job is None and 1 < len(groups) <= len(first.cells) // 2
    is_in_turn = counts_up(groups) and len(list(groupby(first.cells))) == len(groups)
    if has_groups and (is_in_turn or any(proposals.counts_steps(first.cells, column) for column in others)):
        table.doubt(
            f"each row was read as a job, but {first.label} may name jobs that have a row for each operation",
            [*proposals.operation_a_row(table), AS_READ],
        )


def doubt_routing(table: Table, stage_count: int) -> None:
    """A title may say what no option did."""
    titles = " ".join(key(str(cell)) for title in table.titles for cell in title)
    for words_of, routing in (
        ("unrelated", "parallel"),
        ("openshop", "open"),
        ("permutation", "permutation"),
    ):
        if words_of in titles and stage_count > 1:
            table.warnings.append(
                f"this was read as a flow shop, though its title suggests --routing {routing}"
            )


def _check_jobs(table: Table, job: Column) -> None:
    if names_fields(job.cells[:SEARCHED_ROWS], JOBS):
        raise InputError(
            f"{job.label} holds the names of fields, not of jobs: "
            "in a sideways table they go in the first column"
        )
    for row, label in enumerate(job.cells):
        if isinstance(label, str) and _NO_JOB.fullmatch(label):
            raise InputError(
                f"{table.row_place(row)}: {shown(label)} is no job, and without it this is another problem. "
                "Due and release dates go in columns, set-ups in --setups; a range in --sheet leaves it out"
            )


def check_shop(table: Table, job: Column | None, stages: list[Column], fields: dict[str, Column]) -> None:
    for column in stages:
        if not column.heading:
            raise ColumnDoubt(f"{column.place} has numbers but no heading: name it", [leaving_out(column)])
        if not table.chosen and not column.named and _NO_STAGE.search(" ".join(words(column.heading))):
            rule = unheld_rule(column.heading)
            raise ColumnDoubt(
                f"{column.label} does not sound like a stage's times"
                + (f", and may hold {rule}" if rule else ""),
                [
                    *(taking(column, field) for field in FIELDS_OF_RULES.get(rule or "", ())),
                    *proposals.ways_out(table, column),
                    taking(column, "stage"),
                ],
            )
    _check_fields(table, stages, fields)
    if job is not None:
        _check_jobs(table, job)
