"""The two moves on a job order, for the kernels of every search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform


@inner_kernel
def move_job(order: NDArray[Any], source: int, target: int, interchange: bool) -> None:
    """Insert the job at `source` at `target`, or interchange the two. The move back undoes it."""
    job = order[source]
    step = 1 if source < target else -1
    if interchange:
        order[source] = order[target]
    else:
        for position in range(source, target, step):
            order[position] = order[position + step]
    order[target] = job


@inner_kernel
def move_at_random(order: NDArray[Any], interchange: bool, state: NDArray[np.uint64]) -> tuple[int, int]:
    """Make a move between two different places, and return them."""
    source = int(uniform(state) * len(order))
    target = (source + 1 + int(uniform(state) * (len(order) - 1))) % len(order)
    move_job(order, source, target, interchange)
    return source, target
