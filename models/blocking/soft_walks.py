"""Walks, each weighed by exp(-cost / temperature), and the prices that even them out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schedcert.models.blocking.lengths import NearArcs
from schedcert.numeric.numbers import Floats

NEVER = 1e30
# No weight is below exp of this, so that products stay clear of the slow subnormal numbers.
LEAST_EXPONENT = -200.0
TINY = 1e-250
# Of a long run of like steps only so many are walked, and the middle third stands for the rest.
MOST_WALKED = 15
PRICE_STEP = 0.6
PRICE_MOMENTUM = 0.5


def _weights(costs: Floats, temperature: float) -> Floats:
    return np.exp(np.maximum(costs * (-1 / temperature), LEAST_EXPONENT))


class _Trace(NamedTuple):
    """The weights that a step gave to the walks before it, and their sums by where they went on to."""

    near: Floats
    far: Floats
    by_job: Floats
    to_near: Floats
    to_far: Floats


class SoftStep:
    """From one position to the next, `repeats` times. `bonus` is by job, entering arc and leaving arc."""

    def __init__(
        self, arcs: NearArcs, pairs: Floats, bonus: Floats | None, temperature: float, repeats: int
    ) -> None:
        self.repeats = repeats
        self._arcs = arcs
        self._temperature = temperature
        costs = pairs.astype(np.float64)
        np.fill_diagonal(costs, NEVER)
        self._near_costs = costs[arcs.tails, arcs.heads]
        # With the least of each row and column taken out, the weights that matter do not vanish.
        self._row_costs = costs.min(axis=1)
        costs -= self._row_costs[:, None]
        self._column_costs = costs.min(axis=0)
        self._far_weights = _weights(costs - self._column_costs, temperature)
        self._far_weights[arcs.is_near] = 0
        np.fill_diagonal(self._far_weights, 0)
        self._bonus_weights = None if bonus is None else _weights(bonus, temperature)

    def forward(self, near: Floats, far: Floats, prices: Floats) -> tuple[Floats, Floats, _Trace]:
        """The soft least costs of the walks: by the near arc that they end on, or else by their last job."""
        arcs = self._arcs
        temperature = self._temperature
        entered = near[arcs.entering]
        least = np.minimum(entered.min(axis=1), far)
        near_weights = _weights(entered - least[:, None], temperature)
        far_weights = _weights(far - least, temperature)
        totals = near_weights.sum(axis=1) + far_weights
        to_near = totals[:, None]
        if self._bonus_weights is not None:
            to_near = (near_weights[:, None] @ self._bonus_weights)[:, 0] + far_weights[:, None]
        near = np.zeros_like(near)
        near[arcs.leaving] = least[:, None] - temperature * np.log(to_near)
        near += self._near_costs - prices[arcs.heads]
        least += self._row_costs
        by_job = _weights(least - least.min(), temperature)
        to_far = (by_job * totals) @ self._far_weights + TINY
        far = least.min() - temperature * np.log(to_far) + self._column_costs - prices
        return near, far, _Trace(near_weights, far_weights, by_job, to_near, to_far)

    def backward(self, near: Floats, far: Floats, trace: _Trace) -> tuple[Floats, Floats]:
        """From the shares of the walks in each state after the step, to those before it."""
        arcs = self._arcs
        by_far = trace.by_job * (self._far_weights @ (far / trace.to_far))
        left = near[arcs.leaving] / trace.to_near
        by_near = left.sum(axis=1)
        by_arc = by_near[:, None]
        if self._bonus_weights is not None:
            by_arc = (self._bonus_weights @ left[:, :, None])[:, :, 0]
        near = np.zeros_like(near)
        near[arcs.entering] = trace.near * (by_arc + by_far[:, None])
        near[-1] = 0
        return near, trace.far * (by_near + by_far)

    def far_use(self, visits: list[tuple[float, Floats, _Trace]]) -> Floats:
        """By job and next job: how often walks take that far arc. A visit has its weight and shares."""
        tails = [weight * trace.by_job * (trace.near.sum(axis=1) + trace.far) for weight, _, trace in visits]
        heads = [far / trace.to_far for _, far, trace in visits]
        return (np.array(tails).T @ np.array(heads)) * self._far_weights


def _stands_for(repeats: int) -> list[float]:
    """For each step that is walked, how many it stands for."""
    if repeats <= MOST_WALKED:
        return [1.0] * repeats
    third = MOST_WALKED // 3
    return [1.0] * third + [(repeats - 2 * third) / third] * third + [1.0] * third


class SoftPrices:
    """A job that walks visit too seldom gets a higher price, which they earn at each visit."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self._change = np.zeros_like(values)
        self._visits: list[list[tuple[float, Floats, _Trace]]] = []

    def improve(self, arcs: NearArcs, steps: Sequence[SoftStep], temperature: float) -> None:
        near = np.full(len(arcs.tails), NEVER)
        far = -self.values
        walked = []
        for number, step in enumerate(steps):
            for weight in _stands_for(step.repeats):
                near, far, trace = step.forward(near, far, self.values)
                walked.append((number, weight, trace))
        least = min(near.min(), far.min())
        near = _weights(near - least, temperature)
        far = _weights(far - least, temperature)
        total = near.sum() + far.sum()
        near /= total
        far /= total
        counts = np.zeros_like(far)
        self._visits = [[] for _ in steps]
        for number, weight, trace in reversed(walked):
            counts += weight * (far + np.bincount(arcs.heads, near, len(far)))
            self._visits[number].append((weight, far, trace))
            near, far = steps[number].backward(near, far, trace)
        counts += far
        excess = np.clip(np.log(counts / counts.mean() + TINY), -3, 3)
        self._change = PRICE_MOMENTUM * self._change - PRICE_STEP * temperature * excess
        self.values = self.values + self._change

    def far_uses(self, steps: Sequence[SoftStep]) -> list[Floats]:
        """For each of the steps last walked."""
        return [step.far_use(visits) for step, visits in zip(steps, self._visits, strict=True)]
