"""`worst-cycle` on a large plant, by the method of multiplicative weights on the cycles.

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
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic.flow import least_total
from schedcert.models.cyclic.proof import Proof, priced
from schedcert.numeric.numbers import ROOM, Floats, magnitude, product

SOURCE = "weights on the cycles"
# The heaviest cycle's weight, as a whole number: at most the first, and of no use below the second.
MOST_WEIGHT = 2**30
LEAST_USEFUL_WEIGHT = 2**10
# No weight's logarithm falls further below the heaviest's.
LEAST_LOG_SHARE = -16
# A step moves a weight's logarithm by this much for each standard deviation, and slowly shrinks.
STEP = 0.75
SHRINKING = 0.3
# A mean's starts are rounded to this share of the outline's grid.
FINER = 100
# Checking a proof costs several flows, so they are handed over at ever longer intervals.
FIRST_HANDOVER = 24
MAX_ROUNDS = 3000


def weigh_cycles(run: Run[CyclicInstance], outline: Outline) -> Iterator[Proof]:
    """Ever better proofs for a convex outline, the last when the run stops."""
    instance = run.instance
    owner = outline.owner
    most = min(MOST_WEIGHT, ROOM // (instance.run_count * (magnitude(outline.slope) + 1)))
    if most < LEAST_USEFUL_WEIGHT or magnitude(outline.end) * FINER >= 2**52:
        return
    earlier, later, room = binding_precedences(instance, *narrowed(instance))
    room = product(room, outline.grid)
    cycle = owner // instance.machine_count
    slope = outline.slope.astype(np.float64)
    begin = outline.begin.astype(np.float64)
    end = outline.end.astype(np.float64)
    opening = outline.opening.astype(np.float64).reshape(instance.shape).sum(axis=1)

    def totals(offsets: Floats) -> Floats:
        rises = slope * np.clip(offsets[owner] - begin, 0, end - begin)
        return opening + np.bincount(cycle, rises, instance.cycle_count)

    log_weights = np.zeros(instance.cycle_count)
    mean = np.zeros(instance.run_count)
    best_bound = -np.inf
    best_value = np.inf
    best_offsets = mean
    # The standard deviation of the cycles' totals in the first round.
    spread = 0.0
    handover = FIRST_HANDOVER
    certificates: tuple[Certificate, ...] = ()
    rounds = min(MAX_ROUNDS, run.iterations or MAX_ROUNDS)
    for done in range(1, rounds + 1):
        weights = np.maximum(1, np.exp(log_weights) * most).astype(np.int64)
        weighed = replace(outline, slope=outline.slope * weights[cycle])
        offsets, prices = least_total(weighed, earlier, later, room, run.stopped)
        if not run.stopped():
            mean = mean + (offsets.astype(np.float64) - mean) * 3 / (done + 2)
            present_totals = totals(offsets.astype(np.float64))
            mean_totals = totals(mean)
            bound = float(np.average(present_totals, weights=weights))
            if bound > best_bound:
                by_run = weights.repeat(instance.machine_count)
                unit = instance.slope_unit / outline.scale
                best_bound = bound
                certificates = (priced(earlier, later, prices, unit, by_run),)
            if mean_totals.max() < best_value:
                best_value = mean_totals.max()
                best_offsets = mean
            spread = spread or float(present_totals.std()) or 1.0
            log_weights += STEP / done**SHRINKING * (present_totals + mean_totals) / (2 * spread)
            log_weights = np.maximum(log_weights - log_weights.max(), LEAST_LOG_SHARE)
        is_last = run.stopped() or done == rounds
        if is_last or done == handover:
            starts = repaired(instance, np.rint(best_offsets * FINER).astype(np.int64), outline.grid * FINER)
            yield Proof(SOURCE, certificates, (starts,))
            handover *= 3
            certificates = ()
        if is_last:
            return
