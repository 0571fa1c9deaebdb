import contextlib
import gc
from types import SimpleNamespace

import numpy as np
import pytest

from schedcert.numeric import compiling
from schedcert.numeric.bundles import Bundle, Int32s
from schedcert.numeric.compiling import inner_kernel, kernel, lean_kernel
from schedcert.numeric.jit.extending import INT64, intrinsic, signature, types
from schedcert.numeric.jit.pointers import CHECKS_BOUNDS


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


class Counts(Bundle):
    values: Int32s
    scale: int


class MoreCounts(Counts):
    extra: int


class RealCounts(Counts):
    scale: float


@inner_kernel
def scaled(counts):
    return counts.values[1] * counts.scale


@inner_kernel
def extra_of(counts):
    return counts.extra


@inner_kernel
def with_extra(counts):
    return scaled(counts) + extra_of(counts)


def filled(kind, **members):
    counts = kind()
    for name, value in {"values": [0, 3], **members}.items():
        setattr(counts, name, value)
    return counts


def test_a_part_is_shared_with_an_extended_bundle_only_if_it_uses_the_same_members(monkeypatch):
    both = lean_kernel(lambda counts, more: (scaled(counts), with_extra(more)))
    monkeypatch.setattr(both._cache, "load_overload", lambda *_: None)
    assert both(filled(Counts, scale=2), filled(MoreCounts, scale=5, extra=1)) == (6, 16)
    assert len(scaled.signatures) == (2 if CHECKS_BOUNDS else 1)
    assert both(filled(RealCounts, scale=0.5), filled(MoreCounts, extra=1)) == (1.5, 1)


def test_a_lean_kernel_may_have_an_inner_function():
    @lean_kernel
    def sum_to(last):
        total = 0

        def add(number):
            nonlocal total
            total += number

        for number in range(last + 1):
            add(number)
        return total

    assert sum_to(4) == 10


@pytest.mark.parametrize("collects", [True, False])
@pytest.mark.parametrize("fails", [True, False])
def test_the_garbage_collector_rests_while_compiling_and_is_left_as_it_was(monkeypatch, collects, fails):
    seen = []

    @intrinsic
    def watching(_typing):
        seen.append(gc.isenabled())
        if fails:
            raise KeyboardInterrupt
        return signature(types.int64), lambda *_: INT64(7)

    seven = kernel(lambda: watching())
    monkeypatch.setattr(seven._cache, "load_overload", lambda *_: None)
    if not collects:
        gc.disable()
    try:
        with pytest.raises(KeyboardInterrupt) if fails else contextlib.nullcontext():
            seven()
        assert gc.isenabled() == collects
    finally:
        gc.enable()
    assert set(seen) == {False}


def test_a_call_of_two_kinds_of_number_keeps_the_type_of_each():
    @lean_kernel
    def results(whole, real, unsigned):
        return (
            whole // 2,
            real // 2,
            unsigned >> unsigned,
            max(whole, real),
            max(whole, whole),
            whole**2,
            whole**3,
        )

    found = results(-7, 7.5, np.uint64(2))
    assert found == (-4, 3.0, 0, 7.5, -7, 49, -343)
    assert list(map(type, found)) == [int, float, int, float, int, int, int]
