"""Permutation flow shops with due dates, as Naderi, Ruiz and Roshanaei lay them out."""

from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, as_shop, cannot_hold, transposed
from schedcert.instances.base import Instance
from schedcert.instances.features import DUE_DATES
from schedcert.instances.shop import ShopInstance


def _are_dates(rows: Rows) -> bool:
    """With as many jobs as stages the first row may count machines, but no stage has more than jobs."""
    jobs = len(rows) - 1
    stages = len(rows[1])
    if jobs != stages or min(rows[0]) < 1:
        return True
    return 2 * sum(date > max(jobs, 20) for date in rows[0]) > jobs and rows[1:] != transposed(rows[1:])


def may_be_times(rows: Rows) -> bool:
    """Whether the due dates are as many as a job's times, and about as large."""
    due, *times = rows
    return len(due) == len(times[0]) and all(
        0 < date < sum(row) for date, row in zip(due, times, strict=True)
    )


def _shop(rows: Rows) -> Instance:
    shop = ShopInstance(rows[1:], routing="permutation", due=rows[0])
    # With as many jobs as machines, the lines cannot show at which end the due dates stand.
    if may_be_times(rows) and sum(rows[-1]) > 2 * max(map(sum, rows[:-1])):
        shop.warnings += ("the last row looks like the due dates, but flow-tardiness has them in the first",)
    return shop


LAYOUTS = (
    Layout(
        "flow-tardiness",
        "a permutation shop's due dates, then a row of times per job",
        2,
        lambda jobs, stages: [(1, jobs), (jobs, stages)],
        _shop,
        _are_dates,
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "flow-tardiness", "permutation", holds=[DUE_DATES])
    if shop.due is None or None in shop.due:
        raise cannot_hold("flow-tardiness", "shops with a due date for every job")
    return [[shop.job_count], [shop.stage_count], shop.due, *shop.times]
