"""A typing context that works out the type of each distinct call once.

To type `a + b`, numba tries dozens of templates, for arrays, dates and strings too. It does so for every such
expression, in every round of type inference, and again when it emits the instruction. That would be a
quarter of all compiling. Only our kernels use this context, so other users of numba see no change.
"""

import functools
from types import BuiltinFunctionType
from typing import Any

from numba import types
from numba.core.typing import Context
from numba.extending import models, register_model


class _RememberingFunction(types.Function):  # type: ignore[misc]
    """The type of an operator, a library's function or an intrinsic."""

    def __init__(self, templates: tuple[Any, ...], flags: str) -> None:
        self._flags = flags
        self._signatures: dict[Any, Any] = {}
        super().__init__(templates)

    @property
    def key(self) -> tuple[Any, ...]:
        return *super().key, self._flags

    def get_call_type(self, context: Any, positional: Any, named: Any) -> Any:
        call = (tuple(positional), tuple(dict(named).items()))
        signature = self._signatures.get(call)
        if signature is None:
            signature = super().get_call_type(context, positional, named)
            self._signatures[call] = signature
        return signature


register_model(_RememberingFunction)(models.OpaqueModel)


class _RememberingContext(Context):  # type: ignore[misc]
    def __init__(self, usual: Any, flags: str) -> None:
        # The two share their tables, so each knows all that is ever registered.
        self.__dict__.update(vars(usual))
        self._remembering = functools.cache(lambda kind: _RememberingFunction(kind.templates, flags))

    def resolve_value_type(self, value: Any) -> Any:
        # numba looks here only after it has failed to type the operator as a constant, which is slow.
        registered = self._lookup_global(value) if isinstance(value, BuiltinFunctionType) else None
        kind = registered if registered is not None else super().resolve_value_type(value)
        return self._remembering(kind) if type(kind) is types.Function else kind

    def resolve_function_type(self, function: Any, positional: Any, named: Any) -> Any:
        if isinstance(function, _RememberingFunction):
            return function.get_call_type(self, positional, named)
        return super().resolve_function_type(function, positional, named)


@functools.cache
def remembering_context(usual: Any, flags: str) -> Any:
    """numba compiles `min` and the like with their caller's flags, so each set of flags has its own."""
    return _RememberingContext(usual, flags)
