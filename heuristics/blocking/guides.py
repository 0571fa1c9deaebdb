"""How a beam weighs the machines and prices the jobs. Times are scaled so that their spread is 1."""

from dataclasses import astuple, dataclass

import numpy as np

from schedcert.heuristics.blocking.beam_kernels import Reals
from schedcert.numeric.numbers import Int64s

# Above so many pairs of jobs times machines, no fit to neighbours is worked out.
MOST_PAIR_WORK = 25_000_000
PAIR_TEMPERATURE = 0.035
PAIR_ROUNDS = 40


def misfits(times: Reals) -> Reals:
    """By how much more than its mean time each job holds up an order of pairs that fit well.

    These are the duals of the assignment of successors, smoothed, and found by Sinkhorn's scaling.
    """
    jobs, machines = times.shape
    if jobs * times.size > MOST_PAIR_WORK:
        return np.array(times.var(axis=1) / 10)
    costs = np.tile(times[:, -1], (jobs, 1))
    for machine in range(machines - 1):
        costs += np.maximum(times[:, machine + 1, None], times[:, machine])
    means = times.mean(axis=1)
    excess = costs.astype(np.float64) / machines - (means[:, None] + means) / 2
    np.fill_diagonal(excess, np.inf)
    weights = np.exp(np.maximum((excess.min() - excess) / PAIR_TEMPERATURE, -100))
    columns = np.ones(jobs)
    for _ in range(PAIR_ROUNDS):
        rows = 1 / (weights @ columns)
        columns = 1 / (rows @ weights)
    return np.array(PAIR_TEMPERATURE * np.log(rows * columns), np.float32)


@dataclass(frozen=True)
class BlockingGuide:
    """The first three settings make a job's price, the next four the machines' weights.

    Attributes
    ----------
    work, misfit, variance
        The factors on the job's weighted time, its `misfits` and the variance of its times.
    load
        How much more a busy machine counts.
    middle
        How much more the middle machines count.
    opening
        How much more the early machines count in the first positions.
    trend
        How far the weight moves to the early machines over the order. It saves jobs that end quickly.
    uneven
        The weight on the squared steps of the profile.
    """

    work: float = 0.88
    misfit: float = 0.52
    variance: float = 0.06
    load: float = 1.7
    middle: float = 2.0
    opening: float = 1.3
    trend: float = 0.8
    uneven: float = 0.056

    def varied(self, random: np.random.Generator, size: float) -> "BlockingGuide":
        values = np.array(astuple(self)) + size * random.normal(size=len(astuple(self))) * astuple(VARIATION)
        return BlockingGuide(*np.maximum(values, 0).tolist())

    @staticmethod
    def mean_of(guides: list["BlockingGuide"]) -> "BlockingGuide":
        return BlockingGuide(*np.mean([astuple(guide) for guide in guides], axis=0).tolist())

    def _busy(self, times: Reals) -> Reals:
        loads = times.mean(axis=0)
        weights = np.exp(self.load * (loads - loads.max()))
        return np.array(weights / weights.sum())

    def prices(self, times: Reals, misfit: Reals) -> Reals:
        prices = self.work * (times @ self._busy(times)) + self.misfit * misfit
        return np.array(prices + self.variance * times.var(axis=1), np.float32)

    def weights(self, times: Reals, positions: Int64s) -> Reals:
        jobs, machines = times.shape
        place = np.linspace(-0.5, 0.5, machines)
        slopes = self.opening * np.exp(-positions / machines) + self.trend * (positions / jobs - 0.5)
        weights = self._busy(times) * np.exp(-self.middle * place**2 - slopes[:, None] * place)
        weights /= weights.sum(axis=1, keepdims=True)
        uneven = np.full(len(positions), self.uneven * (machines / 10) ** 0.4 / machines)
        return np.column_stack([weights, uneven]).astype(np.float32)


# The standard deviation of each setting, in a variation of size 1.
VARIATION = BlockingGuide(
    work=0.1, misfit=0.2, variance=0.03, load=0.8, middle=1.0, opening=1.0, trend=0.6, uneven=0.03
)
