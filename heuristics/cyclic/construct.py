"""A first schedule: every run where it would be alone, and then the clashes settled."""

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import Frame
from schedcert.engine.cyclic.windows import narrowed, pulled_earlier, pushed_later
from schedcert.engine.run import Run
from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.numbers import times

# Halves are all that equal slopes need.
GRID = 2


def construct(run: Run[CyclicInstance]) -> None:
    """Settle clashes by delaying the later runs, by advancing the earlier ones, and half way between."""
    instance = run.instance
    best, grid = Frame.of(instance).best_offsets(GRID)
    wished = times(narrowed(instance)[0], grid) + best.reshape(instance.shape)
    late = pushed_later(instance, wished, grid)
    early = pulled_earlier(instance, wished, grid)
    run.offer(instance.schedule_from_starts(np.add(late, early), instance.unit / grid / 2))
    for starts in (late, early):
        if not run.stopped():
            run.offer(instance.schedule_from_starts(starts, instance.unit / grid))
