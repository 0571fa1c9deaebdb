"""What the kernels of these searches share."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import kernel_with

Records = NDArray[Any]
# Unsigned, which spares the test for a negative index.
Indices = NDArray[np.uint32]
RandomState = NDArray[np.uint64]

# A kernel is compiled anew for each type of argument, and for each constant. This makes them all one type.
signed = cast(Callable[[Any], int], np.int64)

# A `lean_kernel` that cannot be called from Python.
inner_kernel = kernel_with(_nrt=False, no_cpython_wrapper=True)
