"""Unrelated parallel machines, as Naderi, Ruiz and Roshanaei lay them out."""

from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, as_shop, cannot_hold
from schedcert.instances.base import Instance
from schedcert.instances.features import UNEQUAL_MACHINES
from schedcert.instances.shop import ShopInstance


def _are_times(rows: Rows) -> bool:
    """A hybrid flow shop that has lost its last row has just as many numbers."""
    return len(rows) > 1 and len(rows[0]) > 1 and max(rows[0]) >= min(11, *map(max, rows[1:]))


LAYOUTS = (
    Layout(
        "unrelated",
        "parallel machines, with a row per job of its time on each",
        2,
        lambda jobs, machines: [(jobs, machines)],
        lambda rows: ShopInstance([[row] for row in rows]),
        _are_times,
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "unrelated", "flow", parallel=True, holds=[UNEQUAL_MACHINES])
    rows = [row[0] if isinstance(row[0], list) else [row[0]] * shop.machines[0] for row in shop.times]
    if shop.stage_count > 1 or any(None in row for row in rows):
        raise cannot_hold("unrelated", "shops of one stage, in which every machine can do every job")
    return [[shop.job_count], shop.machines, *rows]
