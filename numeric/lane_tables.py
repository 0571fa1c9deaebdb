"""Look up a small table in every lane, by the quickest means that the processor has."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic
from numpy.typing import NDArray

from schedcert.numeric.lanes import _KEYS, _WORD, KEY_LANES, _address, _read, _shuffle, aligned_zeros

# A table of up to this many entries is quicker to shuffle in registers than to gather from.
SHORT_TABLE = 256
_CHUNK, _HALF = 16, SHORT_TABLE // 2
_WORDS, _BYTES = (ir.VectorType(ir.IntType(bits), KEY_LANES) for bits in (16, 8))
# In 16-bit words before each row: its entries' low bytes, and then their high bytes.
_PLANES = SHORT_TABLE


def tables(rows: NDArray[np.uint16]) -> tuple[NDArray[np.uint16], int]:
    """The rows as `look_up` wants them, and how far apart they lie."""
    width = _PLANES + max(rows.shape[1], SHORT_TABLE)
    flat = aligned_zeros(len(rows) * width, np.uint16)
    entries, planes = flat.reshape(-1, width)[:, _PLANES:], flat.reshape(-1, width)[:, :_PLANES]
    entries[:, : rows.shape[1]] = rows
    short = entries[:, :SHORT_TABLE]
    halves = np.hstack([short & 255, short >> 8]).astype(np.uint8).reshape(len(rows), -1, _HALF)
    halves[:, :, _CHUNK:] ^= halves[:, :, :-_CHUNK].copy()
    planes[:] = halves.reshape(len(rows), -1).view(np.uint16)
    return flat, width


def _x86(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{name}"), values)


def _gather(builder: Any, row: Any, positions: Any) -> Any:
    found, table = ir.Constant(_WORDS, None), builder.gep(row, [_WORD(_PLANES)])
    for lane in range(KEY_LANES):
        position = builder.zext(builder.extract_element(positions, _WORD(lane)), ir.IntType(64))
        found = builder.insert_element(found, builder.load(builder.gep(table, [position])), _WORD(lane))
    return builder.zext(found, positions.type)


def _permute(builder: Any, row: Any, positions: Any, first: int, size: int) -> Any:
    if size > 2 * KEY_LANES:
        halves = [_permute(builder, row, positions, first + at, size // 2) for at in (size // 2, 0)]
        bit = builder.and_(positions, ir.Constant(_WORDS, size // 2))
        return builder.select(builder.icmp_unsigned("!=", bit, ir.Constant(_WORDS, 0)), *halves)
    low, high = (_read(builder, builder.gep(row, [_WORD(first + at)]), _WORDS) for at in (0, KEY_LANES))
    return _x86(builder, "avx512.vpermi2var.hi.512", _WORDS, low, positions, high)


def _by_words(builder: Any, row: Any, positions: Any, size: int, _wide: bool) -> Any:
    return builder.zext(
        _permute(builder, row, builder.trunc(positions, _WORDS), _PLANES, size), positions.type
    )


def _plane(builder: Any, plane: Any, positions: Any, size: int) -> Any:
    """Each chunk is stored xor the one before it in its half, and a negative position finds 0. So the
    chunks up to a position's own add up to its entry."""
    halves = [ir.Constant(_BYTES, None)] * 2
    within = builder.and_(positions, ir.Constant(_BYTES, _HALF - 1))
    for at in range(0, size, _CHUNK):
        chunk = _read(builder, builder.gep(plane, [_WORD(at // 2)]), ir.VectorType(_BYTES.element, _CHUNK))
        wanted = builder.sub(within, ir.Constant(_BYTES, at % _HALF))
        found = _x86(builder, "avx2.pshuf.b", _BYTES, _shuffle(builder, chunk, [*range(_CHUNK)] * 2), wanted)
        halves[at // _HALF] = builder.xor(halves[at // _HALF], found)
    if size <= _HALF:
        return halves[0]
    return builder.select(builder.icmp_signed("<", positions, ir.Constant(_BYTES, 0)), halves[1], halves[0])


def _by_bytes(builder: Any, row: Any, positions: Any, size: int, wide: bool) -> Any:
    """Four lanes share a word on the way: shifts pack them faster than shuffles would."""
    quarters = [_shuffle(builder, positions, [*range(at, at + 8)]) for at in range(0, KEY_LANES, 8)]
    kind, packed = quarters[0].type, quarters[0]
    for byte in (1, 2, 3):
        packed = builder.or_(packed, builder.shl(quarters[byte], ir.Constant(kind, 8 * byte)))
    quarters = [ir.Constant(kind, None)] * 4
    for high in range(1 + wide):
        plane = _plane(
            builder, builder.gep(row, [_WORD(high * _HALF)]), builder.bitcast(packed, _BYTES), size
        )
        for byte in range(4):
            part = builder.lshr(builder.bitcast(plane, kind), ir.Constant(kind, 8 * byte))
            part = builder.shl(builder.and_(part, ir.Constant(kind, 255)), ir.Constant(kind, 8 * high))
            quarters[byte] = builder.or_(quarters[byte], part)
    low, upper = (_shuffle(builder, quarters[at], [*range(16)], quarters[at + 1]) for at in (0, 2))
    return _shuffle(builder, low, [*range(KEY_LANES)], upper)


@intrinsic
def look_up(_typing: Any, table: Any, at: Any, size: Any, wide: Any, positions: Any) -> Any:
    """Each lane's entry of the row at `at`, which has `size` of them: all under 256, unless `wide`."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        row, (length, is_wide, wanted) = _address(context, builder, sig, values), values[2:]
        features = context.codegen().magic_tuple()[2]
        ways: list[tuple[Any, int, bool]] = []
        if "+avx512bw" in features:
            ways = [(_by_words, most, True) for most in (64, SHORT_TABLE)]
        elif "+avx2" in features:
            ways = [(_by_bytes, most, False) for most in (64, 128, 192, SHORT_TABLE)]
            ways += [(_by_bytes, most, True) for most in (64, SHORT_TABLE)]
        found, done = cgutils.alloca_once(builder, wanted.type), builder.append_basic_block()
        for way, most, takes_wide in ways:
            fits = builder.icmp_signed("<=", length, length.type(most))
            with builder.if_then(fits if takes_wide else builder.and_(fits, builder.not_(is_wide))):
                builder.store(way(builder, row, wanted, most, takes_wide), found)
                builder.branch(done)
        builder.store(_gather(builder, row, wanted), found)
        builder.branch(done)
        builder.position_at_end(done)
        return builder.load(found)

    return signature(_KEYS, table, at, types.int64, types.boolean, _KEYS), emit
