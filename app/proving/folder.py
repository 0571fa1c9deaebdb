"""The files of a proof's folder, which must make sense whenever its writer is killed.

A file is on the disk before a manifest names it, and is deleted only once the manifest has ceased to.
"""

import errno
import hashlib
import os
import re
import threading
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from schedcert.formats.locks import LOCK, locked
from schedcert.instances.errors import InputError, shown
from schedcert.instances.limits import MAX_FILE_BYTES
from schedcert.solving.proof_request import size_in_words
from schedcert.verify.proof_folders import PARTS, path_of

MANIFEST = "manifest.json"
DIGEST = re.compile("[0-9a-f]{64}")
_SCRATCH = ".unfinished-"
# What a folder may hold and still count as empty.
_LITTER = (LOCK, ".DS_Store", "lost+found")
_MANIFEST_LIMIT = f"the limit of {MAX_FILE_BYTES // 2**20} MB"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class CannotWrite(Exception):
    """The folder takes no more. The message says why."""


class OverLimit(CannotWrite):
    """The user's limit on the size would be passed."""


def _write_durably(path: Path, content: bytes) -> None:
    scratch = path.with_name(_SCRATCH + uuid.uuid4().hex)
    try:
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _sync_names(folder: Path) -> None:
    """Not every system can."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


class ProofFolder:
    """Any thread may use it. `name` is the path as the user gave it."""

    def __init__(self, name: Path, most_bytes: float) -> None:
        self.name = name
        self.path = name.absolute()
        self._most_bytes = most_bytes
        self._sizes: dict[str, int] = {}
        self._parts_size = 0
        self._manifest_size = 0
        # What each thread has put here, and may not have told the prover of.
        self._in_hand: defaultdict[int, set[str]] = defaultdict(set)
        # What is to go once the next manifest is written.
        self._spare: set[str] = set()
        self._is_open = False
        self._lock = threading.Lock()

    @contextmanager
    def opened(self) -> Iterator[bytes | None]:
        """Yields the manifest, if there is one. After the block, nothing is written."""
        with ExitStack() as stack:
            try:
                self._refuse_other_things()
                self.path.mkdir(parents=True, exist_ok=True)
                self.path = self.path.resolve()
                stack.enter_context(locked(self.name, "proof"))
                manifest = self._take_stock()
            except OSError as error:
                raise InputError(f"{self.name}: cannot be used as a folder ({error.strerror})") from None
            stack.callback(self._close)
            self._is_open = True
            yield manifest

    def _close(self) -> None:
        self._is_open = False
        # A write that has begun is waited for.
        with self._lock:
            self._spare.clear()

    def _refuse_other_things(self) -> None:
        if not self.path.exists():
            return
        names = sorted(path.name for path in self.path.iterdir())
        others = [name for name in names if name not in _LITTER and not name.startswith(_SCRATCH)]
        if others and not (self.path / MANIFEST).is_file():
            raise InputError(
                f"{self.name}: holds {shown(others[0])} but no proof's {MANIFEST}. "
                "Choose a new or an empty folder"
            )

    def _take_stock(self) -> bytes | None:
        for folder in (self.path, self.path / PARTS):
            for scratch in folder.glob(f"{_SCRATCH}*"):
                scratch.unlink()
        for path in (self.path / PARTS).glob("*"):
            if DIGEST.fullmatch(path.name) and path.is_file():
                self._sizes[path.name] = path.stat().st_size
        self._parts_size = sum(self._sizes.values())
        if not (self.path / MANIFEST).exists():
            return None
        if (self.path / MANIFEST).stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{self.name / MANIFEST}: the file is larger than {_MANIFEST_LIMIT}")
        manifest = (self.path / MANIFEST).read_bytes()
        self._manifest_size = len(manifest)
        return manifest

    @property
    def size(self) -> int:
        return self._manifest_size + self._parts_size

    def size_of(self, digest: str) -> int:
        return self._sizes.get(digest, 0)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock:
            if not self._is_open:
                raise CannotWrite("the run has ended")
            try:
                yield
            except OSError as error:
                cause = "the disk is full" if error.errno in _NO_ROOM else "it cannot be written"
                raise CannotWrite(f"{cause} ({error.strerror})") from None

    def put(self, content: bytes) -> str:
        """A file of that name is written anew, since it may be damaged."""
        digest = hashlib.sha256(content).hexdigest()
        with self._writing():
            # Parts without a manifest would make the folder look like somebody else's.
            if not self._manifest_size:
                raise CannotWrite("its manifest could not be written")
            growth = len(content) - self.size_of(digest)
            # Room is left for the next manifest, which is written beside the present one.
            if self.size + growth + self._manifest_size > self._most_bytes:
                raise OverLimit(f"it has reached its --proof-limit of {size_in_words(self._most_bytes)}")
            (self.path / PARTS).mkdir(exist_ok=True)
            _write_durably(path_of(self.path, digest), content)
            self._sizes[digest] = len(content)
            self._parts_size += growth
            self._in_hand[threading.get_ident()].add(digest)
            self._spare.discard(digest)
        return digest

    def hand_over(self) -> None:
        """Whoever needs the files that this thread has put here now knows of them."""
        with self._lock:
            self._in_hand.pop(threading.get_ident(), None)

    def keep_only(self, needed: set[str]) -> None:
        """The other files go with the next manifest, but for those that are in a thread's hands."""
        with self._lock:
            self._spare = self._sizes.keys() - needed.union(*self._in_hand.values())

    def write_manifest(self, content: bytes) -> None:
        with self._writing():
            # No later run could take it up.
            if len(content) > MAX_FILE_BYTES:
                raise CannotWrite(f"its manifest would pass {_MANIFEST_LIMIT}")
            _sync_names(self.path / PARTS)
            _write_durably(self.path / MANIFEST, content)
            _sync_names(self.path)
            self._manifest_size = len(content)
            while self._spare:
                digest = self._spare.pop()
                path_of(self.path, digest).unlink(missing_ok=True)
                self._parts_size -= self._sizes.pop(digest)
