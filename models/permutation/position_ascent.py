"""Find the multipliers of a `positions` certificate, by an ascent with momentum on a blurred bound."""

import math
from collections.abc import Iterator

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.models.permutation import position_kernels as kernels
from schedcert.models.permutation.position_costs import SCALE, PositionPrices, least_weight, pivots
from schedcert.models.permutation.position_kernels import BARRED, LANES
from schedcert.numeric.numbers import Floats

# The first step of each kind of variable, and the longest step of a flow.
SPLIT_STEP, END_STEP, PRICE_STEP, LONGEST_STEP = 0.003, 0.001, 0.4, 0.1
MOMENTUM = 0.95
FIRST_BLUR, LAST_BLUR = 1.0, 0.01
MAX_JOBS_IN_PAIRS, MAX_PAIR_WORK, MAX_WORK = 300, 4e8, 1e8
# Beyond this ratio of weights, float32 loses the light jobs.
MAX_WEIGHT_RATIO = 10**6


def _slowness(line: FlowLine) -> int:
    """Of checking a certificate."""
    return 1 if line.leaves_room(4 * SCALE) else 20


def suits(line: FlowLine) -> bool:
    work = line.job_count**2 * (line.machine_count + 25) * _slowness(line)
    is_even = 0 < int(line.weights.max()) <= MAX_WEIGHT_RATIO * int(least_weight(line))
    return line.job_count > 1 and not line.counts_jobs and work <= MAX_WORK and is_even


def _zeros(*shape: int) -> Floats:
    return np.zeros(shape, dtype=np.float32)


def _onto_simplex(point: Floats) -> Floats:
    excess = (np.cumsum(np.sort(point)[::-1]) - 1) / np.arange(1, len(point) + 1)
    return np.maximum(point - excess.max(), 0)


class PositionAscent:
    """Times are in units of their spread, and weights in units of the least."""

    def __init__(self, line: FlowLine) -> None:
        self.line, (jobs, machines), columns = line, line.times.shape, len(line.changing)
        self.pairs = (
            1 < jobs <= MAX_JOBS_IN_PAIRS and 0 < jobs**3 * columns * _slowness(line) <= MAX_PAIR_WORK
        )
        width = -(-jobs // LANES) * LANES
        self.seconds_per_step = 9e-5 + jobs * width * (3e-9 + 1e-10 * machines) + 1e-8 * jobs * machines
        times, setups = line.times.astype(np.float64), line.setups.astype(np.float64)
        self._unit = math.hypot(times.std(), setups.std() if columns else 0, 0.1 * times.mean(), 0.1)
        first = line.release.min()

        def by_job(values: Floats, padding: float = 0) -> Floats:
            padded = np.full((*values.shape[:-1], width), padding, dtype=np.float32)
            padded[..., :jobs] = values / self._unit
            return padded

        touching, cost_there = pivots(line)
        self._times = by_job(np.vstack([times.T, line.release - first]))
        self._touching = by_job(touching - first)
        self._fixed = by_job((cost_there - cost_there[0]) / least_weight(line), BARRED)
        self._paid = cost_there[0]
        self._least_setups, self._first_setups = (
            by_job(line.least_setups.T),
            by_job(line.widened(setups[-1]).T),
        )
        if self.pairs:
            self._setups, self._chances = by_job(setups.transpose(0, 2, 1)), _zeros(jobs, jobs + 1, width)
            self.seconds_per_step += jobs * jobs * (3e-8 + width * (4e-10 + 1e-10 * columns))
        self._along, self._through = _zeros(jobs + 1, machines), _zeros(jobs, machines + 1)
        self._cells, self._lead = _zeros(jobs + 1, machines), _zeros(jobs, machines)
        self._cells[0], self._spare = -first / self._unit, _zeros(LANES + width)
        # The variables, as views of one point.
        self._point, self._speed = _zeros(jobs * (machines + 2)), _zeros(jobs * (machines + 2))
        self._gain, self._change = self._point + 1, self._point.copy()
        self._first_blur, self._most_gain = FIRST_BLUR, self._point + 30
        self._most_gain[jobs : 2 * jobs] = 1
        self._ends, self._prices = self._point[:jobs], self._point[jobs : 2 * jobs]
        self._splits = self._point[2 * jobs :].reshape(jobs, machines)
        positions = np.arange(jobs)[:, None]
        self._splits[:] = positions / np.maximum(positions + np.arange(machines), 1)
        self._ends_fixed = line.due.min() == line.due.max() and (line.is_max or line.due[0] <= 0)
        self._ends[:] = (positions[:, 0] == jobs - 1) if line.is_max else 1

    def _shares(self, blurs: Floats) -> tuple[Floats, Floats]:
        """Each position's share of each job in a blurred cheapest path, and its mean set-ups."""
        line, along, jobs = self.line, self._along[:-1], self.line.job_count
        costs = self._through @ self._times + self._fixed - self._ends[:, None] * self._touching
        costs[:, :jobs] -= self._prices
        shares = np.zeros_like(costs)
        if self.pairs:
            changing, lanes = along[:, line.changing].copy(), _zeros(jobs, len(line.changing), LANES)
            kernels.look_ahead(costs, blurs, changing, self._setups, self._chances, self._spare)
            kernels.follow(self._chances, self._setups, shares, lanes)
            return shares / shares.sum(axis=1, keepdims=True), line.widened(lanes.sum(axis=2))
        if not line.has_setups:
            kernels.choose_jobs(costs, blurs, shares, self._spare)
            return shares, np.zeros_like(along)
        costs += np.vstack([along[0] @ self._first_setups, along[1:] @ self._least_setups])
        kernels.choose_jobs(costs, blurs, shares, self._spare)
        return shares, np.vstack([self._first_setups @ shares[0], shares[1:] @ self._least_setups.T])

    def climb(self, steps: int) -> Iterator[float]:
        """From blurred to sharp, and at last only the prices. Yields nominal seconds."""
        for blur in np.geomspace(self._first_blur, LAST_BLUR, steps).tolist():
            self._step(blur, moves_flows=True)
            yield self.seconds_per_step
        for blur in np.geomspace(LAST_BLUR, LAST_BLUR / 5, steps // 10).tolist():
            self._step(blur, moves_flows=False)
            yield self.seconds_per_step
        self._first_blur /= 2

    def _step(self, blur: float, moves_flows: bool) -> None:
        jobs = self.line.job_count
        kernels.send(self._ends, self._splits, self._along, self._through)
        blurs = blur * (np.cumsum(self._ends[::-1])[::-1] + 0.2)
        shares, setups = self._shares(blurs)
        kernels.time_cells(shares @ self._times.T, setups, self._splits, self._cells, self._lead)
        counts = shares[:, :jobs].sum(axis=0)
        change = np.zeros_like(self._point)
        if moves_flows:
            change[2 * jobs :] = SPLIT_STEP * blur * self._lead.ravel()
            if not self._ends_fixed:
                lateness = self._cells[1:, -1] - np.einsum("kj,kj->k", shares, self._touching)
                change[:jobs] = END_STEP * blurs * lateness
            change = change.clip(-LONGEST_STEP, LONGEST_STEP)
        own_blurs = counts / (1 / blurs @ shares)[:jobs]
        change[jobs : 2 * jobs] = -PRICE_STEP * own_blurs * np.log(counts).clip(-2, 2)
        self._move(change)

    def _move(self, change: Floats) -> None:
        """A variable's steps grow while they keep their direction, and shrink when they swing."""
        before = self._point.copy()
        self._gain *= np.where(change * self._change < 0, np.float32(0.7), np.float32(1.05))
        self._gain = np.minimum(np.maximum(self._gain, 0.01), self._most_gain)
        self._change, change = change, change * self._gain
        self._speed[self._speed * change < 0] *= 0.8
        self._speed = MOMENTUM * self._speed + change
        self._point += MOMENTUM * self._speed + change
        self._splits[:] = self._splits.clip(0, 1)
        self._ends[:] = _onto_simplex(self._ends) if self.line.is_max else self._ends.clip(0, 1)
        self._speed[self._point == before] = 0

    def guide(self) -> PositionPrices:
        """Rounded to whole numbers, so that the flow is kept exactly."""
        line, (jobs, machines) = self.line, self._splits.shape
        shares = self._ends.astype(np.float64)
        ends = (SCALE * shares / (max(1, shares.sum()) if line.is_max else 1)).astype(np.int64)
        along, splits = [[0] * machines for _ in range(jobs + 1)], self._splits.tolist()
        for position in reversed(range(jobs)):
            flow = int(ends[position])
            for machine in reversed(range(machines)):
                flow += along[position + 1][machine]
                along[position][machine] = round(flow * splits[position][machine])
                flow -= along[position][machine]
        prices = np.nan_to_num(self._prices).astype(np.float64) * self._unit * float(least_weight(line))
        prices = SCALE * (prices + self._paid.astype(np.float64))
        shift = max(0, int(np.abs(prices).max()).bit_length() - 50)
        whole = np.rint(prices / 2.0**shift).astype(np.int64)
        return PositionPrices(line, ends, np.array(along[:-1], dtype=np.int64), whole, shift, self.pairs)
