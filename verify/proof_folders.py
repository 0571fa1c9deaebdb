"""The parts of a long proof, which lie in a folder. docs/certificates-parts.md gives the format."""

import hashlib
import os
import re
import threading
import zlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from schedcert.verify.fields import CertificateError, field, require

PARTS = "parts"
# Of a part, deflated or not. With the number of threads, it bounds the memory of a check.
MAX_PART_BYTES = 2**25
MAX_THREADS = 8
_DIGEST = re.compile("[0-9a-f]{64}")

_passed: ContextVar[set[Hashable] | None] = ContextVar("passed", default=None)


class PartCheck(NamedTuple):
    """`claim` holds all that the check of the part depends on, but for the instance and the objective."""

    digest: str
    claim: Hashable
    check: Callable[[], None]


def folder_of(certificate: Any) -> Path:
    folder = field(certificate, "folder")
    require(isinstance(folder, str) and "\0" not in folder, "'folder' must be a path")
    return Path(folder)


def digest_in(row: Any) -> str:
    digest: str = field(row, "sha256")
    require(isinstance(digest, str) and _DIGEST.fullmatch(digest), "'sha256' must be 64 hexadecimal digits")
    return digest


def path_of(folder: Path, digest: str) -> Path:
    """A part is named by its SHA-256."""
    return folder / PARTS / digest


def stored_part(folder: Path, digest: str) -> bytes:
    """Its bytes, once they are seen to have that digest."""
    path = path_of(folder, digest)
    try:
        require(path.is_file(), f"the part {path} is missing")
        with path.open("rb") as file:
            content = file.read(MAX_PART_BYTES + 1)
    except OSError as error:
        raise CertificateError(f"the part {path} cannot be read ({error.strerror})") from None
    require(len(content) <= MAX_PART_BYTES, f"the part {path} is too large")
    require(hashlib.sha256(content).hexdigest() == digest, f"the part {path} was altered or swapped")
    return content


def inflated_part(folder: Path, digest: str) -> bytes:
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(stored_part(folder, digest), MAX_PART_BYTES)
    except zlib.error:
        raise CertificateError(f"the part {digest} is not deflated data") from None
    require(inflater.eof and not inflater.unused_data, f"the part {digest} is cut short, or too long")
    return content


@contextmanager
def remembering(passed: set[Hashable]) -> Iterator[None]:
    """In this thread, parts whose claims are in the set count as checked, and those that pass join it.

    So the run that makes a proof checks each part once. One set serves one instance and one objective.
    """
    token = _passed.set(passed)
    try:
        yield
    finally:
        _passed.reset(token)


def _thread_count(checks: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(checks, cores, MAX_THREADS)


def check_parts(checks: Sequence[PartCheck]) -> None:
    """Side by side, on threads of which the caller's is one. Raises the first fault."""
    passed = _passed.get()
    waiting = [each for each in reversed(checks) if passed is None or each.claim not in passed]
    faults: list[BaseException] = []
    lock = threading.Lock()

    def work() -> None:
        try:
            while not faults:
                with lock:
                    if not waiting:
                        return
                    part = waiting.pop()
                part.check()
                if passed is not None:
                    passed.add(part.claim)
        except BaseException as fault:
            faults.append(fault)

    threads = [threading.Thread(target=work, daemon=True) for _ in range(_thread_count(len(waiting)) - 1)]
    for thread in threads:
        thread.start()
    work()
    for thread in threads:
        thread.join()
    if faults:
        raise faults[0]
