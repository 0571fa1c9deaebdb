"""Hybrid flow shops as Carlier and Neron lay them out."""

from schedcert.formats.benchmarks.layout import Layout, Lines, as_shop, transposed
from schedcert.instances.base import Instance
from schedcert.instances.shop import ShopInstance

LAYOUTS = (
    Layout(
        "hfs",
        "a row of times per stage",
        2,
        lambda jobs, stages: [(1, stages), (stages, jobs)],
        lambda rows: ShopInstance(transposed(rows[1:]), rows[0]),
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "hfs", "flow", parallel=True)
    return [[shop.job_count, shop.stage_count], shop.machines, *transposed(shop.times)]
