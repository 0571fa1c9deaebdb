"""Between arrays and vectors. An array may also be a bundle's pointer to one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.jit.extending import INT32, intrinsic, ir, signature, stack_cell, types
from schedcert.numeric.jit.pointers import indexed_address
from schedcert.numeric.lanes.instructions import read_vector, repeat, write_vector
from schedcert.numeric.lanes.vectors import SHORT_KEYS, vector_of

# A flat array of any type that vectors can be loaded from.
Lanes = NDArray[Any]
_CACHE_LINE_BYTES = 64


def narrowest(largest: int) -> Any:
    """The narrowest of the integer types that holds numbers of this size."""
    return next(kind for kind in (np.int16, np.int32, np.int64) if largest <= np.iinfo(kind).max)


def aligned_zeros(length: int, dtype: Any) -> NDArray[Any]:
    """A flat array that starts on a cache line, where vectors load fastest."""
    padded = np.zeros(length + _CACHE_LINE_BYTES, dtype)
    bytes_to_next_line = -padded.ctypes.data % _CACHE_LINE_BYTES
    first = bytes_to_next_line // padded.itemsize
    return padded[first : first + length]


def _emit_load(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    vector = sig.return_type
    address = indexed_address(context, builder, sig, values, vector.width)
    return read_vector(builder, address, context.get_value_type(vector))


@intrinsic
def load(_typing: Any, array: Any, at: Any) -> Any:
    """The elements from `at` on, as a vector of their type."""
    return signature(vector_of(array.dtype), array, at), _emit_load


@intrinsic
def load_short(_typing: Any, array: Any, at: Any) -> Any:
    """The 32-bit elements from `at` on, as a short vector of keys."""
    if array.dtype not in (types.int32, types.uint32):
        return None
    return signature(SHORT_KEYS, array, types.int64), _emit_load


@intrinsic
def store(_typing: Any, array: Any, at: Any, vector: Any) -> Any:
    """Write a vector to the elements from `at` on."""
    stored = vector_of(array.dtype)

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        write_vector(builder, indexed_address(context, builder, sig, values, stored.width), values[2])
        return context.get_dummy_value()

    return signature(types.none, array, at, stored), emit


@intrinsic
def spread(_typing: Any, array: Any, at: Any) -> Any:
    """One element of the array, in every lane."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        element = builder.load(indexed_address(context, builder, sig, values))
        return repeat(builder, element, sig.return_type.width)

    return signature(vector_of(array.dtype), array, at), emit


@intrinsic
def item(_typing: Any, array: Any, at: Any) -> Any:
    """`array[at]`, without the test for a negative index."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return builder.load(indexed_address(context, builder, sig, values))

    return signature(array.dtype, array, at), emit


@intrinsic
def put(_typing: Any, array: Any, at: Any, value: Any) -> Any:
    """`array[at] = value`, without the test for a negative index."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        builder.store(values[2], indexed_address(context, builder, sig, values))
        return context.get_dummy_value()

    return signature(types.none, array, at, array.dtype), emit


@intrinsic
def registers(_typing: Any, like: Any, one_for_each: Any) -> Any:
    """A place for a number or a vector such as `like`, for each member of a tuple.

    A tuple's length is part of its type, so loops over that length are unrolled and touch no memory.
    """

    def emit(context: Any, builder: Any, _sig: Any, _values: Any) -> Any:
        places = stack_cell(builder, ir.ArrayType(context.get_data_type(like), len(one_for_each)))
        return builder.gep(places, [INT32(0), INT32(0)], inbounds=True)

    return signature(types.CPointer(like), like, one_for_each), emit
