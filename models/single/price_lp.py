"""The linear program behind falling prices on time, solved by Mehrotra's interior-point method.

Each job chooses among some places, and the prices are those at which the choices fill the machine evenly.
The unknowns are the worth of all time up to each knot, which is 0 at both ends, and each job's payment.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedcert.numeric.numbers import Floats, Int64s

MAX_STEPS = 60
BLOCK = 48


def _sums(places: Int64s, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(places.ravel(), values.ravel(), size), dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Rows:
    """Row r says that `job[r]` pays at most `cost[r] + sum(share[:, r] * worth[knot[:, r]])`."""

    job: Int64s
    cost: Floats
    knot: Int64s
    share: Floats

    def of_time(self, worth: Floats) -> Floats:
        return np.einsum("ij,ij->j", self.share, worth[self.knot])

    def load(self, amounts: Floats, size: int) -> Floats:
        return _sums(self.knot, self.share * amounts, size)

    def only(self, kept: Int64s) -> "Rows":
        return Rows(self.job[kept], self.cost[kept], self.knot.take(kept, 1), self.share.take(kept, 1))


def _with_falling_prices(places: Rows, knots: Floats) -> Rows:
    """The jobs are numbered anew from 1. Rows of job 0, who pays nothing, keep the prices from rising."""
    inner, widths = np.arange(1, len(knots) - 1), np.diff(knots)
    part = widths[1:] / (widths[1:] + widths[:-1])
    return Rows(
        np.append(0 * inner, np.unique(places.job, return_inverse=True)[1] + 1),
        np.append(0 * part, places.cost),
        np.hstack([[inner - 1, inner, inner + 1, inner], places.knot]),
        np.hstack([[-part, 1 + 0 * part, part - 1, 0 * part], places.share]),
    )


def _solver(matrix: Floats) -> Callable[[Floats], Floats]:
    """Factor once for two right sides. numpy has no triangular solve, so that goes block by block."""
    lower, starts = np.linalg.cholesky(matrix), range(0, len(matrix), BLOCK)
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


def _reach(values: Floats, changes: Floats) -> float:
    """How much of the changes, up to all, keeps the values positive."""
    return 1 / max(1.0, -float((changes / values).min()))


class _Path:
    """`amounts` say how much of its job each row takes, and `slack` what it costs above the job's payment."""

    def __init__(self, places: Rows, knots: Floats) -> None:
        self.size = size = len(knots)
        settled = np.bincount(places.job)[places.job] == 1
        self.fixed_load = places.load(1.0 * settled, size)
        self.rows = rows = _with_falling_prices(places.only(np.flatnonzero(~settled)), knots)
        self.count = int(rows.job.max()) + 1
        self.cells = rows.job * size + rows.knot
        one, other = np.triu_indices(4)
        self.pairs = rows.knot[one] * size + rows.knot[other]
        self.products = rows.share[one] * rows.share[other] * np.where(one == other, 0.5, 1)[:, None]
        self.worth, self.slack = np.zeros(size), rows.cost + 3 * rows.cost.mean() + 1
        self.amounts = 1 / np.bincount(rows.job)[rows.job]
        # The rows of job 0 move work earlier, and may have to move all of it.
        widths, falls = np.diff(knots), slice(size - 2)
        self.amounts[falls] = knots[-1] * (1 / widths[1:] + 1 / widths[:-1]) / 2
        self.slack[falls] = (
            (self.slack @ (self.amounts * (rows.job > 0))) / len(rows.job) / self.amounts[falls]
        )
        # Their slack is on credit at first, and the steps take that back.
        self.credit = self.slack * (rows.job == 0)

    def step(self) -> None:
        rows, size, amounts, slack = self.rows, self.size, self.amounts, self.slack
        weights = amounts / slack
        totals = np.bincount(rows.job, weights)
        totals[0] = np.inf
        uses = _sums(self.cells, rows.share * weights, self.count * size).reshape(-1, size)
        matrix = _sums(self.pairs, self.products * weights, size**2).reshape(size, size)
        matrix = matrix + matrix.T
        matrix.flat[:: size + 1] *= 1 + 1e-13
        scaled = uses / np.sqrt(totals)[:, None]
        matrix -= scaled.T @ scaled
        solve = _solver(matrix[1:-1, 1:-1])

        def towards(aims: Floats) -> tuple[Floats, Floats, Floats]:
            lacking = (1 - np.bincount(rows.job, aims)) / totals
            worth = np.zeros(size)
            worth[1:-1] = solve(
                (rows.load(aims + weights * self.credit, size) + self.fixed_load + lacking @ uses)[1:-1]
            )
            loosening = rows.of_time(worth) - (lacking + uses @ worth / totals)[rows.job] - self.credit
            return worth, loosening, aims - amounts - weights * loosening

        _, loosening, moving = towards(0 * slack)
        left = (amounts + _reach(amounts, moving) * moving) @ (slack + _reach(slack, loosening) * loosening)
        gap = amounts @ slack
        aim = max(0.03, (left / gap) ** 2) * gap / len(slack)
        worth, loosening, moving = towards((aim - moving * loosening) / slack)
        stride = 0.95 * _reach(slack, loosening)
        self.worth, self.slack = self.worth + stride * worth, slack + stride * loosening
        self.credit = self.credit * (1 - stride)
        self.amounts = amounts + 0.95 * _reach(amounts, moving) * moving


def best_worth(places: Rows, knots: Floats, tolerance: float, stopped: Callable[[], bool]) -> Floats:
    """The worth of time up to each knot, with a bound within about `tolerance` of the best."""
    path = _Path(places, knots)
    for _ in range(MAX_STEPS):
        if stopped() or not path.amounts @ path.slack > tolerance:
            break
        try:
            path.step()
        except np.linalg.LinAlgError:  # Rounding has taken over.
            break
    return path.worth
