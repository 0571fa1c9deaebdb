"""First multipliers for the paths over time, from the relaxations that need no pass over time."""

from dataclasses import dataclass

import numpy as np

from schedcert.engine.single.job_costs import Costs
from schedcert.models.single.slopes import PenaltyLines, slopes_and_heights
from schedcert.numeric.numbers import Floats


@dataclass(frozen=True, eq=False)
class FirstMultipliers:
    """A price for each job, its shares of the two maxima, and where those are thought to lie."""

    prices: Floats
    shares: Floats
    caps: Floats

    @classmethod
    def of_prices(cls, prices: Floats) -> "FirstMultipliers":
        return cls(prices, np.zeros((2, len(prices))), np.zeros(2))

    @classmethod
    def of_lines(cls, costs: Costs, lines: PenaltyLines) -> "FirstMultipliers":
        """A job's price is its line's height at its end in Smith's order, plus the delay that it causes."""
        costs = costs.floats
        slopes, heights = slopes_and_heights(costs, lines.shares)
        order = np.argsort(-slopes / costs.p, kind="stable")
        # By job, the sum of the slopes of those that follow it.
        behind = np.empty(len(costs))
        behind[order] = slopes.sum() - np.cumsum(slopes[order])
        prices = slopes * costs.ends(order) + heights + costs.p * (behind + slopes / 2)
        return cls(prices, lines.shares * costs.has_maxima, lines.caps)
