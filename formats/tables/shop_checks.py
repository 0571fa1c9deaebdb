"""Any heading may name a stage, so these look for the tables that only resemble a shop's times."""

import re

from schedcert.formats.tables.header import SEARCHED_ROWS, names_fields
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import JOBS, NUMBERED_STAGE, key, other_problem, words
from schedcert.instances.errors import InputError, few, shown

_WAY_OUT = "Name the stages with --columns"
_NO_STAGE = re.compile(
    r"\b(?:due|deadline|date|weights?|priority|importance|id|code|cost|qty|quantity|total|idle|completion|"
    r"tardiness|lateness)\b|\b(?:start|end|finish|waiting)\b.*(?:\d|time)|\d (?:start|end|finish)$"
)
_NO_JOB = re.compile(r"(?:set.?up|speed|due|release|buffer)s?\W?(?:times?|dates?)?", re.I)


def _check_headings(table: Table, stages: list[Column]) -> None:
    for column in stages:
        if _NO_STAGE.search(" ".join(words(column.heading))):
            raise InputError(f"{column.label} does not sound like a stage's times. {_WAY_OUT}")
    # 'Machine 1, Time 1, Machine 2, Time 2' is a route, and 'M1, M2, S1, S2' has set-up times.
    numbered = [found for each in stages if (found := re.fullmatch(r"(\D+)(\d+)", key(each.heading)))]
    if len({found[0] for found in numbered}) > len({found[2] for found in numbered}) + 1:
        raise InputError(
            f"{few([column.label for column in stages])} give several columns for each number, "
            f"but a shop has one time for each job and stage, and one route. {_WAY_OUT}"
        )
    odd = [column.label for column in stages if not NUMBERED_STAGE.fullmatch(key(column.heading))]
    if odd and len(stages) > len(odd) + 1:
        table.warnings.append(f"{few(odd)} counted among the stages: --columns names the wanted ones")


def _check_groups(stages: list[Column]) -> None:
    groups = [column.above for column in stages if column.above]
    by_stage = 1 < len(set(groups)) < len(stages) and all(
        re.search("(?i)stage|station", each) for each in groups
    )
    if by_stage or any(map(other_problem, groups)):
        raise InputError(
            f"the columns are grouped under {few([shown(group) for group in dict.fromkeys(groups)])}, but a "
            f"shop has one time for each job and stage, the same on all its machines. {_WAY_OUT}"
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
                f"{table.row_place(row)}: {shown(label)} is no job, and makes this another problem than "
                "schedcert solves. To go on without it, leave it out with a range in --sheet"
            )


def check_shop(table: Table, job: Column | None, stages: list[Column]) -> None:
    if not table.chosen:
        _check_headings(table, stages)
        _check_groups(stages)
    if job is not None:
        _check_jobs(table, job)
