"""The bound that takes each of the three criteria alone."""

from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import require_objective
from schedcert.verify.single.smith import (
    columns,
    distinct_jobs,
    least_weighted_completion,
    ratio_drops,
    value_unit,
)


class Terms(NamedTuple):
    """Bounds on the weighted completion, and on the largest weighted tardiness and earliness."""

    completion: int
    tardiness: int
    earliness: int


def tie_blocks(times: Ints, weights: Ints, order: Int64s) -> list[Int64s]:
    """The runs of equal ratio in Smith's order. Exactly the shuffles within them keep the least sum."""
    return np.split(order, np.flatnonzero(ratio_drops(times, weights, order) > 0) + 1)


def _span(times: Ints, blocks: list[Int64s], jobs: Int64s) -> tuple[int, int]:
    """The start of the first block that holds one of these jobs, and the end of the last."""
    block_of = np.empty(len(times), dtype=np.int64)
    block_of[np.concatenate(blocks)] = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    start = times[block_of < block_of[jobs].min()].sum()
    end = times[block_of <= block_of[jobs].max()].sum()
    return start, end


def least_terms(instance: SingleInstance, certificate: Any, *, in_blocks: bool) -> Terms:
    """Bounds on the three criteria; with `in_blocks`, among the schedules of least weighted completion.

    The last job of any set ends no sooner than the set's total time, and its first job starts no later than
    that long before the end. Whichever job that is, it pays at least the least of the set's penalties.
    """
    times, due, weights, earliness_weights = columns(instance)
    order = distinct_jobs(certificate, "order", len(times), len(times))
    completion = least_weighted_completion(times, weights, order)
    blocks = tie_blocks(times, weights, order) if in_blocks else [order]

    tardiness = 0
    tardy = distinct_jobs(certificate, "tardy", len(times))
    if len(tardy):
        start, _ = _span(times, blocks, tardy)
        last_end = start + times[tardy].sum()
        tardiness = max(0, (weights[tardy] * (last_end - due[tardy])).min())

    earliness = 0
    early = distinct_jobs(certificate, "early", len(times))
    if len(early):
        _, end = _span(times, blocks, early)
        first_start = end - times[early].sum()
        earliness = max(0, (earliness_weights[early] * (due[early] - times[early] - first_start)).min())
    return Terms(completion, tardiness, earliness)


def terms_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    """The ideal point: each criterion is at least what it is when it is minimised alone."""
    require_objective(objective, "composite", "lex")
    terms = least_terms(instance, certificate, in_blocks=objective == "lex")
    unit = value_unit(instance)
    return tuple(term * unit for term in terms) if objective == "lex" else (sum(terms) * unit,)
