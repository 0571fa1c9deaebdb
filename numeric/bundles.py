"""Many arrays and numbers that kernels pass to each other as one pointer.

A tuple of forty arrays would be copied at every call, and takes long to compile.
"""

import functools
import inspect
from typing import Annotated, Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, models, register_model, unbox
from numpy.typing import NDArray

from schedcert.numeric.numbers import Int64s

# Whole numbers of any width may be assigned to these, and are narrowed.
Int8s = Annotated[NDArray[Any], "int8"]
Int32s = Annotated[NDArray[Any], "int32"]
Float32s = Annotated[NDArray[Any], "float32"]
Float64s = NDArray[np.float64]

_ELEMENTS: dict[Any, str] = {
    Int8s: "int8",
    Int32s: "int32",
    Int64s: "int64",
    Float32s: "float32",
    Float64s: "float64",
}
_SLOT = ir.IntType(64)


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, fields: dict[str, Any]) -> None:
        self.members = {name: (slot, kind) for slot, (name, kind) in enumerate(fields.items())}
        super().__init__(f"bundle({fields})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "bundle", ()


@functools.cache
def _type_of(kind: Any) -> _BundleType:
    members = {int: types.int64, float: types.float64}
    members |= {array: types.CPointer(getattr(types, element)) for array, element in _ELEMENTS.items()}
    return _BundleType({name: members[each] for name, each in inspect.get_annotations(kind).items()})


class Bundle:
    """A subclass annotates its members as `int`, `float` or one of the arrays above. Numbers start at 0.

    In a kernel an array is a bare pointer: it has no length, no slices and no negative indices.
    """

    def __init__(self) -> None:
        kind = _type_of(cast(Any, type(self)))
        slots = np.zeros(len(kind.members), dtype=np.int64)
        vars(self).update(_numba_type_=kind, _slots=slots, _address=slots.ctypes.data)

    def __setattr__(self, name: str, value: Any) -> None:
        slot, kind = self._numba_type_.members[name]
        if isinstance(kind, types.CPointer):
            array = vars(self)[name] = np.ascontiguousarray(value, dtype=str(kind.dtype)).ravel()
            self._slots[slot] = array.ctypes.data
        else:
            self._slots.view(str(kind))[slot] = value

    def __getattr__(self, name: str) -> Any:
        slot, kind = self._numba_type_.members.get(name, (0, None))
        if not isinstance(kind, types.Number):
            raise AttributeError(name)
        return self._slots.view(str(kind))[slot].item()


@register_model(_BundleType)
class _BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: _BundleType) -> None:
        super().__init__(manager, bundle, _SLOT.as_pointer())


@unbox(_BundleType)
def _unbox(_bundle: _BundleType, given: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(given, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _SLOT.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.members[name][1] if name in bundle.members else None


def _member(context: Any, builder: Any, bundle: _BundleType, pointer: Any, name: str) -> Any:
    slot, kind = bundle.members[name]
    return builder.bitcast(builder.gep(pointer, [_SLOT(slot)]), context.get_value_type(kind).as_pointer())


@lower_getattr_generic(_BundleType)
def _get(context: Any, builder: Any, bundle: _BundleType, pointer: Any, name: str) -> Any:
    value = builder.load(_member(context, builder, bundle, pointer, name))
    if isinstance(bundle.members[name][1], types.CPointer):
        # No kernel replaces an array, so its address may stay in a register.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_BundleType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    bundle, given = signature.args
    value = context.cast(builder, values[1], given, bundle.members[name][1])
    builder.store(value, _member(context, builder, bundle, values[0], name))
