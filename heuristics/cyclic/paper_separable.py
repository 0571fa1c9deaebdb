"""The max-separable technique: cycle by cycle, each machine takes the earliest start that suits it best."""

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import Frame, last_piece_within
from schedcert.engine.cyclic.windows import pushed_later, tightened
from schedcert.engine.run import Run
from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.numbers import Ints, narrow, times


def max_separable(run: Run[CyclicInstance]) -> None:
    """A penalty never falls after its earliest minimum, so a run that is pushed starts as soon as it may."""
    instance = run.instance
    low, high = tightened(instance)
    moments = (high, instance.window_starts, instance.window_ends - instance.durations)
    frame = Frame(instance, *(narrow((moment - low).ravel()) for moment in moments))
    best, grid = frame.best_offsets()
    wished = times(low.ravel(), grid) + _earliest_as_good(frame, best, grid)
    run.offer(instance.schedule_from_starts(pushed_later(instance, wished, grid), instance.unit / grid), 0)


def _earliest_as_good(frame: Frame, best: Ints, grid: int) -> Ints:
    """Where the early penalty is flat, an earlier start costs no more."""
    early = frame.instance.early
    curves = early.curve.ravel()
    distance = np.maximum(times(frame.early_until, grid) - best, 0) // grid
    piece = last_piece_within(early, curves, early.begin, distance)
    endless = piece == early.first[curves + 1] - 1
    flat_from = np.where(endless, 0, frame.early_until - early.begin[np.where(endless, piece, piece + 1)])
    return narrow(np.where(early.slope[piece] == 0, times(narrow(np.maximum(flat_from, 0)), grid), best))
