"""`schedcert compile`, and the listing that it works from."""

import inspect

from helpers.kernel_listing import kernels_that_python_calls
from schedcert.cli.main import run
from schedcert.cli.statuses import BAD_INPUT
from schedcert.numeric.jit.ahead.type_forms import named
from schedcert.numeric.kernel_variants import listed_variants, listing


def test_every_kernel_that_python_calls_is_listed():
    assert set(kernels_that_python_calls()) <= set(listing()), 'see "Kernels" in docs/architecture.md'


def test_each_variant_has_its_kernels_arguments():
    for variant in listed_variants():
        parameters = inspect.signature(named(variant.kernel_name).py_func).parameters
        assert len(variant.argument_types()) == len(parameters), variant.kernel_name


def test_no_workers_are_refused(capsys):
    assert run(["compile", "--workers", "0"]) == BAD_INPUT
    assert "at least 1" in capsys.readouterr().err


def test_it_fails_clearly_with_no_cache(monkeypatch, capsys):
    def no_folder(_cache):
        raise RuntimeError("no locator available")

    monkeypatch.setattr("schedcert.numeric.jit.cache.KernelCache._folder", property(no_folder))
    assert run(["compile"]) == BAD_INPUT
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err
