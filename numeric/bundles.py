"""Many arrays and numbers that kernels pass to each other as one pointer.

A tuple of forty arrays would be copied at every call, and takes long to compile.
"""

import functools
import inspect
from typing import Annotated, Any, cast

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.jit.bundle_type import BundleType, Member
from schedcert.numeric.numbers import Int64s

# Whole numbers of any width may be assigned to these, and are narrowed.
Int8s = Annotated[NDArray[Any], "int8"]
Int32s = Annotated[NDArray[Any], "int32"]
Float32s = Annotated[NDArray[Any], "float32"]
Float64s = NDArray[np.float64]

_NUMBERS: dict[Any, str] = {int: "int64", float: "float64"}
_ARRAYS: dict[Any, str] = {
    Int8s: "int8",
    Int32s: "int32",
    Int64s: "int64",
    Float32s: "float32",
    Float64s: "float64",
}


@functools.cache
def _type_of(bundle_class: Any) -> BundleType:
    annotations: dict[str, Any] = {}
    for each in reversed(bundle_class.__mro__):
        annotations |= inspect.get_annotations(each)
    members = {}
    for slot, (name, annotation) in enumerate(annotations.items()):
        is_array = annotation in _ARRAYS
        element = _ARRAYS[annotation] if is_array else _NUMBERS[annotation]
        members[name] = Member(slot, len(annotations) + slot, element, is_array)
    base = bundle_class.__base__
    is_extension = base is not Bundle and issubclass(base, Bundle)
    return BundleType(members, _type_of(base) if is_extension else None)


class Bundle:
    """A subclass annotates its members as `int`, `float` or one of the arrays above. Numbers start at 0.

    It also has the members of the bundle that it extends, so that bundle's kernels take it.

    In a kernel an array is a bare pointer: it has no length, no slices and no negative indices.
    """

    def __init__(self) -> None:
        kind = _type_of(cast(Any, type(self)))
        slots = np.zeros(2 * len(kind.members), dtype=np.int64)
        vars(self).update(_numba_type_=kind, _slots=slots, _address=slots.ctypes.data)

    def __setattr__(self, name: str, value: Any) -> None:
        member = self._numba_type_.members[name]
        if member.is_array:
            array = np.ascontiguousarray(value, dtype=member.element).ravel()
            # The bundle keeps the array alive, and Python reads it from here.
            vars(self)[name] = array
            self._slots[member.slot] = array.ctypes.data
            self._slots[member.length_slot] = len(array)
        else:
            self._slots.view(member.element)[member.slot] = value

    def __getattr__(self, name: str) -> Any:
        member = self._numba_type_.members.get(name)
        if member is None or member.is_array:
            raise AttributeError(name)
        return self._slots.view(member.element)[member.slot].item()
