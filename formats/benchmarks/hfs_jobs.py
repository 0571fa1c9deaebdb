"""Hybrid flow shops as Naderi, Ruiz and Roshanaei lay them out."""

from schedcert.formats.benchmarks.layout import Layout, Lines, as_shop
from schedcert.instances.base import Instance
from schedcert.instances.shop import ShopInstance

LAYOUTS = (
    Layout(
        "hfs-jobs",
        "a row of times per job",
        2,
        lambda jobs, stages: [(1, stages), (jobs, stages)],
        lambda rows: ShopInstance(rows[1:], rows[0]),
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "hfs-jobs", "flow", parallel=True)
    return [[shop.job_count], [shop.stage_count], shop.machines, *shop.times]
