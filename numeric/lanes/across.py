"""What works across the lanes of one vector."""

from typing import Any

from schedcert.numeric.jit.extending import INT32, INT64, intrinsic, ir, signature, types
from schedcert.numeric.lanes.instructions import Combine, arithmetic, greater, lesser, shuffle


def _scan(vector: Any, combine: Combine) -> Any:
    """Blocks of lanes double in size. In each, the upper half takes in the last lane of the lower half."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        result = values[0]
        half = 1
        while half < vector.width:
            partners = [lane // half * half - 1 if lane & half else lane for lane in range(vector.width)]
            result = combine(builder, vector.element, result, shuffle(builder, result, partners))
            half *= 2
        return result

    return signature(vector, vector), emit


@intrinsic
def running_min(_typing: Any, vector: Any) -> Any:
    """Each lane gets the least of itself and the lanes before it."""
    return _scan(vector, lesser)


@intrinsic
def running_max(_typing: Any, vector: Any) -> Any:
    """Each lane gets the greatest of itself and the lanes before it."""
    return _scan(vector, greater)


def _reduction(vector: Any, combine: Combine) -> Any:
    """The two halves are combined, until one lane is left."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        result = values[0]
        half = vector.width // 2
        while half:
            lower = shuffle(builder, result, range(half))
            upper = shuffle(builder, result, range(half, 2 * half))
            result = combine(builder, vector.element, lower, upper)
            half //= 2
        return builder.extract_element(result, INT32(0))

    return signature(vector.element, vector), emit


@intrinsic
def least(_typing: Any, vector: Any) -> Any:
    return _reduction(vector, lesser)


@intrinsic
def greatest(_typing: Any, vector: Any) -> Any:
    return _reduction(vector, greater)


@intrinsic
def total(_typing: Any, vector: Any) -> Any:
    return _reduction(vector, arithmetic("add"))


def _rearrangement(vector: Any, lanes: list[int]) -> Any:
    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return shuffle(builder, values[0], lanes)

    return signature(vector, vector), emit


@intrinsic
def last_lane(_typing: Any, vector: Any) -> Any:
    """The last lane, in every lane."""
    return _rearrangement(vector, [vector.width - 1] * vector.width)


@intrinsic
def mirrored(_typing: Any, vector: Any) -> Any:
    """The lanes in reverse."""
    return _rearrangement(vector, list(reversed(range(vector.width))))


@intrinsic
def count(_typing: Any, test: Any) -> Any:
    """In how many lanes a comparison holds."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        mask = builder.bitcast(values[0], ir.IntType(test.width))
        return builder.zext(builder.ctpop(mask), INT64)

    return signature(types.int64, test), emit


@intrinsic
def bits(_typing: Any, test: Any) -> Any:
    """A comparison as a number, whose lowest bit is the first lane."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        mask = builder.bitcast(values[0], ir.IntType(test.width))
        return builder.zext(mask, INT64)

    return signature(types.int64, test), emit
