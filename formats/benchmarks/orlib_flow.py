"""OR-Library's flow shops."""

from schedcert.formats.benchmarks import jobshop
from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, as_shop
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance


def is_flow(rows: Rows) -> bool:
    """Whether every job visits each machine once, and all in one order."""
    route = rows[0][::2]
    is_order = set(route) in (set(range(len(route))), set(range(1, len(route) + 1)))
    return is_order and all(row[::2] == route for row in rows)


def _pairs(rows: Rows) -> Instance:
    if not is_flow(rows):
        jobshop.from_pairs(rows)
        raise InputError("the jobs do not all visit the machines in one order: use --format jobshop")
    route = rows[0][::2]
    return ShopInstance([row[1::2] for row in rows], stages=None if route == sorted(route) else route)


LAYOUTS = (Layout("orlib-flow", jobshop.SUMMARY, 2, lambda jobs, stages: [(jobs, 2 * stages)], _pairs),)


def pair_rows(times: Rows) -> Rows:
    """Each time, with its machine's number before it."""
    return [[part for pair in enumerate(row) for part in pair] for row in times]


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "orlib-flow", "flow", "permutation")
    return [[shop.job_count, shop.stage_count], *pair_rows(shop.times)]
