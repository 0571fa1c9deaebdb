"""Permutation flow shops with set-ups, as Naderi, Ruiz and Roshanaei lay them out."""

from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, as_shop, cannot_hold
from schedcert.instances.base import Instance
from schedcert.instances.features import SETUPS
from schedcert.instances.shop import ShopInstance


def _shop(rows: Rows) -> Instance:
    jobs = len(rows[-1])
    setups = [rows[at : at + jobs] for at in range(jobs, len(rows), jobs)]
    return ShopInstance(rows[:jobs], routing="permutation", setups=setups)


LAYOUTS = (
    Layout(
        "flow-setups",
        "a permutation shop's row of times per job, then each machine's set-ups",
        2,
        lambda jobs, stages: [(jobs, stages), (jobs * stages, jobs)],
        _shop,
        lambda rows: len(rows[-1]) > 1,
    ),
)


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "flow-setups", "permutation", holds=[SETUPS])
    if shop.job_data.first_setups:
        raise cannot_hold("flow-setups", "set-ups between jobs, and none before the first")
    zeros = [[0] * shop.job_count] * shop.job_count
    setups = [row for matrix in shop.setups for row in matrix or zeros]
    return [[shop.job_count], [shop.stage_count], *shop.times, *setups]
