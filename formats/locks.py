"""A folder that takes one writer at a time."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schedcert.instances.errors import InputError

LOCK = ".lock"


@contextmanager
def locked(folder: Path, holder: str) -> Iterator[None]:
    """The system lets go of the lock when the process ends, however it ends."""
    with (folder / LOCK).open("ab") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"{folder}: another {holder} is running in this folder") from None
        except OSError:  # Some network disks have no locks.
            pass
        yield
