"""The job bound, the stage bound (Santos, Hunsucker and Deal), and the stage bound on subsets of the jobs."""

from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s, Ints

# Thresholds tried on heads, and as many on tails, in the search for a subset.
THRESHOLDS = 12
MAX_SUBSET_OPERATIONS = 5000


class _StageBound(NamedTuple):
    value: int
    stage: int
    jobs: Int64s


def heads_and_tails(shop: ShopInstance) -> tuple[Ints, Ints]:
    """The work that must come before each operation, and after it. An open shop has none."""
    if shop.routing == "open":
        return np.zeros_like(shop.durations), np.zeros_like(shop.durations)
    done = np.cumsum(shop.durations, axis=1)
    return done - shop.durations, done[:, -1:] - done


def _stage_value(lengths: Ints, heads: Ints, tails: Ints, machines: int) -> int:
    """The machines share the load, the smallest heads and the smallest tails."""
    used = min(machines, len(lengths))
    total = int(lengths.sum()) + int(np.sort(heads)[:used].sum()) + int(np.sort(tails)[:used].sum())
    return -(-total // used)


def _subsets(heads: Ints, tails: Ints) -> list[Any]:
    """Leaving out a job with a short head or tail can gain more than its load was worth."""
    by_head, by_tail = (
        [times >= least for least in sorted(set(times.tolist()))[:THRESHOLDS]] for times in (heads, tails)
    )
    masks = [long_head & long_tail for long_head in by_head for long_tail in by_tail]
    return [mask for mask in masks if mask.any()]


def _best_stage(shop: ShopInstance, *, subsets: bool) -> _StageBound:
    all_heads, all_tails = heads_and_tails(shop)
    best = _StageBound(value=0, stage=0, jobs=np.zeros(0, dtype=np.int64))
    for stage in np.flatnonzero(shop.durations.any(axis=0)).tolist():
        jobs = np.flatnonzero(shop.durations[:, stage])
        lengths = shop.durations[jobs, stage]
        heads = all_heads[jobs, stage]
        tails = all_tails[jobs, stage]
        for chosen in _subsets(heads, tails) if subsets else [slice(None)]:
            value = _stage_value(lengths[chosen], heads[chosen], tails[chosen], shop.machines[stage])
            if value > best.value:
                best = _StageBound(value, stage, jobs[chosen])
    return best


def _post_stage_bound(run: Run[ShopInstance], source: str, *, subsets: bool) -> None:
    value, stage, jobs = _best_stage(run.instance, subsets=subsets)
    if value:
        run.prove(Bound(value * run.instance.unit, source, {"kind": "stage", "stage": stage, "jobs": jobs}))


def post_quick_bounds(run: Run[ShopInstance]) -> None:
    shop = run.instance
    totals = shop.durations.sum(axis=1)
    job = int(np.argmax(totals))
    run.prove(Bound(int(totals[job]) * shop.unit, "job bound", {"kind": "job", "job": job}))
    _post_stage_bound(run, "stage bound", subsets=False)
    if shop.routing != "open" and shop.durations.size <= MAX_SUBSET_OPERATIONS:
        _post_stage_bound(run, "stage bound on a subset of the jobs", subsets=True)
