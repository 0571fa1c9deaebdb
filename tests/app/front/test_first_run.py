"""A front's first run has a second process compile some of its kernels."""

import os
import time

import pytest

from helpers.stand_in_variants import Fatal, Slow, Unsaved
from schedcert.front import first_run
from schedcert.numeric import kernel_variants
from schedcert.numeric.compiling import clock, is_compiling


def lack(monkeypatch, here, beside):
    def missing(names):
        return beside if names == first_run.KERNELS_BESIDE else here

    monkeypatch.setattr(first_run, "missing_variants", missing)


def test_the_shared_kernels_are_listed():
    listed = kernel_variants.listing()
    assert all(listed[name] for name in (*first_run.KERNELS_HERE, *first_run.KERNELS_BESIDE))


def test_each_process_takes_its_share_and_the_wait_is_not_counted(monkeypatch, tmp_path):
    here, beside = Slow(tmp_path / "here"), Slow(tmp_path / "beside", 1)
    lack(monkeypatch, [here], [beside])
    uncounted = time.monotonic() - clock()
    first_run.compile_in_two_processes(bool)
    assert int(here.path.read_text()) == os.getpid() != int(beside.path.read_text())
    assert time.monotonic() - clock() - uncounted > 0.5
    assert not is_compiling()


@pytest.mark.parametrize("cached", ["here", "beside"])
def test_nothing_is_compiled_ahead_if_one_share_is_cached(monkeypatch, tmp_path, cached):
    shares = {name: [Slow(tmp_path / name)] for name in ("here", "beside")}
    lack(monkeypatch, **shares | {cached: []})
    first_run.compile_in_two_processes(bool)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("failing", [Fatal, Unsaved])
def test_a_failure_beside_is_left_to_the_first_use(monkeypatch, tmp_path, capfd, failing):
    here, beside = Slow(tmp_path / "here"), failing(tmp_path / "beside")
    lack(monkeypatch, [here], [beside])
    first_run.compile_in_two_processes(bool)
    assert here.path.exists()
    assert beside.path.exists()
    assert capfd.readouterr() == ("", "")


def test_a_stop_ends_both_shares(monkeypatch, tmp_path):
    first, second, beside = Slow(tmp_path / "1"), Slow(tmp_path / "2"), Slow(tmp_path / "3", 600)
    lack(monkeypatch, [first, second], [beside])
    first_run.compile_in_two_processes(first.path.exists)
    assert list(tmp_path.iterdir()) == [first.path]


def test_no_process_starts_with_no_cache_to_share(monkeypatch):
    def no_folder(_cache):
        raise RuntimeError("no locator available")

    monkeypatch.setattr("schedcert.numeric.jit.cache.KernelCache._folder", property(no_folder))
    monkeypatch.setattr(first_run, "_share", lambda *_: pytest.fail("nothing can be shared"))
    first_run.compile_in_two_processes(bool)
