"""Plain Python in place of what only compiled kernels can use, so that a mutant needs no compiling."""

from typing import Any

import numpy as np

from schedcert.numeric.lanes import LANES


class Members:
    """In place of a `Bundle`. Lists hold Python's integers, which do not overflow as numpy's int8 would."""

    def __setattr__(self, name: str, value: Any) -> None:
        vars(self)[name] = value.ravel().tolist() if isinstance(value, np.ndarray) else value

    def __getattr__(self, name: str) -> int:
        return 0


def _store(array: Any, at: int, vector: Any) -> None:
    array[at : at + LANES] = vector


# By module, the names to replace.
STAND_INS: dict[str, dict[str, Any]] = {
    "schedcert.verify.clauses.refutation": {"Replay": Members},
    "schedcert.verify.permutation.end_tree_replay": {
        "load": lambda array, at: array[at : at + LANES].copy(),
        "store": _store,
        "item": lambda array, at: array[at].item(),
        "put": lambda array, at, value: array.__setitem__(at, value),
        "spread": lambda array, at: array[at],
        "filled": lambda like, value: np.full(LANES, value, like.dtype),
        "bits": lambda test: int.from_bytes(np.packbits(test, bitorder="little"), "little"),
        "lowest_bit": lambda number: (number & -number).bit_length() - 1,
        "mirrored": lambda vector: vector[::-1],
        "last_lane": lambda vector: vector[-1],
        "running_max": np.maximum.accumulate,
        "max": np.maximum,
        "min": np.minimum,
    },
}
