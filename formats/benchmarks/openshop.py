"""Open shops: a bare matrix of times."""

from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, as_shop
from schedcert.instances.base import Instance
from schedcert.instances.shop import ShopInstance


def _open_shop(rows: Rows) -> Instance:
    instance = ShopInstance(rows, routing="open")
    times = instance.times
    # A hybrid flow shop that has lost its last row has just as many numbers.
    if len(times) > 3 and len(times[0]) > 3 and 4 * max(times[0]) < min(map(max, times[1:])):
        instance.warnings += ("the first job's times look like numbers of machines: is a row missing?",)
    return instance


LAYOUTS = (
    Layout(
        "openshop",
        "a row of times per job, for open routing unless --routing says flow",
        2,
        lambda jobs, stages: [(jobs, stages)],
        _open_shop,
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "openshop", "open")
    return [[shop.job_count, shop.stage_count], *shop.times]
