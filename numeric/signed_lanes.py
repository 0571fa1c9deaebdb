"""Vectors of 16 signed numbers for kernels, as wide as the elements of the array that they come from.

So one kernel serves int16, int32, int64 and float32. Two vectors of one type support `+`, `-`, `*`, `<=`,
`==`, `min` and `max`, and two comparisons `&`. Arrays must be flat, and no index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import signature
from numba.extending import intrinsic, lower_builtin, register_model, type_callable
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel_with
from schedcert.numeric.lanes import _address, _read, _repeat, _shuffle, _VectorModel

LANES = 16
# The operands of a comparison or of arithmetic, and the builder of its instructions.
Emit = Callable[[Any, Any, Any], Any]
Lanes = NDArray[Any]

# For the parts of a `lean_kernel`. Counting references would cost more than their work.
kernel_part = kernel_with(_nrt=False, forceinline=True, no_cpython_wrapper=True)


class _Signed(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element, self.width = element, LANES
        super().__init__(f"signed_lanes({element})")


register_model(_Signed)(_VectorModel)


def narrowest(largest: int) -> Any:
    """The narrowest of the integer types that holds numbers of this size."""
    return next(kind for kind in (np.int16, np.int32, np.int64) if largest <= np.iinfo(kind).max)


def _is_whole(vector: Any) -> bool:
    return isinstance(vector.type.element, ir.IntType)


def _comparison(relation: str) -> Emit:
    return lambda builder, left, right: (builder.icmp_signed if _is_whole(left) else builder.fcmp_ordered)(
        relation, left, right
    )


def _selection(relation: str) -> Emit:
    return lambda builder, *both: builder.select(_comparison(relation)(builder, *both), *both)


def _arithmetic(name: str) -> Emit:
    return lambda builder, left, right: getattr(builder, name if _is_whole(left) else "f" + name)(left, right)


def _define(function: Any, emit: Emit, *, test: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _Signed) and left == right:
            return _Signed(types.boolean) if test else left
        return None

    type_callable(function)(lambda _context: typer)
    lower_builtin(function, _Signed, _Signed)(lambda _context, builder, _sig, values: emit(builder, *values))


_define(operator.add, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.and_, _arithmetic("and_"))
_define(operator.le, _comparison("<="), test=True)
_define(operator.eq, _comparison("=="), test=True)
_define(min, _selection("<"))
_define(max, _selection(">"))


@intrinsic
def load(_typing: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        vector = context.get_value_type(sig.return_type)
        return _read(builder, _address(context, builder, sig, values), vector)

    return signature(_Signed(array.dtype), array, at), emit


@intrinsic
def store(_typing: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        address = _address(context, builder, sig, values)
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=2)
        return context.get_dummy_value()

    return signature(types.none, array, at, _Signed(array.dtype)), emit


@intrinsic
def spread(_typing: Any, array: Any, at: Any) -> Any:
    """One element of the array, in every lane."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return _repeat(builder, builder.load(_address(context, builder, sig, values)), LANES)

    return signature(_Signed(array.dtype), array, at), emit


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

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return _repeat(builder, context.cast(builder, values[1], value, like.dtype), LANES)

    return signature(_Signed(like.dtype), like, value), emit


@intrinsic
def where(_typing: Any, test: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.select(*values)

    return signature(chosen, test, chosen, chosen), emit


@intrinsic
def bits(_typing: Any, test: Any) -> Any:
    """A number with a bit set for each lane in which the comparison holds."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))

    return signature(types.int64, test), emit


@intrinsic
def lowest_bit(_typing: Any, number: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return signature(types.int64, types.int64), emit


@intrinsic
def bit_count(_typing: Any, number: Any) -> Any:
    return signature(types.int64, types.int64), lambda _context, builder, _sig, values: builder.ctpop(*values)


def _rearrangement(order: list[int]) -> Any:
    def rearrange(_typing: Any, vector: Any) -> Any:
        return signature(vector, vector), lambda _context, builder, _sig, values: _shuffle(
            builder, values[0], order
        )

    return intrinsic(rearrange)


# The lanes in reverse, and the last lane in every lane.
mirrored, last_lane = _rearrangement(list(range(LANES))[::-1]), _rearrangement([LANES - 1] * LANES)


@intrinsic
def running_max(_typing: Any, vector: Any) -> Any:
    """Each lane gets the greatest of itself and the lanes before it."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        result, half = values[0], 1
        while half < LANES:
            order = [lane // half * half - 1 if lane & half else lane for lane in range(LANES)]
            result, half = _selection(">")(builder, result, _shuffle(builder, result, order)), 2 * half
        return result

    return signature(vector, vector), emit


def _reduction(combine: Emit) -> Any:
    def reduce(_typing: Any, vector: Any) -> Any:
        def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            result, half = values[0], LANES // 2
            while half:
                halves = [_shuffle(builder, result, list(range(at, at + half))) for at in (0, half)]
                result, half = combine(builder, *halves), half // 2
            return builder.extract_element(result, ir.IntType(32)(0))

        return signature(vector.element, vector), emit

    return intrinsic(reduce)


least, greatest = _reduction(_selection("<")), _reduction(_selection(">"))
