"""Keep a kernel's innermost work in the processor's registers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic

from schedcert.numeric.lane_tables import _x86
from schedcert.numeric.lanes import _REALS, _WORD, REAL_LANES, _address, _read, _repeat, _shuffle

WINDOW = 8
TAG_BITS = 20
_LONG = ir.IntType(64)
_FLUSH_RESULTS_AND_INPUTS = 0x8040


@intrinsic
def registers(_typing: Any, like: Any, room: Any) -> Any:
    """A place for a number or a vector, for each member of the tuple `room`.

    A tuple's length is part of its type, so loops over `len(room)` are unrolled and touch no memory.
    """

    def emit(context: Any, builder: Any, _sig: Any, _values: Any) -> Any:
        places = cgutils.alloca_once(builder, ir.ArrayType(context.get_data_type(like), len(room)))
        return cgutils.gep_inbounds(builder, places, 0, 0)

    return signature(types.CPointer(like), like, room), emit


@intrinsic
def tagged(_typing: Any, value: Any, tag: Any) -> Any:
    """The float with `tag` in place of its last bits, where `min` and `max` carry it along."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        # As a vector it stays in the float's own register.
        bits, mark = (builder.bitcast(_repeat(builder, each, 2), ir.VectorType(_LONG, 2)) for each in values)
        bits = builder.or_(builder.and_(bits, ir.Constant(bits.type, -1 << TAG_BITS)), mark)
        return builder.extract_element(builder.bitcast(bits, ir.VectorType(values[0].type, 2)), _WORD(0))

    return signature(types.float64, types.float64, types.int64), emit


@intrinsic
def tag_of(_typing: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.and_(builder.bitcast(values[0], _LONG), _LONG(2**TAG_BITS - 1))

    return signature(types.int64, types.float64), emit


@intrinsic
def window(_typing: Any, array: Any, at: Any, scale: Any) -> Any:
    """WINDOW float64s times `scale`, as reals for `picked`."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        wide = _read(builder, _address(context, builder, sig, values), ir.VectorType(values[2].type, WINDOW))
        wide = builder.fmul(wide, _repeat(builder, values[2], WINDOW))
        narrow = builder.fptrunc(wide, ir.VectorType(ir.FloatType(), WINDOW))
        return _shuffle(builder, narrow, [lane % WINDOW for lane in range(REAL_LANES)])

    return signature(_REALS, array, at, types.float64), emit


@intrinsic
def picked(_typing: Any, entries: Any, positions: Any) -> Any:
    """For each lane, the entry of a `window` at that lane's position, an int32."""

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        table, halves = _shuffle(builder, values[0], [*range(WINDOW)]), []
        for first in range(0, REAL_LANES, WINDOW):
            wanted, found = _shuffle(builder, values[1], [*range(first, first + WINDOW)]), table
            if "+avx2" in context.codegen().magic_tuple()[2]:
                found = _x86(builder, "avx2.permps", table.type, table, wanted)
            else:
                for lane in map(_WORD, range(WINDOW)):
                    entry = builder.extract_element(table, builder.extract_element(wanted, lane))
                    found = builder.insert_element(found, entry, lane)
            halves.append(found)
        return _shuffle(builder, halves[0], [*range(REAL_LANES)], halves[1])

    return signature(_REALS, entries, positions), emit


@intrinsic
def permute(_typing: Any, array: Any, at: Any, positions: Any, lane: Any) -> Any:
    """Put WINDOW elements in the order of one lane of as many vectors of positions."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        first, column = _address(context, builder, sig, values), builder.gep(values[2], [values[3]])
        wanted = [builder.load(builder.gep(column, [_LONG(row * REAL_LANES)])) for row in range(WINDOW)]
        for place, element in enumerate([builder.load(builder.gep(first, [each])) for each in wanted]):
            builder.store(element, builder.gep(first, [_LONG(place)]))
        return context.get_dummy_value()

    return signature(types.none, array, at, positions, types.int64), emit


@intrinsic
def flush_tiny_floats(_typing: Any, restored: Any) -> Any:
    """With 0, count floats too small for full precision as zero, and return what restores this thread.

    Some x86 processors take a hundred times as long over such floats.
    """

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        if not context.codegen().magic_tuple()[0].startswith("x86_64"):
            return _WORD(0)
        cell = cgutils.alloca_once(builder, _WORD)
        address = builder.bitcast(cell, cgutils.voidptr_t)
        _x86(builder, "sse.stmxcsr", ir.VoidType(), address)
        before = builder.load(cell)
        flushing = builder.or_(before, _WORD(_FLUSH_RESULTS_AND_INPUTS))
        builder.store(
            builder.select(builder.icmp_signed("==", values[0], _WORD(0)), flushing, values[0]), cell
        )
        _x86(builder, "sse.ldmxcsr", ir.VoidType(), address)
        return before

    return signature(types.int32, types.int32), emit
