"""Friedman's test of all methods, and Wilcoxon's of each pair with Holm's correction."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from schedcert.numeric.numbers import Floats

LEVEL = 0.05
# Beyond this many methods, only the best ranked is compared with each of the others.
MAX_FOR_ALL_PAIRS = 10
# Differences that agree to this many decimals are tied.
DECIMALS = 13
# Up to this many untied blocks Wilcoxon's p is exact, and beyond it normal.
MAX_FOR_EXACT_P = 200
# Friedman's p is an approximation, which takes about this many blocks.
ENOUGH_BLOCKS = 10


@dataclass(frozen=True)
class Pair:
    """`first` has the better mean rank, and `wins` are its own."""

    first: int
    second: int
    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    corrected: float
    better: int | None


@dataclass(frozen=True)
class MethodRanking:
    """A block is an "instance", or a "seed" where there is only one instance."""

    block: str
    blocks: int
    mean_ranks: tuple[float, ...] = ()
    # The statistic and its p-value. The test needs three methods.
    friedman: tuple[float, float] | None = None
    pairs: tuple[Pair, ...] = ()

    @property
    def friedman_caveat(self) -> str:
        is_few = self.blocks < ENOUGH_BLOCKS
        return f"with only {self.blocks} {self.block}s, p is a rough approximation" if is_few else ""


def holm(p_values: Sequence[float]) -> list[float]:
    corrected = [1.0] * len(p_values)
    floor = 0.0
    for rank, at in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        corrected[at] = floor = max(floor, min(1.0, (len(p_values) - rank) * p_values[at]))
    return corrected


def _wilcoxon(differences: Floats) -> tuple[float, float]:
    """The lesser sum of ranks, and its two-sided p. scipy's treatment of ties depends on its release."""
    unequal = differences[differences != 0]
    if len(unequal) < 2:
        return 0.0, 1.0
    ranks = stats.rankdata(np.abs(unequal))
    statistic = float(min(ranks[unequal > 0].sum(), ranks[unequal < 0].sum()))
    if len(ranks) > MAX_FOR_EXACT_P:
        return statistic, math.erfc((ranks.sum() / 2 - statistic) / math.sqrt((ranks**2).sum() / 2))
    # The chance of each sum up to that one, were every sign tossed. Tied ranks are halves, so count in those.
    chances = np.zeros(round(2 * statistic) + 1)
    chances[0] = 1.0
    for rank in np.rint(2 * ranks).astype(int).tolist():
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return statistic, min(1.0, 2 * float(chances.sum()))


def _pairs(table: Floats, order: list[int]) -> tuple[Pair, ...]:
    couples = list(itertools.combinations(order, 2))
    couples = couples if len(order) <= MAX_FOR_ALL_PAIRS else couples[: len(order) - 1]
    differences = [np.round(table[:, second] - table[:, first], DECIMALS) for first, second in couples]
    tests = [_wilcoxon(each) for each in differences]
    found = []
    corrections = holm([p for _, p in tests])
    for couple, lead, test, corrected in zip(couples, differences, tests, corrections, strict=True):
        signed_ranks = np.sign(lead[lead != 0]) @ stats.rankdata(np.abs(lead[lead != 0]))
        better = couple[int(signed_ranks < 0)] if corrected < LEVEL else None
        tally = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
        found.append(Pair(*couple, *tally, *test, corrected, better))
    return tuple(found)


def ranking(scores: Floats) -> MethodRanking:
    """`scores` are by instance, method and seed, and lower is better."""
    instances, methods, seeds = scores.shape
    if not instances:
        return MethodRanking("instance", 0)
    # An exact sum does not depend on the order of the seeds, so equal samples tie.
    table = scores[0].T if instances == 1 else np.apply_along_axis(math.fsum, 2, scores) / seeds
    table = np.round(table, DECIMALS + 2)
    block = "seed" if instances == 1 else "instance"
    ranks = stats.rankdata(table, axis=1).mean(axis=0)
    if methods < 2 or len(table) < 2:
        return MethodRanking(block, len(table), tuple(ranks.tolist()))
    friedman = None
    if methods > 2:
        is_all_tied = bool((table == table[:, :1]).all())
        statistic, p = (0.0, 1.0) if is_all_tied else stats.friedmanchisquare(*table.T)
        friedman = float(statistic), float(p)
    order = np.argsort(ranks, kind="stable").tolist()
    return MethodRanking(block, len(table), tuple(ranks.tolist()), friedman, _pairs(table, order))
