"""The bound that takes each of the three criteria alone."""

from typing import Any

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


def tie_blocks(p: Ints, w: Ints, order: Int64s) -> list[Int64s]:
    """The runs of equal ratio in Smith's order. Exactly the shuffles within them keep the least sum."""
    return np.split(order, np.flatnonzero(ratio_drops(p, w, order) > 0) + 1)


def _span(p: Ints, blocks: list[Int64s], jobs: Int64s) -> tuple[int, int]:
    """The start of the first block that holds one of these jobs, and the end of the last."""
    block_of = np.empty(len(p), dtype=np.int64)
    block_of[np.concatenate(blocks)] = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    return p[block_of < block_of[jobs].min()].sum(), p[block_of <= block_of[jobs].max()].sum()


def least_terms(instance: SingleInstance, certificate: Any, *, in_blocks: bool) -> tuple[int, int, int]:
    """Bounds on the three criteria; with `in_blocks`, among the schedules of least weighted completion.

    The last job of any set ends no sooner than the set's total time, and its first job starts no later than
    that long before the end. Whichever job that is, it pays at least the least of the set's penalties.
    """
    p, d, w, h = columns(instance)
    order = distinct_jobs(certificate, "order", len(p), len(p))
    completion = least_weighted_completion(p, w, order)
    blocks = tie_blocks(p, w, order) if in_blocks else [order]
    tardiness = earliness = 0
    if len(tardy := distinct_jobs(certificate, "tardy", len(p))):
        last_end = _span(p, blocks, tardy)[0] + p[tardy].sum()
        tardiness = max(0, (w[tardy] * (last_end - d[tardy])).min())
    if len(early := distinct_jobs(certificate, "early", len(p))):
        first_start = _span(p, blocks, early)[1] - p[early].sum()
        earliness = max(0, (h[early] * (d[early] - p[early] - first_start)).min())
    return completion, tardiness, earliness


def terms_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    require_objective(objective, "composite", "lex")
    terms = least_terms(instance, certificate, in_blocks=objective == "lex")
    unit = value_unit(instance)
    return tuple(term * unit for term in terms) if objective == "lex" else (sum(terms) * unit,)
