"""The folder of a long proof. Each part is a file that is named by its SHA-256."""

import hashlib
import multiprocessing
import os
import re
import signal
import zlib
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path

from schedcert.plain.basics import Failure, Forecast, Json, listed, need

LARGEST_PART = 2**25
MOST_PROCESSES = 4
# Less work than this is done before other processes would have started.
SECONDS_WORTH_SHARING = 3


def find_folder(certificate: Json, result_path: str, given: str | None) -> None:
    """Write into a certificate, and into those that it holds, where its folder is now."""
    if not isinstance(certificate, dict):
        return
    for inner in certificate.values():
        find_folder(inner, result_path, given)
    if "folder" not in certificate:
        return
    named = Path(certificate["folder"])
    beside = Path(result_path).resolve().parent
    places = [beside / named, named, beside / named.name] if given is None else [Path(given)]
    names = [str(row["sha256"]) for row in listed(certificate.get("parts", []))]
    best = max(places, key=lambda place: sum((place / "parts" / name).exists() for name in names))
    certificate["folder"] = str(best)


def part_file(certificate: Json, row: Json) -> Path:
    folder = Path(certificate["folder"])
    need((folder / "parts").is_dir(), f"the folder {folder} is missing. Say where it is with --proof DIR")
    need(re.fullmatch("[0-9a-f]{64}", row["sha256"]), "'sha256' must be 64 hexadecimal digits")
    file = folder / "parts" / row["sha256"]
    need(file.is_file(), f"the part {file.name} is missing, or is no ordinary file")
    need(file.stat().st_size <= LARGEST_PART, f"the part {file.name} is too large")
    return file


def part_content(file: Path) -> bytes:
    """Inflated, once its hash is seen to be its name."""
    with file.open("rb") as stream:
        deflated = stream.read(file.stat().st_size)
    need(hashlib.sha256(deflated).hexdigest() == file.name, f"the part {file.name} was altered or swapped")
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(deflated, LARGEST_PART)
    except zlib.error:
        raise Failure(f"the part {file.name} is not deflated data") from None
    need(inflater.eof and not inflater.unused_data, f"the part {file.name} is cut short, or too long")
    return content


def check_each(check: Callable[[Json], None], parts: list[Json], seconds: float) -> None:
    """In several processes, if it takes long. So `check` and the parts must pickle."""
    Forecast.add(seconds)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    processes = min(cores, len(parts), MOST_PROCESSES)
    if processes < 2 or seconds < SECONDS_WORTH_SHARING:
        for part in parts:
            check(part)
        return
    # Ctrl-C ends the other processes at once, and in silence.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))
    try:
        list(pool.map(check, parts, chunksize=1 + len(parts) // 1000))
    except BrokenExecutor:
        raise Failure("a process that checked parts was killed, perhaps for lack of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)
