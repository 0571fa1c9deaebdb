"""The linear program behind falling prices on time, solved by Mehrotra's interior-point method.

Each job chooses among some places, and the prices are those at which the choices fill the machine evenly.
The unknowns are the worth of all time up to each knot, which is 0 at both ends, and each job's payment.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcert.numeric.numbers import Floats, Int64s

MAX_STEPS = 60
BLOCK = 48


def _sums(places: Int64s, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(places.ravel(), values.ravel(), size), dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Constraints:
    """Row r says that `job[r]` pays at most `cost[r] + sum(share[:, r] * worth[knot[:, r]])`."""

    job: Int64s
    cost: Floats
    knot: Int64s
    share: Floats

    def of_time(self, worth: Floats) -> Floats:
        return np.einsum("ij,ij->j", self.share, worth[self.knot])

    def load(self, amounts: Floats, size: int) -> Floats:
        return _sums(self.knot, self.share * amounts, size)

    def only(self, kept: Int64s) -> "Constraints":
        return Constraints(self.job[kept], self.cost[kept], self.knot.take(kept, 1), self.share.take(kept, 1))


def _with_falling_prices(places: Constraints, knots: Floats) -> Constraints:
    """The jobs are numbered anew from 1. Rows of job 0, who pays nothing, keep the prices from rising."""
    inner = np.arange(1, len(knots) - 1)
    widths = np.diff(knots)
    part = widths[1:] / (widths[1:] + widths[:-1])
    return Constraints(
        np.append(0 * inner, np.unique(places.job, return_inverse=True)[1] + 1),
        np.append(0 * part, places.cost),
        np.hstack([[inner - 1, inner, inner + 1, inner], places.knot]),
        np.hstack([[-part, 1 + 0 * part, part - 1, 0 * part], places.share]),
    )


def _cholesky_solver(matrix: Floats) -> Callable[[Floats], Floats]:
    """Factor once for two right sides. numpy has no triangular solve, so that goes block by block."""
    lower = np.linalg.cholesky(matrix)
    starts = range(0, len(matrix), BLOCK)
    blocks = [slice(at, at + BLOCK) for at in starts]
    inverses = [np.linalg.inv(lower[block, block]) for block in blocks]

    def solve(side: Floats) -> Floats:
        found = side.copy()
        for block, inverse in zip(blocks, inverses, strict=True):
            found[block] = inverse @ (found[block] - lower[block, : block.start] @ found[: block.start])
        for block, inverse in zip(blocks[::-1], inverses[::-1], strict=True):
            found[block] = (found[block] - found[block.stop :] @ lower[block.stop :, block]) @ inverse
        return found

    return solve


def _step_length(values: Floats, changes: Floats) -> float:
    """How much of the changes, up to all, keeps the values positive."""
    return 1 / max(1.0, -float((changes / values).min()))


class _Direction(NamedTuple):
    worth: Floats
    slack: Floats
    amounts: Floats


class _InteriorPoint:
    """`amounts` say how much of its job each row takes, and `slack` what it costs above the job's payment."""

    def __init__(self, places: Constraints, knots: Floats) -> None:
        size = len(knots)
        self.size = size
        # A job with only one place has no choice, and needs no row.
        settled = np.bincount(places.job)[places.job] == 1
        self.fixed_load = places.load(1.0 * settled, size)
        rows = _with_falling_prices(places.only(np.flatnonzero(~settled)), knots)
        self.rows = rows
        self.count = int(rows.job.max()) + 1
        # Where each row's four knots, and each pair of them, add to the normal equations.
        self.cells = rows.job * size + rows.knot
        one, other = np.triu_indices(4)
        self.pairs = rows.knot[one] * size + rows.knot[other]
        self.products = rows.share[one] * rows.share[other] * np.where(one == other, 0.5, 1)[:, None]
        self.worth = np.zeros(size)
        self.slack = rows.cost + 3 * rows.cost.mean() + 1
        self.amounts = 1 / np.bincount(rows.job)[rows.job]
        # The rows of job 0 move work earlier, and may have to move all of it.
        widths = np.diff(knots)
        falls = slice(size - 2)
        self.amounts[falls] = knots[-1] * (1 / widths[1:] + 1 / widths[:-1]) / 2
        self.slack[falls] = (
            (self.slack @ (self.amounts * (rows.job > 0))) / len(rows.job) / self.amounts[falls]
        )
        # They start with slack that they do not have, and the steps take that back.
        self.infeasibility = self.slack * (rows.job == 0)

    def step(self) -> None:
        """One predictor and one corrector, on the normal equations with the payments eliminated."""
        rows = self.rows
        size = self.size
        amounts = self.amounts
        slack = self.slack
        weights = amounts / slack
        totals = np.bincount(rows.job, weights)
        totals[0] = np.inf
        uses = _sums(self.cells, rows.share * weights, self.count * size).reshape(-1, size)
        matrix = _sums(self.pairs, self.products * weights, size**2).reshape(size, size)
        matrix = matrix + matrix.T
        matrix.flat[:: size + 1] *= 1 + 1e-13
        scaled = uses / np.sqrt(totals)[:, None]
        matrix -= scaled.T @ scaled
        solve = _cholesky_solver(matrix[1:-1, 1:-1])

        def newton_direction(aims: Floats) -> _Direction:
            lacking = (1 - np.bincount(rows.job, aims)) / totals
            worth = np.zeros(size)
            worth[1:-1] = solve(
                (rows.load(aims + weights * self.infeasibility, size) + self.fixed_load + lacking @ uses)[
                    1:-1
                ]
            )
            slack_change = (
                rows.of_time(worth) - (lacking + uses @ worth / totals)[rows.job] - self.infeasibility
            )
            return _Direction(worth, slack_change, aims - amounts - weights * slack_change)

        predictor = newton_direction(0 * slack)
        predicted_amounts = amounts + _step_length(amounts, predictor.amounts) * predictor.amounts
        predicted_slack = slack + _step_length(slack, predictor.slack) * predictor.slack
        gap = amounts @ slack
        centring = max(0.03, (predicted_amounts @ predicted_slack / gap) ** 2)
        aim = centring * gap / len(slack)
        corrector = newton_direction((aim - predictor.amounts * predictor.slack) / slack)

        stride = 0.95 * _step_length(slack, corrector.slack)
        self.worth = self.worth + stride * corrector.worth
        self.slack = slack + stride * corrector.slack
        self.infeasibility = self.infeasibility * (1 - stride)
        self.amounts = amounts + 0.95 * _step_length(amounts, corrector.amounts) * corrector.amounts


def best_worth(places: Constraints, knots: Floats, tolerance: float, stopped: Callable[[], bool]) -> Floats:
    """The worth of time up to each knot, with a bound within about `tolerance` of the best."""
    point = _InteriorPoint(places, knots)
    for _ in range(MAX_STEPS):
        if stopped() or not point.amounts @ point.slack > tolerance:
            break
        try:
            point.step()
        except np.linalg.LinAlgError:  # Rounding has taken over.
            break
    return point.worth
