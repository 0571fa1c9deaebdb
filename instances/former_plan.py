"""The previous plan on the model of operations, as the searches for a plan close to it need it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.numbers import Int64s

NONE = -1


@dataclass(frozen=True, eq=False)
class FormerPlan:
    """All arrays are by operation.

    Attributes
    ----------
    start
        `NONE` for one that is new, or fixed because it has begun. The others are *compared*.
    choice
        `NONE` where `start` is, and where the operation's machine can no longer do it. The pool of each
        choice is a single machine, or a mode.
    has_turns
        False for a project, which has no machines on which to take turns.
    """

    start: Int64s
    choice: Int64s
    is_fixed: NDArray[np.bool_]
    has_turns: bool
