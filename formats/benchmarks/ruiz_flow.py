"""Permutation flow shops with set-ups or due dates, as Ruiz and Vallada published them."""

from typing import Any

from schedcert.formats.benchmarks import orlib_flow, sections
from schedcert.formats.benchmarks.layout import Lines, Rows, as_shop, cannot_hold, transposed
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.features import DUE_DATES, RELEASE_DATES, SETUPS, WEIGHTS
from schedcert.instances.shop import ShopInstance

SUMMARY = "a permutation shop's pairs of machine and time, then set-ups under SSD or dates under Reldue"
# In Reldue, this stands for a value that the job does not have.
_ABSENT = -1


def _job_fields(rows: Rows) -> dict[str, Any]:
    """A row of Reldue has a job's release date, due date, earliness weight and weight."""
    release, due, _, weights = transposed(rows)
    return {
        "release": [0 if date == _ABSENT else date for date in release],
        "due": [None if date == _ABSENT else date for date in due],
        "weights": [1 if weight == _ABSENT else weight for weight in weights],
    }


def by_lines(lines: NumberLines) -> list[Instance]:
    jobs, machines = lines.counts((2,))
    found = sections.sections_of(lines, 1, (sections.SSD, sections.RELDUE))
    pairs = found.jobs.checked(jobs, 2 * machines)
    if not orlib_flow.is_flow(pairs):
        raise InputError("the jobs do not all visit each machine once and in one order, as in a flow shop")
    route = pairs[0][::2]
    matrices = found.setup_matrices(jobs, machines)
    matrix_of = dict(zip(sorted(route), matrices, strict=False))
    setups = [sections.without_diagonal(matrix_of[machine]) for machine in route if matrices]
    dates = found.dates.checked(jobs, 4) if found.dates else []
    shop = ShopInstance(
        [row[1::2] for row in pairs],
        routing="permutation",
        stages=None if route == sorted(route) else route,
        setups=setups or None,
        **(_job_fields(dates) if dates else {}),
    )
    shop.warnings += sections.diagonal_warnings(matrices)
    if any(row[2] not in (_ABSENT, 0) for row in dates):
        shop.warnings += ("the third column of Reldue was left out: a shop has no weights of earliness",)
    return [shop]


def lines_of(instance: Instance) -> Lines:
    holds = (SETUPS, RELEASE_DATES, DUE_DATES, WEIGHTS)
    shop = as_shop(instance, "ruiz-flow", "permutation", holds=holds)
    due = shop.due or [None] * shop.job_count
    if shop.job_data.first_setups:
        raise cannot_hold("ruiz-flow", "set-ups between jobs, and none before the first")
    if _ABSENT in due:
        raise cannot_hold("ruiz-flow", f"due dates other than {_ABSENT}")
    dates: Rows = [
        [release or _ABSENT, _ABSENT if date is None else date, _ABSENT, weight]
        for release, date, weight in zip(shop.release, due, shop.weights, strict=True)
    ]
    setups = sections.setup_lines(shop.setups, shop.job_count)
    # A file with no section at all would be detected as orlib-flow, which is no permutation.
    has_dates = not setups or any(row != [_ABSENT, _ABSENT, _ABSENT, 1] for row in dates)
    date_lines: Rows = [[sections.RELDUE], *dates] if has_dates else []
    return [
        [shop.job_count, shop.stage_count],
        *orlib_flow.pair_rows(shop.times),
        *setups,
        *date_lines,
    ]
