"""Vectors for kernels, where the compiler would not find the parallelism itself.

LLVM lowers each operation to whatever the processor has, so the same source runs everywhere. Two vectors
of one type support `+`, `-`, `*`, `&`, `|`, `<`, `<=`, `==`, `min` and `max`. Arrays must be flat, and
nothing checks that a whole vector lies inside one.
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

# Keys are unsigned 32-bit integers, and reals are float32. Signed integers take as many lanes as reals.
KEY_LANES = 32
REAL_LANES = 16
# Makes one vector of two, given the builder of instructions and their type of element.
Combine = Callable[[Any, Any, Any, Any], Any]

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


def _holding(element: Any) -> _Vector:
    return _Vector(element, KEY_LANES if element == types.uint32 else REAL_LANES)


_KEYS, _REALS = _holding(types.uint32), _holding(types.float32)


def _shuffle(builder: Any, vector: Any, order: list[int], other: Any = None) -> Any:
    positions = ir.Constant(ir.VectorType(_WORD, len(order)), order)
    return builder.shuffle_vector(vector, vector if other is None else other, positions)


def _repeat(builder: Any, value: Any, width: int) -> Any:
    single = builder.insert_element(ir.Constant(ir.VectorType(value.type, width), None), value, _WORD(0))
    return _shuffle(builder, single, [0] * width)


def _comparison(relation: str) -> Combine:
    def compare(builder: Any, element: Any, left: Any, right: Any) -> Any:
        if isinstance(element, types.Float):
            return builder.fcmp_ordered(relation, left, right)
        return (builder.icmp_signed if element.signed else builder.icmp_unsigned)(relation, left, right)

    return compare


def _selection(relation: str) -> Combine:
    compare = _comparison(relation)
    return lambda builder, element, *both: builder.select(compare(builder, element, *both), *both)


def _arithmetic(name: str) -> Combine:
    def calculate(builder: Any, element: Any, left: Any, right: Any) -> Any:
        return getattr(builder, "f" + name if isinstance(element, types.Float) else name)(left, right)

    return calculate


def _define(function: Any, combine: Combine, *, test: bool = False) -> None:
    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _Vector) and left == right:
            return _Vector(types.boolean, left.width) if test else left
        return None

    type_callable(function)(lambda _context: typer)
    lower_builtin(function, _Vector, _Vector)(
        lambda _context, builder, sig, values: combine(builder, sig.args[0].element, *values)
    )


_define(operator.add, _arithmetic("add"))
_define(operator.iadd, _arithmetic("add"))
_define(operator.sub, _arithmetic("sub"))
_define(operator.mul, _arithmetic("mul"))
_define(operator.and_, _arithmetic("and_"))
_define(operator.or_, _arithmetic("or_"))
_define(operator.lt, _comparison("<"), test=True)
_define(operator.le, _comparison("<="), test=True)
_define(operator.eq, _comparison("=="), test=True)
_define(min, _selection("<"))
_define(max, _selection(">"))


def _spreader(vector: _Vector) -> Any:
    def spread(_typing: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            return _repeat(builder, context.cast(builder, values[0], value, vector.element), vector.width)

        return signature(vector, value), emit

    return intrinsic(spread)


# One number in every lane.
keys, reals = _spreader(_KEYS), _spreader(_REALS)


def _address(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    """Of element `values[1]` of `values[0]`, which is an array or a bundle's pointer to one."""
    is_pointer = isinstance(sig.args[0], types.CPointer)
    data = values[0] if is_pointer else context.make_array(sig.args[0])(context, builder, values[0]).data
    return builder.gep(data, [context.cast(builder, values[1], sig.args[1], types.intp)])


def _read(builder: Any, address: Any, vector_type: Any) -> Any:
    return builder.load(builder.bitcast(address, vector_type.as_pointer()), align=2, typ=vector_type)


@intrinsic
def load(_typing: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return _read(
            builder, _address(context, builder, sig, values), context.get_value_type(sig.return_type)
        )

    return signature(_holding(array.dtype), array, at), emit


@intrinsic
def store(_typing: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        address = _address(context, builder, sig, values)
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=2)
        return context.get_dummy_value()

    return signature(types.none, array, at, _holding(array.dtype)), emit


@intrinsic
def where(_typing: Any, test: Any, chosen: Any, otherwise: Any) -> Any:
    return signature(chosen, test, chosen, chosen), lambda _context, builder, _sig, values: builder.select(
        *values
    )


def _scan(combine: Combine) -> Any:
    def scan(_typing: Any, vector: Any) -> Any:
        def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            result, half = values[0], 1
            while half < vector.width:
                order = [lane // half * half - 1 if lane & half else lane for lane in range(vector.width)]
                result = combine(builder, vector.element, result, _shuffle(builder, result, order))
                half *= 2
            return result

        return signature(vector, vector), emit

    return intrinsic(scan)


# Each lane gets the least, or the greatest, of itself and the lanes before it.
running_min, running_max = _scan(_selection("<")), _scan(_selection(">"))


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
def bits(_typing: Any, test: Any) -> Any:
    """A comparison as a number, whose lowest bit is the first lane."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(test.width)), ir.IntType(64))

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
