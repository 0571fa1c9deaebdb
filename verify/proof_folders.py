"""The parts of a long proof, which lie in a folder. docs/certificates-parts.md gives the format."""

import hashlib
import re
import stat
import zlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from schedcert.instances.errors import shown
from schedcert.verify.fields import CertificateError, field, items, require
from schedcert.verify.folder_names import PARTS as PARTS
from schedcert.verify.side_by_side import run_side_by_side

# Of a part, deflated or not.
MAX_PART_BYTES = 2**25
# More than a result's file can list.
MAX_PARTS = 5_000_000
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
    try:
        is_there = Path(folder, PARTS).is_dir()
    except OSError as error:
        raise CertificateError(f"its folder {shown(folder)} cannot be read ({error.strerror})") from None
    require(
        is_there,
        f"its folder {folder} is missing, or holds no parts. Put it there, or say where it is with "
        "`verify --proof DIR`",
    )
    return Path(folder)


def parts_in(certificate: Any) -> Sequence[Any]:
    rows = items(certificate, "parts")
    require(len(rows) <= MAX_PARTS, f"it has more than the limit of {MAX_PARTS:,} parts")
    return rows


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
        status = path.stat()
        # To open a pipe or a device might never end.
        require(stat.S_ISREG(status.st_mode), f"the part {path} is no ordinary file")
        require(status.st_size <= MAX_PART_BYTES, f"the part {path} is too large")
        with path.open("rb") as file:
            content = file.read(status.st_size)
    except FileNotFoundError:
        raise CertificateError(f"the part {path} is missing") from None
    except OSError as error:
        raise CertificateError(f"the part {path} cannot be read ({error.strerror})") from None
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


def _check_and_note(part: PartCheck, passed: set[Hashable]) -> None:
    part.check()
    passed.add(part.claim)


def check_parts(checks: Sequence[PartCheck]) -> None:
    """Side by side. Raises the first fault. A check that needs much memory asks `room_for` it."""
    passed = _passed.get()
    if passed is None:
        passed = set()
    run_side_by_side([partial(_check_and_note, each, passed) for each in checks if each.claim not in passed])
