"""The `positions` certificate: a flow through positions and machines, and a price for each job."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import integer, integers, require
from schedcert.verify.permutation.job_table import ALL_JOBS, NO_JOB, JobTable, sums_from
from schedcert.verify.rounding import divided_up

MAX_WORK = 10**10
MAX_CELLS = 10**8
MAX_JOBS = 3000


class _Flow(NamedTuple):
    """It runs backwards through the operations, along the reasons why each cannot end sooner."""

    # By position, what enters at its last machine.
    ends: Ints
    # By position and machine, what goes to the machine before, or from the first to the release date.
    down: Ints
    # By position, span and machine, what goes to the position before and that many machines back.
    along: Ints
    # By position and machine, all of `along` that arrives on that machine in the position before.
    back: Ints


def _read_flow(table: JobTable, certificate: Any, scale: int, spans: int) -> _Flow:
    """It is multiplied by the least weight, which is the slope of the lines under the jobs' costs."""
    ends = integers(certificate, "ends", 0, scale, table.job_count)
    require(not table.is_max or ends.sum() <= scale, "the ends must add up to at most the scale")
    shape = table.job_count, max(1, spans), table.machine_count
    along = integers(certificate, "along", 0, table.job_count * scale, math.prod(shape)).reshape(shape)
    back = np.zeros((table.job_count + 1, table.machine_count), dtype=np.int64)
    for span in range(max(1, spans)):
        require(not along[:, span, :span].any(), "a link must begin at a machine")
        back[:-1] += np.roll(along[:, span], -span, axis=1)
    down = ends[:, None] + sums_from(back[1:] - along.sum(axis=1))
    require((down >= 0).all(), "more flows out of a cell than into it")
    slope = min((weight for weight in table.weights.tolist() if weight), default=0)
    return _Flow(*(each.astype(table.kind) * slope for each in (ends, down, along, back)))


def _earliest_ends(table: JobTable) -> Ints:
    """By position and job: on each machine, a first job must start and the jobs before must pass."""
    ends = np.tile(table.soonest, (table.job_count, 1))
    for machine in range(table.machine_count):
        load = table.loads[:, machine]
        tail = table.tails[:, machine]
        start = np.maximum(table.soonest - tail - table.times[:, machine], table.first_setups[:, machine])
        first_load_begins = (start - table.least_setups[:, machine]).min()
        free_at = first_load_begins + np.cumsum(np.append(0, np.sort(load)[:-1]))
        ends = np.maximum(ends, np.add.outer(free_at, load + tail))
    return ends


def _link_lengths(table: JobTable, spans: int) -> dict[tuple[int, int], Ints]:
    """By span and machine, from the job before (or NO_JOB) to the job: the longest chain of operations and
    set-ups between the one's end, so many machines back, and the other's start."""
    times_before = np.vstack([table.times, np.zeros_like(table.times[0])])
    no_setups = np.zeros((table.job_count + 1, table.job_count), dtype=table.kind)
    lengths = {}
    for origin in range(table.machine_count):
        longest = table.setups.get(origin, no_setups)
        lengths[0, origin] = longest
        work_of_job_before = np.zeros_like(times_before[:, :1])
        for machine in range(origin + 1, min(origin + spans, table.machine_count)):
            work_of_job_before = work_of_job_before + times_before[:, machine, None]
            # The chain passes from the one job to the other on an earlier machine, or on this one.
            passes_earlier = longest + table.times[:, machine - 1]
            passes_here = work_of_job_before + table.setups.get(machine, 0)
            longest = np.maximum(passes_earlier, passes_here)
            lengths[machine - origin, machine] = longest
    return lengths


class Positions:
    """A walk takes a job at each position. It may repeat jobs, but with `spans` none right after itself."""

    def __init__(self, shop: Workshop, objective: str, certificate: Any) -> None:
        job_count = shop.job_count
        self.scale = integer(certificate, "scale", 1, 2**30)
        require(job_count <= MAX_JOBS, f"this kind of certificate is for up to {MAX_JOBS} jobs")
        shift = integer(certificate, "shift", 0, 400)
        prices = integers(certificate, "prices", -(2**62), 2**62, job_count).astype(object) * 2**shift
        table = JobTable(shop, objective, factor=2 * self.scale, extra=np.abs(prices).max())
        require(not table.counts_jobs, "this kind of certificate does not count late jobs")
        spans = integer(certificate, "spans", 0, table.machine_count)
        table.afford(job_count**2 * table.machine_count * (3 + job_count * spans), MAX_WORK)
        table.afford(job_count**2 * table.machine_count * spans, MAX_CELLS)
        self.table = table
        self.prices = prices.astype(table.kind)
        self._flow = _read_flow(table, certificate, self.scale, spans)
        self._lengths = _link_lengths(table, spans) if spans else None

        charges = self._charges()
        # By position and the job before it, the cheapest walk from that position on.
        self.ahead = np.zeros((job_count + 1, job_count), dtype=table.kind)
        for position in reversed(range(job_count)):
            self.ahead[position] = self._cheapest(position, charges[position] + self.ahead[position + 1])

    def _charges(self) -> Ints:
        """By position and job, what does not depend on the job before. A job's line touches its cost at the
        pivot."""
        table = self.table
        flow = self._flow
        pivots = table.due if table.is_max else np.maximum(_earliest_ends(table), table.due)
        through = flow.down + flow.along.sum(axis=1)
        lengths = through @ table.times.T + np.outer(flow.down[:, 0], table.release)
        return lengths + self.scale * table.cost(ALL_JOBS, pivots) - flow.ends[:, None] * pivots - self.prices

    def _cheapest(self, position: int, onward: Ints) -> Any:
        """For each job before, the least over the next jobs of the links to it plus `onward`."""
        table = self.table
        along = self._flow.along[position]
        if self._lengths is None:  # The least set-up stands for the link, whichever job comes before.
            setups = table.first_setups if position == 0 else table.least_setups
            return (onward + setups @ along[0]).min()
        steps = np.tile(onward, (table.job_count + 1, 1))
        for link, lengths in self._lengths.items():
            if along[link]:
                steps += along[link] * lengths
        np.fill_diagonal(steps, steps.max())
        return steps[NO_JOB].min() if position == 0 else steps[:NO_JOB].min(axis=1)

    def rest(self, placed: int, job: int, free_at: Ints) -> Ints:
        """`scale` times the cost of the jobs after this one is at least this, plus their `prices`."""
        by_machine = zip(free_at, self._flow.back[placed], strict=True)
        return self.ahead[placed, job] + sum(moments * flow for moments, flow in by_machine)


def positions_bound(shop: Workshop, objective: str, certificate: Any) -> Fraction:
    """A dual solution of the positional model (Wagner), with the assignment of jobs relaxed by prices.

    An end is at least the mean length of the chains that lead to it, and a cost at least a line in the end.
    An order is one of the walks through the positions, and pays each job's price exactly once.
    """
    positions = Positions(shop, objective, certificate)
    total = int(positions.ahead[0, 0]) + int(positions.prices.sum())
    return max(0, divided_up(total, positions.scale)) * positions.table.unit
