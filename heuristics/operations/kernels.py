"""What the kernels of these searches share."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
# Unsigned, which spares the test for a negative index.
Indices = NDArray[np.uint32]
RandomState = NDArray[np.uint64]

# A kernel is compiled anew for an unsigned argument. This makes it signed, like the others.
signed = cast(Callable[[Any], int], np.int64)
# A 32-bit float stays one only if all that is added to it is one too.
real = cast(Callable[[Any], float], np.float32)
