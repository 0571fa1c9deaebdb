"""`worst-cycle` on a large plant, by weights on the cycles.

A weighted mean of the cycles' totals is never above the largest, and its least value is a flow. So each
weighting is a bound. The weights move towards the cycles that come out worst, and since the limits are
linear and the penalties convex, a mean of the flows' schedules is a schedule that costs no more than theirs.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.windows import binding_precedences, narrowed, repaired
from schedcert.engine.run import Run
from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic.flow import least_total
from schedcert.models.cyclic.proof import Proof, priced
from schedcert.numeric.numbers import ROOM, Floats, magnitude, product

SOURCE = "weights on the cycles"
MOST_WEIGHT, LEAST_USEFUL_WEIGHT, LEAST_LOG_SHARE = 2**30, 2**10, -16
# A step moves a weight's logarithm by this much for each standard deviation, and slowly shrinks.
STEP, SHRINKING = 0.75, 0.3
# A mean's starts are rounded to this share of the outline's grid.
FINER = 100
# Checking a proof costs several flows, so they are handed over at ever longer intervals.
FIRST_HANDOVER, MAX_ROUNDS = 24, 3000


def weigh_cycles(run: Run[CyclicInstance], outline: Outline) -> Iterator[Proof]:
    """Ever better proofs for a convex outline, the last when the run stops."""
    instance, owner = run.instance, outline.owner
    most = min(MOST_WEIGHT, ROOM // (instance.run_count * (magnitude(outline.slope) + 1)))
    if most < LEAST_USEFUL_WEIGHT or magnitude(outline.end) * FINER >= 2**52:
        return
    earlier, later, room = binding_precedences(instance, *narrowed(instance))
    room, cycle = product(room, outline.grid), owner // instance.machine_count
    slope, begin, end = (each.astype(np.float64) for each in (outline.slope, outline.begin, outline.end))
    opening = outline.opening.astype(np.float64).reshape(instance.shape).sum(axis=1)

    def totals(offsets: Floats) -> Floats:
        rises = slope * np.clip(offsets[owner] - begin, 0, end - begin)
        return opening + np.bincount(cycle, rises, instance.cycle_count)

    logs, mean = np.zeros(instance.cycle_count), np.zeros(instance.run_count)
    low, high, spread, handover, best = -np.inf, np.inf, 0.0, FIRST_HANDOVER, mean
    certificates = Proof(SOURCE).certificates
    rounds = min(MAX_ROUNDS, run.iterations or MAX_ROUNDS)
    for done in range(1, rounds + 1):
        weights = np.maximum(1, np.exp(logs) * most).astype(np.int64)
        weighed = replace(outline, slope=outline.slope * weights[cycle])
        offsets, prices = least_total(weighed, earlier, later, room, run.stopped)
        if not run.stopped():
            mean = mean + (offsets.astype(np.float64) - mean) * 3 / (done + 2)
            now, so_far = totals(offsets.astype(np.float64)), totals(mean)
            if (bound := float(np.average(now, weights=weights))) > low:
                by_run, unit = weights.repeat(instance.machine_count), instance.slope_unit / outline.scale
                low, certificates = bound, (priced(earlier, later, prices, unit, by_run),)
            if so_far.max() < high:
                high, best = so_far.max(), mean
            spread = spread or float(now.std()) or 1.0
            logs += STEP / done**SHRINKING * (now + so_far) / (2 * spread)
            logs = np.maximum(logs - logs.max(), LEAST_LOG_SHARE)
        if (is_last := run.stopped() or done == rounds) or done == handover:
            starts = repaired(instance, np.rint(best * FINER).astype(np.int64), outline.grid * FINER)
            yield Proof(SOURCE, certificates, (starts,))
            handover, certificates = 3 * handover, ()
        if is_last:
            return
