"""Random numbers that a seed repeats in every release."""

from typing import Any

import numpy as np

from schedcert.numeric.numbers import Int64s


class Dice:
    """Draws from the raw bits of PCG64, the one stream that numpy keeps the same in every version."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def between(self, least: Any, most: Any, shape: int | tuple[int, int]) -> Int64s:
        """Uniform whole numbers, both ends included."""
        draws = (self._bits.random_raw(shape) >> np.uint64(1)).astype(np.int64)
        return least + draws % (most - least + 1)
