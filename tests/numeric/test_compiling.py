import numpy as np
import pytest

from schedcert.numeric.compiling import inner_kernel, kernel


@inner_kernel
def halved(number, rounds_up):
    if number < 0:
        raise ValueError("negative")
    return (number + rounds_up) // 2


@kernel
def sum_of_halves(narrow):
    return halved(narrow[0], True) + halved(7, False) + halved(len(narrow), True)


def test_an_inner_kernel_is_compiled_once_for_all_constants_and_widths():
    assert sum_of_halves(np.array([5], dtype=np.int8)) == 3 + 3 + 1
    assert len(halved.signatures) == len(sum_of_halves.stats.cache_misses)


def test_an_error_in_an_inner_kernel_reaches_python():
    with pytest.raises(ValueError, match="negative"):
        sum_of_halves(np.array([-5], dtype=np.int8))


def test_python_is_kept_from_calling_an_inner_kernel():
    with pytest.raises(TypeError, match="only kernels can call halved"):
        halved(1, True)
