"""Local search for penalties that are not convex: solve convex stand-ins that touch them at the schedule."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.windows import binding_precedences, clipped, narrowed, offsets_of, repaired
from schedcert.engine.run import Run
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Ints, magnitude, product

# Solves a convex outline. Gives the schedules that it has not offered itself.
ConvexSolver = Callable[[Outline], Sequence[Schedule]]
# Under `total`, moves far apart are judged separately, so up to this share of the segments is tried at once.
KICKED_SHARE = 0.06


def touching(outline: Outline, offsets: Ints, rightwards: np.ndarray) -> Outline:
    """A convex outline that is nowhere below this one, and equal to it at the given offsets.

    It keeps the segment that holds the offset, and from there outwards never gets flatter. At a bend,
    `rightwards` says which of the two segments is kept.
    """
    owner = outline.owner
    slope = outline.slope.copy()
    at = offsets[owner]
    passed = (outline.end < at) | ((outline.end == at) & rightwards[owner])
    last = outline.first[1:][owner] - 1
    kept = np.minimum(outline.first[owner] + np.bincount(owner[passed], minlength=len(offsets))[owner], last)
    away = np.arange(len(owner)) - kept
    for distance in range(1, int(np.abs(away).max(initial=0)) + 1):
        right = np.flatnonzero(away == distance)
        left = np.flatnonzero(away == -distance)
        slope[right] = np.maximum(slope[right], slope[right - 1])
        slope[left] = np.minimum(slope[left], slope[left + 1])
    unshifted = replace(outline, slope=slope)
    opening = outline.opening.astype(np.result_type(outline.opening, outline.height, unshifted.height))
    opening[owner[away == 0]] += (outline.height - unshifted.height)[away == 0]
    return replace(unshifted, opening=opening)


def descend(
    run: Run[CyclicInstance],
    outline: Outline,
    solve: ConvexSolver,
    *,
    patience: float,
    enough: Callable[[], bool] = bool,
) -> None:
    """Improve the best schedule until `patience` steps in a row have failed, or it is good `enough`.

    Every other step, some runs are given the stand-in of another part of their curve.
    """
    instance = run.instance
    generator = np.random.default_rng(run.seed)
    dented = np.flatnonzero(np.isin(outline.owner, outline.owner[outline.dents]))
    earlier, later, _ = binding_precedences(instance, *narrowed(instance))
    steps = failures = 0
    while len(dented) and run.best is not None and failures < patience and not run.stopped():
        if enough() or (run.iterations is not None and steps >= run.iterations):
            return
        before = run.value
        current = offsets_of(instance, run.best, outline.grid)
        anchors = current.astype(outline.end.dtype)
        if steps % 2 and (failures or run.objective == "total"):
            most = len(dented) * KICKED_SHARE if run.objective == "total" else 0
            kicked = generator.choice(dented, size=generator.geometric(0.4) + int(generator.random() * most))
            anchors[outline.owner[kicked]] = (outline.begin[kicked] + outline.end[kicked]) // 2
        for schedule in solve(touching(outline, anchors, generator.random(len(anchors)) < 0.5)):
            if run.objective == "total":
                found = offsets_of(instance, schedule, outline.grid)
                schedule = repaired(instance, _blended(outline, current, found, earlier, later), outline.grid)
            run.offer(schedule)
        steps += 1
        failures = failures + 1 if run.value == before else 0


def _blended(outline: Outline, current: Ints, found: Ints, earlier: Int64s, later: Int64s) -> Ints:
    """Runs that moved fall into groups with no precedence between them. Keep each group's move if it pays."""
    moved = current != found
    linked = moved[earlier] & moved[later]
    earlier = earlier[linked]
    later = later[linked]
    group = np.arange(len(current))
    while (group[earlier] != group[later]).any():
        np.minimum.at(
            group, np.maximum(group[earlier], group[later]), np.minimum(group[earlier], group[later])
        )
        while (group != group[group]).any():
            group = group[group]
    old, new = (clipped(offsets[outline.owner], outline.begin, outline.end) for offsets in (current, found))
    rise = product(outline.slope, new - old)
    change = np.bincount(group[outline.owner], (rise / (magnitude(rise) + 1)).astype(np.float64), len(group))
    return np.where(change[group] <= 0, found, current)
