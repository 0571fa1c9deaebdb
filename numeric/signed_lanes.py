"""More for the vectors of `lanes`, where one kernel is to serve int16, int32, int64 and float32 alike.

A vector takes its type of element from an array. Arrays must be flat, and no index is checked.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import signature
from numba.extending import intrinsic
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel_with
from schedcert.numeric.lanes import REAL_LANES, Combine, _address, _holding, _repeat, _selection, _shuffle

LANES = REAL_LANES
Lanes = NDArray[Any]

# For the parts of a `lean_kernel`. Counting references would cost more than their work.
kernel_part = kernel_with(_nrt=False, forceinline=True, no_cpython_wrapper=True)


def narrowest(largest: int) -> Any:
    """The narrowest of the integer types that holds numbers of this size."""
    return next(kind for kind in (np.int16, np.int32, np.int64) if largest <= np.iinfo(kind).max)


@intrinsic
def spread(_typing: Any, array: Any, at: Any) -> Any:
    """One element of the array, in every lane."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return _repeat(builder, builder.load(_address(context, builder, sig, values)), sig.return_type.width)

    return signature(_holding(array.dtype), array, at), emit


@intrinsic
def item(_typing: Any, array: Any, at: Any) -> Any:
    """`array[at]`, without the test for a negative index."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, sig, values))

    return signature(array.dtype, array, at), emit


@intrinsic
def put(_typing: Any, array: Any, at: Any, value: Any) -> Any:
    """`array[at] = value`, likewise."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, sig, values))
        return context.get_dummy_value()

    return signature(types.none, array, at, array.dtype), emit


@intrinsic
def filled(_typing: Any, like: Any, value: Any) -> Any:
    """A number in every lane, as an element of the array `like`."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return _repeat(builder, context.cast(builder, values[1], value, like.dtype), sig.return_type.width)

    return signature(_holding(like.dtype), like, value), emit


@intrinsic
def lowest_bit(_typing: Any, number: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return signature(types.int64, types.int64), emit


@intrinsic
def bit_count(_typing: Any, number: Any) -> Any:
    return signature(types.int64, types.int64), lambda _context, builder, _sig, values: builder.ctpop(*values)


@intrinsic
def mirrored(_typing: Any, vector: Any) -> Any:
    """The lanes in reverse."""
    order = list(range(vector.width))[::-1]
    return signature(vector, vector), lambda _context, builder, _sig, values: _shuffle(
        builder, values[0], order
    )


def _reduction(combine: Combine) -> Any:
    def reduce(_typing: Any, vector: Any) -> Any:
        def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            result, half = values[0], vector.width // 2
            while half:
                halves = [_shuffle(builder, result, list(range(at, at + half))) for at in (0, half)]
                result, half = combine(builder, vector.element, *halves), half // 2
            return builder.extract_element(result, ir.IntType(32)(0))

        return signature(vector.element, vector), emit

    return intrinsic(reduce)


least, greatest = _reduction(_selection("<")), _reduction(_selection(">"))
