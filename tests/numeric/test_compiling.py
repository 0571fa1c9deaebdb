from types import SimpleNamespace

import numpy as np
import pytest

from schedcert.numeric import compiling
from schedcert.numeric.compiling import inner_kernel, kernel
from schedcert.numeric.jit.extending import INT64, intrinsic, signature, types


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


def test_the_clock_counts_loading_but_not_compiling(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(compiling, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(compiling, "_pauses", compiling._Pauses(0.0, None))
    monkeypatch.setattr(compiling, "_loading", compiling._Stopwatch())

    def slow_miss(*_):
        now[0] += 2

    @intrinsic
    def slow_to_compile(_typing):
        def emit(*_):
            assert compiling.is_compiling()
            now[0] += 100
            return INT64(7)

        return signature(types.int64), emit

    seven = kernel(lambda: slow_to_compile())
    monkeypatch.setattr(seven._cache, "load_overload", slow_miss)
    assert seven() == 7
    assert (now[0], compiling.clock(), compiling.loading_seconds()) == (102, 2, 2)
    assert not compiling.is_compiling()
