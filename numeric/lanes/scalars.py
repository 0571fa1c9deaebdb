"""Instructions on single numbers that the kernels need beside their vectors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.jit.extending import (
    INT32,
    INT64,
    call_x86,
    intrinsic,
    ir,
    is_x86,
    signature,
    stack_cell,
    types,
)
from schedcert.numeric.jit.pointers import element_address
from schedcert.numeric.lanes.instructions import repeat

TAG_BITS = 20
_FLOAT_PRECISION_BITS = 53
# Two bits of x86's control register for floats.
_FLUSH_RESULTS_AND_INPUTS = 0x8040


def random_state(*seeds: int) -> NDArray[np.uint64]:
    """A state for `uniform`. It is odd, because a state of 0 would stay 0."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64) | np.uint64(1)


@intrinsic
def uniform(_typing: Any, state: Any) -> Any:
    """The next float in [0, 1) from the xorshift generator whose state is `state[0]`."""

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        cell = element_address(context, builder, state, values[0], INT64(0))
        word = builder.load(cell)
        word = builder.xor(word, builder.shl(word, INT64(13)))
        word = builder.xor(word, builder.lshr(word, INT64(7)))
        word = builder.xor(word, builder.shl(word, INT64(17)))
        builder.store(word, cell)
        high_bits = builder.lshr(word, INT64(64 - _FLOAT_PRECISION_BITS))
        double = ir.DoubleType()
        return builder.fmul(builder.sitofp(high_bits, double), double(2**-_FLOAT_PRECISION_BITS))

    return signature(types.float64, state), emit


@intrinsic
def lowest_bit(_typing: Any, number: Any) -> Any:
    """The position of the lowest bit that is set, or 64 if none is."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        zero_is_undefined = ir.IntType(1)(0)
        return builder.cttz(values[0], zero_is_undefined)

    return signature(types.int64, types.int64), emit


@intrinsic
def bit_count(_typing: Any, number: Any) -> Any:
    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return signature(types.int64, types.int64), emit


@intrinsic
def tagged(_typing: Any, value: Any, tag: Any) -> Any:
    """The float with `tag` in place of its last TAG_BITS bits, where `min` and `max` carry it along."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        # As a vector, the float stays in its own register.
        words = ir.VectorType(INT64, 2)
        float_bits = builder.bitcast(repeat(builder, values[0], 2), words)
        tag_bits = repeat(builder, values[1], 2)
        cleared = builder.and_(float_bits, ir.Constant(words, -1 << TAG_BITS))
        floats = builder.bitcast(builder.or_(cleared, tag_bits), ir.VectorType(ir.DoubleType(), 2))
        return builder.extract_element(floats, INT32(0))

    return signature(types.float64, types.float64, types.int64), emit


@intrinsic
def tag_of(_typing: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.and_(builder.bitcast(values[0], INT64), INT64(2**TAG_BITS - 1))

    return signature(types.int64, types.float64), emit


@intrinsic
def flush_tiny_floats(_typing: Any, restored: Any) -> Any:
    """Given 0, make this thread count floats too small for full precision as zero.

    It returns the mode that held before, and given that, it restores it. Some x86 processors take a hundred
    times as long over such floats. On other processors it does nothing.
    """

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        if not is_x86(context):
            return INT32(0)
        cell = stack_cell(builder, INT32)
        address = builder.bitcast(cell, ir.IntType(8).as_pointer())
        call_x86(builder, "sse.stmxcsr", ir.VoidType(), address)
        before = builder.load(cell)
        flushing = builder.or_(before, INT32(_FLUSH_RESULTS_AND_INPUTS))
        is_asked_to_flush = builder.icmp_signed("==", values[0], INT32(0))
        builder.store(builder.select(is_asked_to_flush, flushing, values[0]), cell)
        call_x86(builder, "sse.ldmxcsr", ir.VoidType(), address)
        return before

    return signature(types.int32, types.int32), emit
