"""The types of vector, how to fill one with a number, and what works on two of them lane by lane."""

import operator
from typing import Any

from schedcert.numeric.jit.extending import Vector, define_for_vectors, intrinsic, signature, types
from schedcert.numeric.lanes.instructions import arithmetic, comparison, greater, lesser, repeat

# Keys are unsigned 32-bit integers. Short vectors of them serve rows that would not fill a long one.
KEY_LANES = 32
SHORT_LANES = 8
# Every other vector has this many lanes, so that one kernel can serve int16, int32, int64 and float32.
LANES = 16
# Reals are float32.
REAL_LANES = LANES

KEYS = Vector(types.uint32, KEY_LANES)
SHORT_KEYS = Vector(types.uint32, SHORT_LANES)
REALS = Vector(types.float32, REAL_LANES)


def vector_of(element: Any) -> Vector:
    return KEYS if element == types.uint32 else Vector(element, LANES)


define_for_vectors(operator.add, arithmetic("add"))
define_for_vectors(operator.iadd, arithmetic("add"))
define_for_vectors(operator.sub, arithmetic("sub"))
define_for_vectors(operator.mul, arithmetic("mul"))
define_for_vectors(operator.and_, arithmetic("and_"))
define_for_vectors(operator.or_, arithmetic("or_"))
define_for_vectors(operator.lt, comparison("<"), is_comparison=True)
define_for_vectors(operator.le, comparison("<="), is_comparison=True)
define_for_vectors(operator.eq, comparison("=="), is_comparison=True)
define_for_vectors(min, lesser)
define_for_vectors(max, greater)


def _emit_last_argument_in_every_lane(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    vector = sig.return_type
    number = context.cast(builder, values[-1], sig.args[-1], vector.element)
    return repeat(builder, number, vector.width)


@intrinsic
def keys(_typing: Any, value: Any) -> Any:
    """One key in every lane."""
    return signature(KEYS, value), _emit_last_argument_in_every_lane


@intrinsic
def short_keys(_typing: Any, value: Any) -> Any:
    """One key in every lane of a short vector."""
    return signature(SHORT_KEYS, value), _emit_last_argument_in_every_lane


@intrinsic
def reals(_typing: Any, value: Any) -> Any:
    """One real in every lane."""
    return signature(REALS, value), _emit_last_argument_in_every_lane


@intrinsic
def filled(_typing: Any, like: Any, value: Any) -> Any:
    """One number in every lane, of the type that the elements of the array `like` have."""
    return signature(vector_of(like.dtype), like, value), _emit_last_argument_in_every_lane


@intrinsic
def where(_typing: Any, test: Any, chosen: Any, otherwise: Any) -> Any:
    """The lanes of `chosen` in which a comparison holds, and elsewhere those of `otherwise`."""

    def emit(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.select(*values)

    return signature(chosen, test, chosen, chosen), emit
