"""compile."""

import os
from typing import TYPE_CHECKING

import typer

from schedcert.cli import options as o

if TYPE_CHECKING:
    from schedcert.numeric.kernel_variants import Variant


def _compile_all(variants: list["Variant"], workers: int | None) -> None:
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from multiprocessing import get_context

    from schedcert.cli.progress_bar import Bar

    # numba compiles under one lock, so threads would not help.
    pool = ProcessPoolExecutor(workers, mp_context=get_context("spawn"))
    try:
        with Bar() as bar:
            tasks = [pool.submit(variant.compile) for variant in variants]
            for done, task in enumerate(as_completed(tasks), start=1):
                task.result()
                bar.show(done, len(tasks), f"compiled {done} of {len(tasks)}", None)
    finally:
        pool.shutdown(cancel_futures=True)


def compile_kernels(workers: o.Workers = None) -> None:
    """Compile ahead of the first run, for an image or a cluster."""
    from schedcert.cli.terminal import say
    from schedcert.numeric.errors import InputError
    from schedcert.numeric.kernel_variants import listed_variants

    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}")
    variants = listed_variants()
    files = [variant.file() for variant in variants]
    missing = [variant for variant, file in zip(variants, files, strict=True) if not file.exists()]
    if missing:
        _compile_all(missing, workers)
    say(
        [
            f"{len(missing)} kernels compiled, {len(variants) - len(missing)} already there",
            f"The cache is under {os.path.commonpath(files)}, and holds for this kind of processor.",
        ]
    )


def register(app: typer.Typer) -> None:
    app.command("compile")(compile_kernels)
