"""A window is a few neighbours in an array, of which each lane tries another order."""

from typing import Any

from schedcert.numeric.jit.extending import (
    INT32,
    INT64,
    call_x86,
    has_feature,
    intrinsic,
    ir,
    signature,
    types,
)
from schedcert.numeric.jit.pointers import element_address, indexed_address
from schedcert.numeric.lanes.instructions import read_vector, repeat, shuffle
from schedcert.numeric.lanes.vectors import REAL_LANES, REALS

WINDOW = 8


@intrinsic
def window(_typing: Any, array: Any, at: Any, scale: Any) -> Any:
    """WINDOW float64s times `scale`, as reals for `picked`."""

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        address = indexed_address(context, builder, sig, values, WINDOW)
        doubles = read_vector(builder, address, ir.VectorType(ir.DoubleType(), WINDOW))
        scaled = builder.fmul(doubles, repeat(builder, values[2], WINDOW))
        narrowed = builder.fptrunc(scaled, ir.VectorType(ir.FloatType(), WINDOW))
        return shuffle(builder, narrowed, [lane % WINDOW for lane in range(REAL_LANES)])

    return signature(REALS, array, at, types.float64), emit


def _pick(context: Any, builder: Any, entries: Any, positions: Any) -> Any:
    """`picked`, for vectors of WINDOW lanes."""
    if has_feature(context, "avx2"):
        return call_x86(builder, "avx2.permps", entries.type, entries, positions)
    found = entries
    for lane in map(INT32, range(WINDOW)):
        entry = builder.extract_element(entries, builder.extract_element(positions, lane))
        found = builder.insert_element(found, entry, lane)
    return found


@intrinsic
def picked(_typing: Any, entries: Any, positions: Any) -> Any:
    """For each lane, the entry of a `window` at that lane's position, an int32."""

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        table = shuffle(builder, values[0], range(WINDOW))
        lower = _pick(context, builder, table, shuffle(builder, values[1], range(WINDOW)))
        upper = _pick(context, builder, table, shuffle(builder, values[1], range(WINDOW, REAL_LANES)))
        return shuffle(builder, lower, range(REAL_LANES), upper)

    return signature(REALS, entries, positions), emit


@intrinsic
def permute(_typing: Any, array: Any, at: Any, positions: Any, lane: Any) -> Any:
    """Put the WINDOW elements from `at` on in the order that one lane tried.

    `positions` holds a vector for each place in the window. The element that goes to place k comes from
    place `positions[lane + k * REAL_LANES]`.
    """

    def emit(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        first = indexed_address(context, builder, sig, values, WINDOW)
        span = (WINDOW - 1) * REAL_LANES + 1
        column = element_address(context, builder, positions, values[2], values[3], span)
        sources = [builder.load(builder.gep(column, [INT64(place * REAL_LANES)])) for place in range(WINDOW)]
        elements = [builder.load(builder.gep(first, [source])) for source in sources]
        for place, element in enumerate(elements):
            builder.store(element, builder.gep(first, [INT64(place)]))
        return context.get_dummy_value()

    return signature(types.none, array, at, positions, types.int64), emit
