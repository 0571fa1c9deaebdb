"""The addresses of elements. With `NUMBA_BOUNDSCHECK=1` they are checked, as numba's own indexing is."""

import operator
from typing import Any

from numba import config, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model

CHECKS_BOUNDS = bool(config.BOUNDSCHECK)


class CheckedPointer(types.CPointer):  # type: ignore[misc]
    """A pointer that carries the length of its array. It stands in for a bare one when bounds are checked."""

    def __init__(self, element: Any) -> None:
        super().__init__(element)
        self.name = f"checked {element}*"


@register_model(CheckedPointer)
class _CheckedPointerModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, pointer: CheckedPointer) -> None:
        # An array's model has these two names too.
        members = [("data", types.CPointer(pointer.dtype)), ("nitems", types.intp)]
        super().__init__(manager, pointer, members)


def element_address(context: Any, builder: Any, kind: Any, array: Any, index: Any, count: int = 1) -> Any:
    """Of the first of `count` elements from `index` on, in a flat array or behind a pointer of this kind."""
    if type(kind) is types.CPointer:
        return builder.gep(array, [index])
    members = context.make_helper(builder, kind, array)
    if CHECKS_BOUNDS:
        starts_that_fit = builder.sub(members.nitems, index.type(count - 1))
        cgutils.do_boundscheck(context, builder, index, starts_that_fit)
    return builder.gep(members.data, [index])


def indexed_address(context: Any, builder: Any, sig: Any, values: Any, count: int = 1) -> Any:
    """`element_address`, for a call whose first two arguments are an array and an index."""
    index = context.cast(builder, values[1], sig.args[1], types.intp)
    return element_address(context, builder, sig.args[0], values[0], index, count)


@lower_builtin(operator.getitem, CheckedPointer, types.Integer)
def _read_element(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    return builder.load(indexed_address(context, builder, sig, values))


@lower_builtin(operator.setitem, CheckedPointer, types.Integer, types.Any)
def _write_element(context: Any, builder: Any, sig: Any, values: Any) -> None:
    builder.store(values[2], indexed_address(context, builder, sig, values))
