"""Look up a small table in every lane, by the quickest means that the processor has.

Each row of a table is stored twice: first as a plane of its entries' low bytes and a plane of their high
bytes, which AVX2 can shuffle, and then as the 16-bit entries themselves.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.jit.extending import (
    INT32,
    INT64,
    call_x86,
    has_feature,
    intrinsic,
    ir,
    signature,
    stack_cell,
    types,
)
from schedcert.numeric.jit.pointers import indexed_address
from schedcert.numeric.lanes.instructions import read_vector, shuffle
from schedcert.numeric.lanes.memory import aligned_zeros
from schedcert.numeric.lanes.vectors import KEY_LANES, KEYS

# A table of up to this many entries is quicker to shuffle in registers than to gather from.
_SHORT_TABLE = 256
# One shuffle of bytes reaches a chunk, and a position of seven bits reaches half of a plane.
_CHUNK = 16
_HALF = _SHORT_TABLE // 2
# In 16-bit words: the length of a plane, and where a row's entries begin.
_PLANE_WORDS = _SHORT_TABLE // 2
_ENTRIES_AT = 2 * _PLANE_WORDS
_WORDS = ir.VectorType(ir.IntType(16), KEY_LANES)
_BYTES = ir.VectorType(ir.IntType(8), KEY_LANES)


def tables(rows: NDArray[np.uint16]) -> tuple[NDArray[np.uint16], int]:
    """The rows as `look_up` wants them, and how far apart they lie."""
    row_count, size = rows.shape
    stride = _ENTRIES_AT + max(size, _SHORT_TABLE)
    flat = aligned_zeros(row_count * stride, np.uint16)
    stored = flat.reshape(-1, stride)
    stored[:, _ENTRIES_AT : _ENTRIES_AT + size] = rows
    short = stored[:, _ENTRIES_AT : _ENTRIES_AT + _SHORT_TABLE]
    planes = np.hstack([short & 255, short >> 8]).astype(np.uint8)
    halves = planes.reshape(row_count, -1, _HALF)
    # `_from_plane` says why each chunk is stored xor the one before it.
    halves[:, :, _CHUNK:] ^= halves[:, :, :-_CHUNK].copy()
    stored[:, :_ENTRIES_AT] = halves.reshape(row_count, -1).view(np.uint16)
    return flat, stride


def _one_by_one(builder: Any, row: Any, positions: Any) -> Any:
    entries = builder.gep(row, [INT32(_ENTRIES_AT)])
    found = ir.Constant(_WORDS, None)
    for lane in map(INT32, range(KEY_LANES)):
        position = builder.zext(builder.extract_element(positions, lane), INT64)
        found = builder.insert_element(found, builder.load(builder.gep(entries, [position])), lane)
    return builder.zext(found, positions.type)


def _from_words(builder: Any, row: Any, positions: Any, first: int, size: int) -> Any:
    """One instruction of AVX-512 picks from two vectors. A longer table is halved."""
    half = size // 2
    if half > KEY_LANES:
        upper = _from_words(builder, row, positions, first + half, half)
        lower = _from_words(builder, row, positions, first, half)
        half_bit = builder.and_(positions, ir.Constant(_WORDS, half))
        return builder.select(builder.icmp_unsigned("!=", half_bit, ir.Constant(_WORDS, 0)), upper, lower)
    lower = read_vector(builder, builder.gep(row, [INT32(first)]), _WORDS)
    upper = read_vector(builder, builder.gep(row, [INT32(first + KEY_LANES)]), _WORDS)
    return call_x86(builder, "avx512.vpermi2var.hi.512", _WORDS, lower, positions, upper)


def _by_words(builder: Any, row: Any, positions: Any, size: int) -> Any:
    found = _from_words(builder, row, builder.trunc(positions, _WORDS), _ENTRIES_AT, size)
    return builder.zext(found, positions.type)


def _from_plane(builder: Any, plane: Any, positions: Any, size: int) -> Any:
    """Each lane's byte of a plane.

    A shuffle finds 0 at a negative position, so a lane takes a byte from every chunk up to its own. Each
    chunk is stored xor the one before it in its half, so the xor of those bytes is the entry.
    """
    halves = [ir.Constant(_BYTES, None)] * 2
    within_half = builder.and_(positions, ir.Constant(_BYTES, _HALF - 1))
    for at in range(0, size, _CHUNK):
        address = builder.gep(plane, [INT32(at // 2)])
        chunk = read_vector(builder, address, ir.VectorType(_BYTES.element, _CHUNK))
        within_chunk = builder.sub(within_half, ir.Constant(_BYTES, at % _HALF))
        chunk_twice = shuffle(builder, chunk, [*range(_CHUNK)] * 2)
        found = call_x86(builder, "avx2.pshuf.b", _BYTES, chunk_twice, within_chunk)
        halves[at // _HALF] = builder.xor(halves[at // _HALF], found)
    lower, upper = halves
    if size <= _HALF:
        return lower
    is_in_upper = builder.icmp_signed("<", positions, ir.Constant(_BYTES, 0))
    return builder.select(is_in_upper, upper, lower)


def _by_bytes(builder: Any, row: Any, positions: Any, size: int, planes: int) -> Any:
    """Four lanes share a word on the way, since shifts pack them faster than shuffles would."""
    quarters = [shuffle(builder, positions, range(at, at + 8)) for at in range(0, KEY_LANES, 8)]
    quarter_type = quarters[0].type
    packed = quarters[0]
    for byte in (1, 2, 3):
        packed = builder.or_(packed, builder.shl(quarters[byte], ir.Constant(quarter_type, 8 * byte)))
    found = [ir.Constant(quarter_type, None)] * 4
    for plane in range(planes):
        address = builder.gep(row, [INT32(plane * _PLANE_WORDS)])
        plane_bytes = _from_plane(builder, address, builder.bitcast(packed, _BYTES), size)
        for byte in range(4):
            part = builder.bitcast(plane_bytes, quarter_type)
            part = builder.lshr(part, ir.Constant(quarter_type, 8 * byte))
            part = builder.and_(part, ir.Constant(quarter_type, 255))
            part = builder.shl(part, ir.Constant(quarter_type, 8 * plane))
            found[byte] = builder.or_(found[byte], part)
    lower = shuffle(builder, found[0], range(16), found[1])
    upper = shuffle(builder, found[2], range(16), found[3])
    return shuffle(builder, lower, range(KEY_LANES), upper)


class _Shortcut(NamedTuple):
    emit: Callable[[Any, Any, Any, int], Any]
    largest_size: int
    takes_wide_entries: bool


def _shortcuts(context: Any) -> list[_Shortcut]:
    """Those that the processor has, the quickest first."""
    if has_feature(context, "avx512bw"):
        return [_Shortcut(_by_words, size, True) for size in (64, _SHORT_TABLE)]
    if has_feature(context, "avx2"):
        by_low_bytes = partial(_by_bytes, planes=1)
        by_both_bytes = partial(_by_bytes, planes=2)
        narrow = [_Shortcut(by_low_bytes, size, False) for size in (64, 128, 192, _SHORT_TABLE)]
        wide = [_Shortcut(by_both_bytes, size, True) for size in (64, _SHORT_TABLE)]
        return narrow + wide
    return []


@intrinsic
def look_up(_typing: Any, table: Any, at: Any, size: Any, wide: Any, positions: Any) -> Any:
    """Each lane's entry of the row at `at`, which has `size` of them: all under 256, unless `wide`."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        row = indexed_address(context, builder, sig, values, _ENTRIES_AT + _SHORT_TABLE)
        length, is_wide, wanted = values[2:]
        found = stack_cell(builder, wanted.type)
        done = builder.append_basic_block()
        for shortcut in _shortcuts(context):
            fits = builder.icmp_signed("<=", length, length.type(shortcut.largest_size))
            if not shortcut.takes_wide_entries:
                fits = builder.and_(fits, builder.not_(is_wide))
            with builder.if_then(fits):
                builder.store(shortcut.emit(builder, row, wanted, shortcut.largest_size), found)
                builder.branch(done)
        builder.store(_one_by_one(builder, row, wanted), found)
        builder.branch(done)
        builder.position_at_end(done)
        return builder.load(found)

    return signature(KEYS, table, at, types.int64, types.boolean, KEYS), emit
