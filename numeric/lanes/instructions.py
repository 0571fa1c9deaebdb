"""Short runs of instructions on vectors, from which the intrinsics of this package are put together."""

from collections.abc import Callable, Iterable
from typing import Any

from schedcert.numeric.jit.extending import INT32, ir, types

# Makes one vector of two. It is given the builder of instructions, their type of element, and the two.
Combine = Callable[[Any, Any, Any, Any], Any]
# In bytes. A vector may begin at any element, and the narrowest elements have two.
_ALIGNMENT = 2


def shuffle(builder: Any, vector: Any, lanes: Iterable[int], second: Any = None) -> Any:
    """A vector of these lanes. Those of `second` are numbered on from the last of `vector`."""
    order = list(lanes)
    positions = ir.Constant(ir.VectorType(INT32, len(order)), order)
    return builder.shuffle_vector(vector, vector if second is None else second, positions)


def repeat(builder: Any, value: Any, width: int) -> Any:
    zeros = ir.Constant(ir.VectorType(value.type, width), None)
    return shuffle(builder, builder.insert_element(zeros, value, INT32(0)), [0] * width)


def read_vector(builder: Any, address: Any, vector_type: Any) -> Any:
    return builder.load(builder.bitcast(address, vector_type.as_pointer()), align=_ALIGNMENT)


def write_vector(builder: Any, address: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(address, vector.type.as_pointer()), align=_ALIGNMENT)


def comparison(relation: str) -> Combine:
    def compare(builder: Any, element: Any, left: Any, right: Any) -> Any:
        if isinstance(element, types.Float):
            return builder.fcmp_ordered(relation, left, right)
        if element.signed:
            return builder.icmp_signed(relation, left, right)
        return builder.icmp_unsigned(relation, left, right)

    return compare


def arithmetic(instruction: str) -> Combine:
    def calculate(builder: Any, element: Any, left: Any, right: Any) -> Any:
        prefix = "f" if isinstance(element, types.Float) else ""
        return getattr(builder, prefix + instruction)(left, right)

    return calculate


def lesser(builder: Any, element: Any, left: Any, right: Any) -> Any:
    return builder.select(comparison("<")(builder, element, left, right), left, right)


def greater(builder: Any, element: Any, left: Any, right: Any) -> Any:
    return builder.select(comparison(">")(builder, element, left, right), left, right)
