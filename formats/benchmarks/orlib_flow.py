"""OR-Library's flow shops."""

from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, as_shop
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance


def _pairs(rows: Rows) -> Instance:
    route = rows[0][::2]
    for job, row in enumerate(rows, 1):
        machines = row[::2]
        if set(machines) not in (set(range(len(route))), set(range(1, len(route) + 1))):
            raise InputError(
                f"job {job}: expected pairs of machine and time, with each of the machines "
                f"0 to {len(route) - 1} once"
            )
        if machines != route:
            raise InputError(
                f"job {job} visits the machines in another order than job 1: that is a job shop, "
                "and schedcert solves flow shops and open shops"
            )
    return ShopInstance([row[1::2] for row in rows], stages=None if route == sorted(route) else route)


LAYOUTS = (
    Layout(
        "orlib-flow",
        "a row per job of pairs of machine and time",
        2,
        lambda jobs, stages: [(jobs, 2 * stages)],
        _pairs,
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "orlib-flow", "flow")
    rows = ([part for pair in enumerate(times) for part in pair] for times in shop.times)
    return [[shop.job_count, shop.stage_count], *rows]
