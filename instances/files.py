"""Bytes in, and atomic writes out."""

import codecs
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schedcert.instances.errors import InputError
from schedcert.instances.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """A file's content. The error does not name the file: callers do, with `located`."""
    too_large = InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    if len(content) > MAX_FILE_BYTES:
        raise too_large
    return content


def decode(content: bytes) -> str:
    """Text in UTF-8, or in the encoding that its byte-order mark names."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {encoding} text; save the file as UTF-8") from None


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".schedcert-{uuid.uuid4().hex}{target.suffix}")


def check_writable(path: PathLike) -> None:
    """Raise now the error that writing this file would raise after the work is done."""
    try:
        target = Path(path).resolve()
        if target.is_dir():
            raise InputError(f"{path}: cannot be written (it is a folder)")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written (it is read-only)")
        scratch = _scratch_beside(target)
        scratch.touch()
        scratch.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which takes the file's place only if the block succeeds."""
    target = Path(path).resolve()
    check_writable(path)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written (it is not an ordinary file)")
    scratch = _scratch_beside(target)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: PathLike, content: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(content, encoding="utf-8", errors="backslashreplace", newline="")
