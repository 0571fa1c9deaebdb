"""Plain Python in place of what only compiled kernels can use, so that a mutant needs no compiling."""

import inspect
from typing import Any

import numpy as np

from schedcert.numeric.bundles import Bundle
from schedcert.numeric.lanes import LANES


def _set_member(bundle: Bundle, name: str, value: Any) -> None:
    """Arrays hold Python's integers, which do not overflow as numpy's int8 would."""
    vars(bundle)[name] = value.ravel().astype(object) if isinstance(value, np.ndarray) else value


def make_bundles_plain(parent: Any = Bundle) -> None:
    """Turn the verifier's bundles into ordinary objects, whose numbers start at 0."""
    for bundle in parent.__subclasses__():
        if bundle.__module__.startswith("schedcert.verify"):
            bundle.__init__ = object.__init__
            bundle.__setattr__ = _set_member
            for name, annotation in inspect.get_annotations(bundle).items():
                if annotation is int:
                    setattr(bundle, name, 0)
            make_bundles_plain(bundle)


def _store(array: Any, at: int, vector: Any) -> None:
    array[at : at + LANES] = vector


_LANES: dict[str, Any] = {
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
    "where": np.where,
    "least": np.min,
    "count": np.count_nonzero,
    "max": np.maximum,
    "min": np.minimum,
}
# By module, the names to replace.
STAND_INS = {
    "schedcert.verify.permutation.end_tree_replay": _LANES,
    "schedcert.verify.factories.order_walk": _LANES,
}
