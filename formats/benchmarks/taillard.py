"""Taillard's flow shops."""

from schedcert.formats.benchmarks.layout import Layout, Lines, as_shop, transposed
from schedcert.instances.base import Instance
from schedcert.instances.shop import ShopInstance

# Copies of his files often drop the seed and the two bounds from the header.
LAYOUTS = tuple(
    Layout(
        "taillard",
        "a row of times per machine",
        header,
        lambda jobs, stages: [(stages, jobs)],
        lambda rows: ShopInstance(transposed(rows)),
    )
    for header in (5, 2)
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "taillard", "flow", "permutation")
    caption = "number of jobs, number of machines, initial seed, upper bound and lower bound :"
    header = [shop.job_count, shop.stage_count, 0, 0, 0]
    return [[caption], header, ["processing times :"], *transposed(shop.times)]
