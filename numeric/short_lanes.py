"""Vectors of eight unsigned numbers, for rows too short for those of `lanes`, whose operations they share."""

from typing import Any

from numba import types
from numba.core.typing import signature
from numba.extending import intrinsic

from schedcert.numeric.lanes import _read, _spreader, _Vector

SHORT_LANES = 8
_SHORT = _Vector(types.uint32, SHORT_LANES)

# One number in every lane.
spread = _spreader(_SHORT)


@intrinsic
def load_short(_typing: Any, pointer: Any, at: Any) -> Any:
    """From a bundle's array of int32."""

    def emit(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return _read(builder, builder.gep(values[0], [values[1]]), context.get_value_type(_SHORT))

    return signature(_SHORT, pointer, types.int64), emit
