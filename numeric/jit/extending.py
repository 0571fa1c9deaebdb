"""What it takes to write an intrinsic: a function for kernels that emits its own instructions.

An intrinsic is called with the types of its arguments. It returns its signature, and a function `emit` that
is given numba's context, a builder of instructions, that signature and the arguments' values.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

__all__ = [
    "INT32",
    "INT64",
    "Vector",
    "call_x86",
    "define_for_vectors",
    "has_feature",
    "intrinsic",
    "ir",
    "is_x86",
    "signature",
    "stack_cell",
    "types",
]

INT32 = ir.IntType(32)
INT64 = ir.IntType(64)


class Vector(types.Type):  # type: ignore[misc]
    """The type of `width` numbers side by side."""

    def __init__(self, element: Any, width: int) -> None:
        self.element = element
        self.width = width
        super().__init__(f"lanes({element}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.width))


def define_for_vectors(function: Any, combine: Callable[..., Any], *, is_comparison: bool = False) -> None:
    """Let kernels apply an operator or a built-in function to two vectors of one type."""

    def result_type(left: Any, right: Any) -> Vector | None:
        if not isinstance(left, Vector) or left != right:
            return None
        return Vector(types.boolean, left.width) if is_comparison else left

    def emit(_context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return combine(builder, sig.args[0].element, *values)

    type_callable(function)(lambda _context: result_type)
    lower_builtin(function, Vector, Vector)(emit)


def stack_cell(builder: Any, kind: Any) -> Any:
    """The address of room for one value, which lasts until the kernel returns."""
    return cgutils.alloca_once(builder, kind)


def is_x86(context: Any) -> bool:
    platform, _processor, _features = context.codegen().magic_tuple()
    return platform.startswith("x86_64")


def has_feature(context: Any, feature: str) -> bool:
    """Whether the processor that the code is for has an extension such as "avx2"."""
    _platform, _processor, features = context.codegen().magic_tuple()
    return f"+{feature}" in features.split(",")


def call_x86(builder: Any, name: str, result_type: Any, *values: Any) -> Any:
    """One of LLVM's instructions that only x86 has."""
    kind = ir.FunctionType(result_type, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{name}"), values)
