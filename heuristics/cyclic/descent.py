"""Local search for penalties that are not convex: solve convex stand-ins that touch them at the schedule."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.numbers import Ints
from schedcert.instances.penalty_outlines import Outline
from schedcert.instances.run import Run
from schedcert.instances.windows import offsets_of

# Solves a convex outline, and offers its schedule.
ConvexSolver = Callable[[Outline], None]


def touching(outline: Outline, offsets: Ints, rightwards: np.ndarray) -> Outline:
    """A convex outline that is nowhere below this one, and equal to it at the given offsets.

    It keeps the segment that holds the offset, and from there outwards never gets flatter. At a bend,
    `rightwards` says which of the two segments is kept.
    """
    owner, slope = outline.owner, outline.slope.copy()
    at = offsets[owner]
    passed = (outline.end < at) | ((outline.end == at) & rightwards[owner])
    last = outline.first[1:][owner] - 1
    kept = np.minimum(outline.first[owner] + np.bincount(owner[passed], minlength=len(offsets))[owner], last)
    away = np.arange(len(owner)) - kept
    for distance in range(1, int(np.abs(away).max(initial=0)) + 1):
        right, left = np.flatnonzero(away == distance), np.flatnonzero(away == -distance)
        slope[right] = np.maximum(slope[right], slope[right - 1])
        slope[left] = np.minimum(slope[left], slope[left + 1])
    unshifted = replace(outline, slope=slope)
    opening = outline.opening.astype(np.result_type(outline.opening, outline.height, unshifted.height))
    opening[owner[away == 0]] += (outline.height - unshifted.height)[away == 0]
    return replace(unshifted, opening=opening)


def descend(run: Run[CyclicInstance], outline: Outline, solve: ConvexSolver, *, patience: float) -> None:
    """Improve the best schedule until `patience` steps in a row have failed.

    After a failure, a few runs are given the stand-in of another part of their curve.
    """
    generator = np.random.default_rng(run.seed)
    steps = failures = 0
    while len(outline.dents) and run.best is not None and failures < patience and not run.stopped():
        if run.iterations is not None and steps >= run.iterations:
            return
        before, offsets = (
            run.value,
            offsets_of(run.instance, run.best, outline.grid).astype(outline.end.dtype),
        )
        if failures:
            dents = generator.choice(outline.dents, size=generator.geometric(0.4))
            offsets[outline.owner[dents]] = outline.begin[dents]
        solve(touching(outline, offsets, generator.random(len(offsets)) < 0.5))
        steps, failures = steps + 1, failures + 1 if run.value == before else 0
