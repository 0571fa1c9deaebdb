"""Find the multipliers of a `positions` certificate, by an ascent with momentum on a blurred bound."""

import math
from collections.abc import Iterator

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.models.permutation import position_kernels as kernels
from schedcert.models.permutation.position_costs import (
    SCALE,
    PositionPrices,
    least_weight,
    link_lengths,
    pivots,
)
from schedcert.models.permutation.position_kernels import BARRED, LANES
from schedcert.numeric.lanes import aligned_zeros
from schedcert.numeric.numbers import Floats

# The first step of each kind of variable, and the longest step of a flow.
SPLIT_STEP, END_STEP, PRICE_STEP, LONGEST_STEP = 0.003, 0.001, 0.4, 0.1
MOMENTUM = 0.92
# A first climb starts more blurred than those that go on from it.
FIRST_BLUR, WARM_BLUR, LAST_BLUR = 1.0, 0.2, 0.01
MAX_JOBS_IN_PAIRS, MAX_PAIR_WORK, MAX_WORK, MAX_SPANS = 300, 4e8, 1e8, 10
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


def _padded(values: Floats, padding: float = 0) -> Floats:
    """With the last axis filled up to whole vectors."""
    *rows, length = values.shape
    width = -(-length // LANES) * LANES
    padded = aligned_zeros(math.prod(rows) * width, np.float32).reshape(*rows, width)
    padded[..., :length], padded[..., length:] = values, padding
    return padded


def seconds_per_step(line: FlowLine, spans: int) -> float:
    """Nominal."""
    jobs, machines = line.times.shape
    in_pairs = jobs**2 * (6e-8 + jobs * (1.2e-9 + 1.2e-10 * machines * spans)) if spans else 0
    return 9e-5 + jobs**2 * (3e-9 + 1e-10 * machines) + 2e-8 * jobs * machines * (spans + 1) + in_pairs


def spans_within(line: FlowLine, seconds: float) -> int:
    """As many as are of use, if a step takes no longer. Long links pay most on many machines."""
    jobs, machines = line.times.shape
    useful = min(machines, MAX_SPANS, round(2 + 7 * machines / jobs)) * (jobs <= MAX_JOBS_IN_PAIRS)
    for spans in range(useful, 0 if line.has_setups else 1, -1):
        can_be_checked = jobs**2 * max(jobs, 100) * machines * spans * _slowness(line) <= MAX_PAIR_WORK
        if can_be_checked and seconds_per_step(line, spans) <= seconds:
            return spans
    return 0


class PositionAscent:
    """Times are in units of their spread, and weights in units of the least.

    With no `spans` it ignores which job follows which. It goes on from an `earlier` ascent with fewer.
    """

    def __init__(self, line: FlowLine, spans: int, earlier: "PositionAscent | None" = None) -> None:
        self.line, self.spans, (jobs, machines) = line, spans, line.times.shape
        self.seconds_per_step, self._first_blur = seconds_per_step(line, spans), FIRST_BLUR
        self._read_line()
        links = jobs, max(1, spans), machines
        self._along, self._through = _zeros(jobs + 1, *links[1:]), _zeros(jobs, machines + 1)
        self._cells, self._lead = _zeros(jobs + 1, machines), _zeros(*links)
        self._cells[0], self._spare = -line.release.min() / self._unit, _padded(_zeros(LANES + jobs))
        # The variables, as views of one point.
        self._point, self._speed, self._change, self._gain = _zeros(4, 2 * jobs + math.prod(links))
        self._ends, self._prices = self._point[:jobs], self._point[jobs : 2 * jobs]
        self._splits, self._most_gain = self._point[2 * jobs :].reshape(links), self._gain + 30
        self._gain[:] = self._most_gain[jobs : 2 * jobs] = 1
        self._ends_fixed = line.due.min() == line.due.max() and (line.is_max or line.due[0] <= 0)
        positions = np.arange(jobs)[:, None]
        self._ends[:] = (positions[:, 0] == jobs - 1) if line.is_max else 1
        self._splits[:, 0] = positions / np.maximum(positions + np.arange(machines), 1)
        if earlier is not None:
            self._ends[:], self._prices[:], self._first_blur = (
                earlier._ends,
                earlier._prices,
                earlier._first_blur,
            )
            self._splits[:, : earlier._splits.shape[1]] = earlier._splits

    def _read_line(self) -> None:
        line, jobs, first = self.line, self.line.job_count, self.line.release.min()
        times, setups = line.times.astype(np.float64), line.setups.astype(np.float64)
        self._unit = unit = math.hypot(
            times.std(), setups.std() if setups.size else 0, 0.1 * times.mean(), 0.1
        )
        touching, cost_there = pivots(line)
        self._times = _padded(np.vstack([times.T, line.release - first]) / unit)
        self._touching, self._paid = _padded((touching - first) / unit), cost_there[0]
        self._fixed = _padded((cost_there - self._paid) / least_weight(line) / unit, BARRED)
        self._least_setups = _padded(line.least_setups.T / unit)
        self._first_setups = _padded(line.widened(setups[-1]).T / unit)
        if self.spans:
            lengths = link_lengths(line, self.spans).reshape(jobs + 1, jobs, -1).astype(np.float32) / unit
            self._links = _padded(lengths.transpose(0, 2, 1))
            # A last link of length 1 adds up the chances.
            self._pairs = _padded(np.dstack([lengths, np.ones((jobs + 1, jobs), dtype=np.float32)]))
            self._chances = _padded(_zeros(jobs, jobs + 1, jobs))

    def _shares(self, blurs: Floats) -> tuple[Floats, Floats]:
        """Each position's share of each job in a blurred cheapest walk, and its links' mean lengths."""
        jobs, along = self.line.job_count, self._along[:-1].reshape(self.line.job_count, -1)
        costs = self._through @ self._times + self._fixed - self._ends[:, None] * self._touching
        costs[:, :jobs] -= self._prices
        shares, count = np.zeros_like(costs), along.shape[1]
        if self.spans:
            lengths, used = _zeros(jobs, self._pairs.shape[2]), np.zeros(count, dtype=np.int64)
            kernels.look_ahead(costs, blurs, along, self._links, self._chances, self._spare, used)
            kernels.follow(self._chances, self._pairs, shares, lengths, self._spare)
            return shares / shares.sum(axis=1, keepdims=True), lengths[:, :count] / lengths[:, count, None]
        if not self.line.has_setups:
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
        self._first_blur = WARM_BLUR

    def _step(self, blur: float, moves_flows: bool) -> None:
        jobs = self.line.job_count
        kernels.send(self._ends, self._splits, self._along, self._through)
        blurs = blur * (np.cumsum(self._ends[::-1])[::-1] + 0.2)
        shares, links = self._shares(blurs)
        links = links.reshape(self._splits.shape)
        kernels.time_cells(shares @ self._times.T, links, self._splits, self._cells, self._lead)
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
        line, (jobs, spans, machines) = self.line, self._splits.shape
        shares = self._ends.astype(np.float64)
        ends = (SCALE * shares / (max(1, shares.sum()) if line.is_max else 1)).astype(np.int64)
        along, splits = np.zeros((jobs + 1, spans, machines), dtype=np.int64).tolist(), self._splits.tolist()
        for position in reversed(range(jobs)):
            flow, here, later = int(ends[position]), along[position], along[position + 1]
            for machine in reversed(range(machines)):
                flow += sum(later[span][machine + span] for span in range(min(spans, machines - machine)))
                for span in reversed(range(min(spans, machine + 1))):
                    here[span][machine] = round(flow * splits[position][span][machine])
                    flow -= here[span][machine]
        prices = np.nan_to_num(self._prices).astype(np.float64) * self._unit * float(least_weight(line))
        prices = SCALE * (prices + self._paid.astype(np.float64))
        shift = max(0, int(np.abs(prices).max()).bit_length() - 50)
        whole = np.rint(prices / 2.0**shift).astype(np.int64)
        return PositionPrices(line, ends, np.array(along[:-1], dtype=np.int64), whole, shift, self.spans)
