"""Files that are written whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schedcert.instances.errors import InputError
from schedcert.instances.files import PathLike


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
