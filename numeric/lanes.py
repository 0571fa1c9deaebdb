"""Vectors for kernels, where the compiler would not find the parallelism itself.

LLVM lowers each operation to whatever the processor has, so the same source runs everywhere. Two vectors
of one type support `+`, `-`, `*`, `&`, `|`, `<`, `==`, `min` and `max`. Arrays must be flat, and nothing
checks that a whole vector lies inside one.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing import signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

# Keys are unsigned 32-bit integers, and reals are float32.
KEY_LANES = 32
REAL_LANES = 16

_WORD = ir.IntType(32)


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(f"lanes({element}, {width})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.width))


_KEYS, _REALS = _Vector(types.uint32, KEY_LANES), _Vector(types.float32, REAL_LANES)
_HOLDING = {types.uint32: _KEYS, types.float32: _REALS}


def _shuffle(builder: Any, vector: Any, order: list[int], other: Any = None) -> Any:
    positions = ir.Constant(ir.VectorType(_WORD, len(order)), order)
    return builder.shuffle_vector(vector, vector if other is None else other, positions)


def _repeat(builder: Any, value: Any, width: int) -> Any:
    single = builder.insert_element(ir.Constant(ir.VectorType(value.type, width), None), value, _WORD(0))
    return _shuffle(builder, single, [0] * width)


def _compare(builder: Any, relation: str, left: Any, right: Any) -> Any:
    compare = builder.icmp_unsigned if left.type.element == _WORD else builder.fcmp_ordered
    return compare(relation, left, right)


def _least(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, "<", left, right), left, right)


def _arithmetic(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: getattr(builder, name if left.type.element == _WORD else "f" + name)(
        left, right
    )


def _define(function: Any, emit: Callable[[Any, Any, Any], Any], *, test: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _Vector) and left == right:
            return _Vector(types.boolean, left.width) if test else left
        return None

    type_callable(function)(lambda _context: typer)
    lower_builtin(function, _Vector, _Vector)(lambda _context, builder, _sig, values: emit(builder, *values))


_define(operator.add, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.and_, lambda builder, left, right: builder.and_(left, right))
_define(operator.or_, lambda builder, left, right: builder.or_(left, right))
_define(operator.lt, lambda builder, left, right: _compare(builder, "<", left, right), test=True)
_define(operator.eq, lambda builder, left, right: _compare(builder, "==", left, right), test=True)
_define(min, _least)
_define(max, lambda builder, left, right: builder.select(_compare(builder, ">", left, right), left, right))


def _spreader(vector: _Vector) -> Any:
    def spread(_typing: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            return _repeat(builder, context.cast(builder, values[0], value, vector.element), vector.width)

        return signature(vector, value), emit

    return intrinsic(spread)


# One number in every lane.
keys, reals = _spreader(_KEYS), _spreader(_REALS)


def _address(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    """Of element `values[1]` of the array `values[0]`."""
    data = context.make_array(sig.args[0])(context, builder, values[0]).data
    return builder.gep(data, [context.cast(builder, values[1], sig.args[1], types.intp)])


def _read(builder: Any, address: Any, vector_type: Any) -> Any:
    return builder.load(builder.bitcast(address, vector_type.as_pointer()), align=2, typ=vector_type)


@intrinsic
def load(_typing: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return _read(
            builder, _address(context, builder, sig, values), context.get_value_type(sig.return_type)
        )

    return signature(_HOLDING[array.dtype], array, at), emit


@intrinsic
def store(_typing: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        address = _address(context, builder, sig, values)
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=4)
        return context.get_dummy_value()

    return signature(types.none, array, at, _HOLDING[array.dtype]), emit


@intrinsic
def where(_typing: Any, test: Any, chosen: Any, otherwise: Any) -> Any:
    return signature(chosen, test, chosen, chosen), lambda _context, builder, _sig, values: builder.select(
        *values
    )


@intrinsic
def running_min(_typing: Any, vector: Any) -> Any:
    """Each lane gets the least of itself and the lanes before it."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        result, half = values[0], 1
        while half < vector.width:
            order = [lane // half * half - 1 if lane & half else lane for lane in range(vector.width)]
            result, half = _least(builder, result, _shuffle(builder, result, order)), 2 * half
        return result

    return signature(vector, vector), emit


@intrinsic
def last_lane(_typing: Any, vector: Any) -> Any:
    """The last lane, in every lane."""
    order = [vector.width - 1] * vector.width
    return signature(vector, vector), lambda _context, builder, _sig, values: _shuffle(
        builder, values[0], order
    )


@intrinsic
def count(_typing: Any, test: Any) -> Any:
    """In how many lanes a comparison holds."""

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(test.width))
        return builder.zext(builder.ctpop(bits), context.get_value_type(types.int64))

    return signature(types.int64, test), emit


@intrinsic
def uniform(_typing: Any, state: Any) -> Any:
    """The next float in [0, 1) from the xorshift generator whose state is `state[0]`."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        cell = context.make_array(sig.args[0])(context, builder, values[0]).data
        bits = builder.load(cell)
        for shift, places in ((builder.shl, 13), (builder.lshr, 7), (builder.shl, 17)):
            bits = builder.xor(bits, shift(bits, bits.type(places)))
        builder.store(bits, cell)
        return builder.fmul(
            builder.sitofp(builder.lshr(bits, bits.type(11)), ir.DoubleType()), ir.DoubleType()(2**-53)
        )

    return signature(types.float64, state), emit


def random_state(*seeds: int) -> NDArray[np.uint64]:
    """A state for `uniform`."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64) | np.uint64(1)


def aligned_zeros(length: int, dtype: Any) -> NDArray[Any]:
    """A flat array that starts on a cache line, where vectors load fastest."""
    room = np.zeros(length + 64, dtype)
    skip = -room.ctypes.data % 64 // room.itemsize
    return room[skip : skip + length]
