"""Find the multipliers of a `positions` certificate. `position_costs` explains the bound and its terms.

The method is gradient ascent with Nesterov's momentum, on a bound in which every minimum is made soft. The
smoothing shrinks as the ascent goes on.
"""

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
    tangents,
)
from schedcert.models.permutation.position_kernels import BARRED, LANES
from schedcert.numeric.lanes import aligned_zeros
from schedcert.numeric.numbers import Floats

# The first step of each kind of variable, and the longest step of a flow.
SPLIT_STEP = 0.003
END_STEP = 0.001
PRICE_STEP = 0.4
LONGEST_STEP = 0.1
MOMENTUM = 0.92
# A first climb starts more smoothed than those that go on from it.
FIRST_SMOOTHING = 1.0
LATER_SMOOTHING = 0.2
LAST_SMOOTHING = 0.01
MAX_SPANS = 10
# The most work of checking a certificate that ignores which job follows which, and one that does not.
MAX_WORK = 1e8
MAX_PAIR_WORK = 4e8
MAX_JOBS_IN_PAIRS = 300
# Beyond this ratio of weights, float32 loses the light jobs.
MAX_WEIGHT_RATIO = 10**6


def _checking_slowness(line: FlowLine) -> int:
    """Sums beyond int64 are checked in Python's own integers."""
    return 1 if line.leaves_room(4 * SCALE) else 20


def suits(line: FlowLine) -> bool:
    work = line.job_count**2 * (line.machine_count + 25) * _checking_slowness(line)
    is_even = 0 < int(line.weights.max()) <= MAX_WEIGHT_RATIO * int(least_weight(line))
    return line.job_count > 1 and not line.counts_jobs and work <= MAX_WORK and is_even


def _zeros(*shape: int) -> Floats:
    return np.zeros(shape, dtype=np.float32)


def _onto_simplex(point: Floats) -> Floats:
    """The nearest point that has no negative entry and adds up to 1."""
    excess = (np.cumsum(np.sort(point)[::-1]) - 1) / np.arange(1, len(point) + 1)
    return np.maximum(point - excess.max(), 0)


def _padded(values: Floats, padding: float = 0) -> Floats:
    """With the last axis filled up to whole vectors."""
    *rows, length = values.shape
    width = -(-length // LANES) * LANES
    padded = aligned_zeros(math.prod(rows) * width, np.float32).reshape(*rows, width)
    padded[..., :length] = values
    padded[..., length:] = padding
    return padded


def seconds_per_step(line: FlowLine, spans: int) -> float:
    """In nominal seconds, which are counted and not measured."""
    jobs, machines = line.times.shape
    in_pairs = jobs**2 * (6e-8 + jobs * (1.2e-9 + 1.2e-10 * machines * spans)) if spans else 0
    return 9e-5 + jobs**2 * (3e-9 + 1e-10 * machines) + 2e-8 * jobs * machines * (spans + 1) + in_pairs


def spans_within(line: FlowLine, seconds: float) -> int:
    """As many as are of use, if a step takes no longer. Long links pay most on many machines."""
    jobs, machines = line.times.shape
    if jobs > MAX_JOBS_IN_PAIRS:
        return 0
    useful = min(machines, MAX_SPANS, round(2 + 7 * machines / jobs))
    for spans in range(useful, 0 if line.has_setups else 1, -1):
        can_be_checked = (
            jobs**2 * max(jobs, 100) * machines * spans * _checking_slowness(line) <= MAX_PAIR_WORK
        )
        if can_be_checked and seconds_per_step(line, spans) <= seconds:
            return spans
    return 0


class PositionAscent:
    """Times are in units of their spread, and weights in units of the least.

    With no `spans` it ignores which job follows which. It goes on from an `earlier` ascent with fewer.
    """

    def __init__(self, line: FlowLine, spans: int, earlier: "PositionAscent | None" = None) -> None:
        jobs, machines = line.times.shape
        self.line = line
        self.spans = spans
        self.seconds_per_step = seconds_per_step(line, spans)
        self._first_smoothing = FIRST_SMOOTHING
        self._read_line()
        by_link = (jobs, max(1, spans), machines)

        # What the kernels fill in at each step.
        self._along = _zeros(jobs + 1, *by_link[1:])
        self._through = _zeros(jobs, machines + 1)
        self._cells = _zeros(jobs + 1, machines)
        self._cells[0] = -line.release.min() / self._unit
        self._excess = _zeros(*by_link)
        self._scratch = _padded(_zeros(LANES + jobs))

        # The variables are views of one point: the flow from each position's end, each job's price, and the
        # share of a cell's flow that takes each link.
        size = 2 * jobs + math.prod(by_link)
        self._point = _zeros(size)
        self._ends = self._point[:jobs]
        self._prices = self._point[jobs : 2 * jobs]
        self._splits = self._point[2 * jobs :].reshape(by_link)
        # For each variable: its momentum, its last change, and the factor on its steps with that one's limit.
        self._velocity = _zeros(size)
        self._change = _zeros(size)
        self._gain = np.ones(size, dtype=np.float32)
        self._most_gain = np.full(size, 30, dtype=np.float32)
        self._most_gain[jobs : 2 * jobs] = 1

        self._ends_fixed = line.due.min() == line.due.max() and (line.is_max or line.due[0] <= 0)
        positions = np.arange(jobs)[:, None]
        self._ends[:] = (positions[:, 0] == jobs - 1) if line.is_max else 1
        self._splits[:, 0] = positions / np.maximum(positions + np.arange(machines), 1)
        if earlier is not None:
            self._ends[:] = earlier._ends
            self._prices[:] = earlier._prices
            self._splits[:, : earlier._splits.shape[1]] = earlier._splits
            self._first_smoothing = earlier._first_smoothing

    def _read_line(self) -> None:
        """Copy the instance into padded rows of float32."""
        line = self.line
        jobs = self.line.job_count
        first = self.line.release.min()
        times = line.times.astype(np.float64)
        setups = line.setups.astype(np.float64)
        unit = math.hypot(times.std(), setups.std() if setups.size else 0, 0.1 * times.mean(), 0.1)
        self._unit = unit
        tangent_ends, cost_there = tangents(line)
        self._times = _padded(np.vstack([times.T, line.release - first]) / unit)
        self._tangent_ends = _padded((tangent_ends - first) / unit)
        self._base_costs = cost_there[0]
        self._fixed_costs = _padded((cost_there - self._base_costs) / least_weight(line) / unit, BARRED)
        self._least_setups = _padded(line.least_setups.T / unit)
        self._first_setups = _padded(line.widened(setups[-1]).T / unit)
        if self.spans:
            lengths = link_lengths(line, self.spans).reshape(jobs + 1, jobs, -1).astype(np.float32) / unit
            self._links = _padded(lengths.transpose(0, 2, 1))
            # A last link of length 1 adds up the chances.
            self._pairs = _padded(np.dstack([lengths, np.ones((jobs + 1, jobs), dtype=np.float32)]))
            self._chances = _padded(_zeros(jobs, jobs + 1, jobs))

    def _shares(self, smoothings: Floats) -> tuple[Floats, Floats]:
        """Each position's share of each job in a smoothed cheapest walk, and its links' mean lengths."""
        jobs = self.line.job_count
        along = self._along[:-1].reshape(self.line.job_count, -1)
        costs = self._through @ self._times + self._fixed_costs - self._ends[:, None] * self._tangent_ends
        costs[:, :jobs] -= self._prices
        shares = np.zeros_like(costs)
        count = along.shape[1]
        if self.spans:
            lengths = _zeros(jobs, self._pairs.shape[2])
            used = np.zeros(count, dtype=np.int64)
            kernels.backward_pass(costs, smoothings, along, self._links, self._chances, self._scratch, used)
            kernels.forward_pass(self._chances, self._pairs, shares, lengths, self._scratch)
            return shares / shares.sum(axis=1, keepdims=True), lengths[:, :count] / lengths[:, count, None]
        if not self.line.has_setups:
            kernels.choose_jobs(costs, smoothings, shares, self._scratch)
            return shares, np.zeros_like(along)
        costs += np.vstack([along[0] @ self._first_setups, along[1:] @ self._least_setups])
        kernels.choose_jobs(costs, smoothings, shares, self._scratch)
        return shares, np.vstack([self._first_setups @ shares[0], shares[1:] @ self._least_setups.T])

    def climb(self, steps: int) -> Iterator[float]:
        """From smoothed to sharp, and at last only the prices. Yields nominal seconds."""
        for smoothing in np.geomspace(self._first_smoothing, LAST_SMOOTHING, steps).tolist():
            self._step(smoothing, moves_flows=True)
            yield self.seconds_per_step
        for smoothing in np.geomspace(LAST_SMOOTHING, LAST_SMOOTHING / 5, steps // 10).tolist():
            self._step(smoothing, moves_flows=False)
            yield self.seconds_per_step
        self._first_smoothing = LATER_SMOOTHING

    def _step(self, smoothing: float, moves_flows: bool) -> None:
        jobs = self.line.job_count
        kernels.send_flow(self._ends, self._splits, self._along, self._through)
        smoothings = smoothing * (np.cumsum(self._ends[::-1])[::-1] + 0.2)
        shares, links = self._shares(smoothings)
        links = links.reshape(self._splits.shape)
        kernels.time_cells(shares @ self._times.T, links, self._splits, self._cells, self._excess)
        counts = shares[:, :jobs].sum(axis=0)
        change = np.zeros_like(self._point)
        end_change, price_change, split_change = np.split(change, [jobs, 2 * jobs])
        if moves_flows:
            split_change[:] = SPLIT_STEP * smoothing * self._excess.ravel()
            if not self._ends_fixed:
                lateness = self._cells[1:, -1] - np.einsum("kj,kj->k", shares, self._tangent_ends)
                end_change[:] = END_STEP * smoothings * lateness
            change.clip(-LONGEST_STEP, LONGEST_STEP, out=change)
        # As in Sinkhorn's scaling, a price moves by the logarithm of how often its job is taken.
        job_smoothings = counts / (1 / smoothings @ shares)[:jobs]
        price_change[:] = -PRICE_STEP * job_smoothings * np.log(counts).clip(-2, 2)
        self._move(change)

    def _move(self, change: Floats) -> None:
        """A variable's steps grow while they keep their direction, and shrink when they swing."""
        before = self._point.copy()
        self._gain *= np.where(change * self._change < 0, np.float32(0.7), np.float32(1.05))
        self._gain = np.minimum(np.maximum(self._gain, 0.01), self._most_gain)
        self._change = change
        change = change * self._gain
        self._velocity[self._velocity * change < 0] *= 0.8
        self._velocity = MOMENTUM * self._velocity + change
        self._point += MOMENTUM * self._velocity + change
        self._splits[:] = self._splits.clip(0, 1)
        self._ends[:] = _onto_simplex(self._ends) if self.line.is_max else self._ends.clip(0, 1)
        self._velocity[self._point == before] = 0

    def guide(self) -> PositionPrices:
        """Rounded to whole numbers, so that the flow is kept exactly."""
        line = self.line
        jobs, spans, machines = self._splits.shape
        shares = self._ends.astype(np.float64)
        ends = (SCALE * shares / (max(1, shares.sum()) if line.is_max else 1)).astype(np.int64)
        along = np.zeros((jobs + 1, spans, machines), dtype=np.int64).tolist()
        splits = self._splits.tolist()
        for position in reversed(range(jobs)):
            flow = int(ends[position])
            here = along[position]
            later = along[position + 1]
            for machine in reversed(range(machines)):
                flow += sum(later[span][machine + span] for span in range(min(spans, machines - machine)))
                for span in reversed(range(min(spans, machine + 1))):
                    here[span][machine] = round(flow * splits[position][span][machine])
                    flow -= here[span][machine]
        prices = np.nan_to_num(self._prices).astype(np.float64) * self._unit * float(least_weight(line))
        prices = SCALE * (prices + self._base_costs.astype(np.float64))
        shift = max(0, int(np.abs(prices).max()).bit_length() - 50)
        whole = np.rint(prices / 2.0**shift).astype(np.int64)
        return PositionPrices(line, ends, np.array(along[:-1], dtype=np.int64), whole, shift, self.spans)
