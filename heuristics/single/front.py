"""A search for the front: move the caps away from a known point, and descend on weighted completion."""

from collections.abc import Callable

import numpy as np

from schedcert.engine.single.archive import OrderArchive
from schedcert.engine.single.job_costs import Costs
from schedcert.heuristics.single.descent import Descent

# Soft caps find the points on the front's hull, and stiff ones those between.
STIFFNESSES = (1.0, 30.0, 1000.0)


def explore(
    archive: OrderArchive, tries: int | None, seed: tuple[int, ...], stopped: Callable[[], bool]
) -> None:
    """The archive must hold an order already."""
    costs = Costs.of(archive.jobs)
    random = np.random.default_rng(seed)
    descents = [Descent(costs, stopped, stiffness) for stiffness in STIFFNESSES]
    done = 0
    while done != tries and not stopped():
        points = archive.points
        descent = descents[done % len(descents)]
        at = int(random.integers(len(points.orders)))
        order = points.orders[at].copy()
        maxima = points.criteria[:, 1:]
        spans = (maxima.max(axis=0) - maxima.min(axis=0) + 1).astype(np.float64)
        # Early tries go far, to spread the points; later ones fill the gaps.
        reach = spans * len(maxima) ** -random.random(2)
        caps = maxima[at].astype(np.float64) + random.integers(-1, 2, 2) * np.maximum(
            1, reach * random.random(2)
        )
        if done % 2:
            first = int(random.integers(len(order)))
            random.shuffle(order[max(0, first - 3) : first + 3])
        descent.improve(descent.table(*np.maximum(caps, 0)), order)
        archive.add(order)
        done += 1
