"""Work on one branch: raise its bound with better multipliers, then refine its network or split it."""

from collections.abc import Callable

import numpy as np

from schedcert.engine.single.job_costs import Incumbent
from schedcert.models.single.ascent import PASSES, climb
from schedcert.models.single.branch import MAX_PAIRS, MAX_SIZE, Branch
from schedcert.numeric.numbers import Floats, Int64s

# The work of one compiled call, in the units of `Network.size`.
CALL_WORK = 20_000_000
# Shares of a branch's gap. An ascent begins with this stride, eliminates each time the gap has shrunk to
# this part of itself, and ends when a lap closes less than this. A split must promise this much.
FIRST_STRIDE, SHRUNK, STALL, SPLIT_GAIN = 0.3, 0.6, 0.05, 0.2
# One refinement makes up to so many jobs run exactly once, while the network has grown by less than this.
JOBS_AT_ONCE, GROWTH = 4, 1.5
SAMPLES = 32


def ascend(
    branch: Branch, incumbent: Incumbent, value: int, stopped: Callable[[], bool]
) -> tuple[Floats, int]:
    """Climb from multipliers of this scaled `value`. Returns the last paths (see `trace`) and the work."""
    width, scale = len(branch.windows), branch.pricing.scale
    costs, best = branch.costs(), branch.multipliers.copy()
    used, centres = np.flatnonzero(costs[3]), branch.estimates - branch.box[:, 0]
    shares = np.zeros(2 * width)
    shares[used] = best[width:][used] / scale
    prices = best[:width] / scale - centres @ shares.reshape(2, -1)
    point = np.concatenate([prices, np.sqrt(shares[used] + 0.01 / max(1, len(used)))])
    gap = eliminated_at = branch.goal(incumbent.value) - value + scale
    stride = FIRST_STRIDE * gap / scale
    spreads = np.maximum(costs[3][used] / 2, 2 * stride)
    metric = np.diag(np.concatenate([np.ones(width), spreads**-2.0]))
    progress, samples = np.array([stride, 0.0, 0.0]), np.zeros((SAMPLES, 4, width))
    limits = np.array([scale, branch.pricing.dearest], dtype=np.int64)
    previous, direction = np.zeros((2, len(point)))
    reach, charges = np.empty((2, len(branch.network.job)), dtype=np.int64)
    walk = (
        point,
        previous,
        direction,
        metric,
        progress,
        used,
        centres,
        limits,
        best,
        samples,
        reach,
        charges,
    )
    lap = len(point) // 2 + 20
    work, going, noted, laps = 0, True, value, 0
    while going and not stopped():
        before, left, laps = value, lap, laps + 1
        while left and going and not stopped():
            each = branch.network.size + len(point) ** 2 // 2
            passes = min(left, 1 + CALL_WORK // each)
            vertices = len(branch.network.job)
            walk = (*walk[:-2], reach[:vertices], charges[:vertices])
            value, going = climb(
                branch.network.arrays, costs, walk, passes, value, branch.goal(incumbent.value)
            )
            left, work = left - passes, work + passes * each
            gap = branch.goal(incumbent.value) - value + scale
            if going and scale <= gap < SHRUNK * eliminated_at:
                branch.multipliers, noted, eliminated_at = best.copy(), value, gap
                branch.eliminate(incumbent.value)
                costs, going = branch.costs(), branch.bound < incumbent.value
        going = going and gap >= scale and (value - before > STALL * gap or laps < 2)
    branch.multipliers = best
    if value > noted and stopped():
        branch.note_prices(branch.bound_from(value))
    elif value > noted or gap < eliminated_at:
        branch.eliminate(incumbent.value)
    return samples[: int(progress[PASSES]), :, :-1], work


def nearest_order(samples: Floats, fallback: Int64s) -> Int64s:
    """The order of the path that is nearest to a schedule, with its absent jobs where others have them."""
    counts, ends = samples[:, 0], samples[:, 3]
    seen = (counts > 0).sum(axis=0)
    usual = np.where(seen > 0, ends.sum(axis=0) / np.maximum(seen, 1), fallback)
    nearest = np.argmin(np.abs(counts - 1).sum(axis=1))
    return np.argsort(np.where(counts[nearest] > 0, ends[nearest], usual), kind="stable")


def _split_box(branch: Branch, samples: Floats, least_gain: float) -> bool:
    """Split the maximum that the paths underpay most, if by more than `least_gain`."""
    excess = samples[:, 1:3] / np.maximum(samples[:, :1], 1)
    shares = branch.multipliers.reshape(3, -1)[1:, :-1] / branch.pricing.scale
    paid = (excess.mean(axis=0) * shares).sum(axis=1)
    branch.estimates = branch.box[:, 0] + paid
    owed = np.maximum(excess - paid[:, None], 0)
    gains = (owed.mean(axis=0) * shares).sum(axis=1) if least_gain > 0 else owed.max(axis=(0, 2))
    side = int(np.argmax(gains))
    if gains[side] <= least_gain:
        return False
    branch.divide(side, min(int(branch.estimates[side]), int(branch.box[side, 1]) - 1))
    return True


def _split_window(branch: Branch, job: int) -> bool:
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
    faults = np.abs(samples[:, 0] - 1).mean(axis=0)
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
