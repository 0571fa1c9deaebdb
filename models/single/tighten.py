"""Work on one branch: raise its bound with better multipliers, then refine its network or split it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schedcert.engine.single.job_costs import BestSequence
from schedcert.models.single.ascent import (
    EARLY_EXCESS,
    PASSES,
    SAMPLE_ROWS,
    SOME_END,
    TARDY_EXCESS,
    VISITS,
    AscentState,
    climb,
)
from schedcert.models.single.branch import MAX_PAIRS, MAX_SIZE, Branch
from schedcert.models.single.network import GREATEST, LEAST, VertexCosts
from schedcert.numeric.numbers import Floats, Int64s

# The work of one compiled call, in the units of `Network.size`.
CALL_WORK = 20_000_000
# These four are parts of a branch's gap. An ascent begins with this stride.
FIRST_STRIDE = 0.3
# Arcs are eliminated each time that the gap has shrunk to this part of itself.
SHRUNK = 0.6
# The ascent ends when a lap of passes closes less than this.
LEAST_LAP_GAIN = 0.05
# A split must promise this much.
SPLIT_GAIN = 0.2
# One refinement makes up to so many jobs run exactly once, while the network has grown by less than this.
JOBS_AT_ONCE = 4
GROWTH = 1.5
SAMPLES = 32


class Climbed(NamedTuple):
    """The last few cheapest paths, by sample, row and job; and the work that the ascent took."""

    samples: Floats
    work: int


def _first_state(branch: Branch, costs: VertexCosts, gap: int) -> AscentState:
    """At the branch's own multipliers, whose scaled value falls short by `gap`."""
    width = len(branch.windows)
    scale = branch.problem.scale
    best = branch.multipliers.copy()
    used = np.flatnonzero(costs.largest_excess)
    centres = branch.estimates - branch.box[:, LEAST]
    shares = np.zeros(2 * width)
    shares[used] = best[width:][used] / scale
    prices = best[:width] / scale - centres @ shares.reshape(2, -1)
    # A root of 0 has no gradient, and could never grow.
    roots = np.sqrt(shares[used] + 0.01 / max(1, len(used)))
    point = np.concatenate([prices, roots])
    stride = FIRST_STRIDE * gap / scale
    spreads = np.maximum(costs.largest_excess[used] / 2, 2 * stride)
    return AscentState(
        point=point,
        last_gradient=np.zeros(len(point)),
        direction=np.zeros(len(point)),
        metric=np.diag(np.concatenate([np.ones(width), spreads**-2.0])),
        progress=np.array([stride, 0.0, 0.0]),
        used_shares=used,
        centres=centres,
        scale=int(scale),
        max_price=int(branch.problem.max_price),
        best=best,
        samples=np.zeros((SAMPLES, SAMPLE_ROWS, width)),
    )


def ascend(branch: Branch, incumbent: BestSequence, value: int, stopped: Callable[[], bool]) -> Climbed:
    """Climb from the branch's multipliers, whose scaled value is given, and eliminate arcs on the way."""
    scale = branch.problem.scale
    costs = branch.costs()
    gap = branch.goal(incumbent.value) - value + scale
    state = _first_state(branch, costs, gap)
    reach, charges = np.empty((2, len(branch.network.job)), dtype=np.int64)
    # As they were at the last elimination, which is the last that the certificate knows of.
    noted_gap = gap
    noted_value = value
    work = 0
    laps = 0
    goes_on = True
    while goes_on and not stopped():
        laps += 1
        value_before = value
        passes_left = len(state.point) // 2 + 20
        while passes_left and goes_on and not stopped():
            pass_work = branch.network.size + len(state.point) ** 2 // 2
            passes = min(passes_left, 1 + CALL_WORK // pass_work)
            count = len(branch.network.job)
            goal = branch.goal(incumbent.value)
            value, goes_on = climb(
                branch.network, costs, state, reach[:count], charges[:count], passes, value, goal
            )
            passes_left -= passes
            work += passes * pass_work
            gap = branch.goal(incumbent.value) - value + scale
            if goes_on and scale <= gap < SHRUNK * noted_gap:
                noted_gap = gap
                noted_value = value
                branch.multipliers = state.best.copy()
                branch.eliminate(incumbent.value)
                costs = branch.costs()
                goes_on = branch.bound < incumbent.value
        has_paid = laps < 2 or value - value_before > LEAST_LAP_GAIN * gap
        goes_on = goes_on and gap >= scale and has_paid
    branch.multipliers = state.best
    if value > noted_value and stopped():
        branch.note_prices(branch.bound_from(value))
    elif value > noted_value or gap < noted_gap:
        branch.eliminate(incumbent.value)
    return Climbed(state.samples[: int(state.progress[PASSES]), :, :-1], work)


def nearest_order(samples: Floats, fallback: Int64s) -> Int64s:
    """The order of the path that is nearest to a schedule, with its absent jobs where others have them."""
    counts = samples[:, VISITS]
    ends = samples[:, SOME_END]
    seen = (counts > 0).sum(axis=0)
    usual = np.where(seen > 0, ends.sum(axis=0) / np.maximum(seen, 1), fallback)
    nearest = np.argmin(np.abs(counts - 1).sum(axis=1))
    return np.argsort(np.where(counts[nearest] > 0, ends[nearest], usual), kind="stable")


def _split_box(branch: Branch, samples: Floats, least_gain: float) -> bool:
    """Split the maximum that the paths underpay most, if by more than `least_gain`."""
    excess = samples[:, TARDY_EXCESS : EARLY_EXCESS + 1] / np.maximum(samples[:, VISITS, None], 1)
    shares = branch.multipliers.reshape(3, -1)[1:, :-1] / branch.problem.scale
    paid = (excess.mean(axis=0) * shares).sum(axis=1)
    branch.estimates = branch.box[:, LEAST] + paid
    owed = np.maximum(excess - paid[:, None], 0)
    gains = (owed.mean(axis=0) * shares).sum(axis=1) if least_gain > 0 else owed.max(axis=(0, 2))
    side = int(np.argmax(gains))
    if gains[side] <= least_gain:
        return False
    branch.divide(side, min(int(branch.estimates[side]), int(branch.box[side, GREATEST]) - 1))
    return True


def _split_window(branch: Branch, job: int) -> bool:
    """Split the job's possible ends in the middle. False if it has only one."""
    ends = branch.network.end[branch.network.job == job]
    if not len(ends) or ends[0] == ends[-1]:
        return False
    branch.divide(job, min(int(ends[len(ends) // 2]), int(ends[-1]) - 1), on_job=True)
    return True


def refine(branch: Branch, samples: Floats, cutoff: int) -> bool:
    """Cut off the sampled paths, by a finer network or by a split. False if no way is left."""
    if not branch.paired and branch.pair_count() <= MAX_PAIRS:
        branch.pair()
        return True
    if _split_box(branch, samples, SPLIT_GAIN * (cutoff - branch.bound)):
        return True
    # By job, how far the paths are from running it exactly once.
    faults = np.abs(samples[:, VISITS] - 1).mean(axis=0)
    if not faults.any():
        return _split_box(branch, samples, 0)
    if not branch.paired or 2 * branch.network.size > MAX_SIZE:
        return any(_split_window(branch, int(job)) for job in np.argsort(-faults, kind="stable"))
    size = branch.network.size
    vertices = np.bincount(branch.network.job, minlength=len(faults) + 1)[:-1]
    for job in np.argsort(-faults / np.sqrt(vertices + 1), kind="stable")[:JOBS_AT_ONCE].tolist():
        if faults[job] and branch.network.size <= min(GROWTH * size, MAX_SIZE // 2):
            branch.run_once(job)
    return True
