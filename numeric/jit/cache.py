"""Compiled kernels on disk. A cache that cannot be read or written costs a compilation, and no more.

numba's own cache has an index, which a failed write or two writers can leave pointing at other code. This
one has none: each file is named by its key, appears whole or not at all, and begins with a checksum of that
key and its contents.
"""

import contextlib
import hashlib
import pickle
import uuid
from functools import cached_property
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from schedcert.numeric.jit.keys import Key, key_of

SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _checksum(key: Key, contents: bytes) -> bytes:
    return hashlib.sha256(str(key).encode() + contents).digest()


def _serialised(compiled: Any) -> bytes:
    *parts, environments = compiled._reduce()
    # The environments of `np.empty` and the like are empty, but slow to load.
    needed = tuple(each for each in environments if each.consts or "arrayobj" not in each.env_name)
    return serialize.dumps((*parts, needed))


def _write_whole(file: Path, contents: bytes) -> None:
    scratch = file.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        scratch.write_bytes(contents)
        scratch.replace(file)
    finally:
        scratch.unlink(missing_ok=True)


class KernelCache(NullCache):  # type: ignore[misc]
    """The files of one kernel. numba calls `load_overload` and `save_overload`."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        function = kernel.py_func
        self._name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"

    @cached_property
    def _folder(self) -> Path:
        """The first that can be written to, of `NUMBA_CACHE_DIR`, `__pycache__` and the user's cache."""
        return Path(CompileResultCacheImpl(self._kernel.py_func).locator.get_cache_path())

    def _file(self, key: Key) -> Path:
        return self._folder / f"{self._name}-{key}{SUFFIX}"

    def load_overload(self, argument_types: tuple[Any, ...], context: Any) -> Any:
        key = key_of(self._kernel, argument_types)
        if key is None:
            return None
        try:
            stored = self._file(key).read_bytes()
        except (OSError, RuntimeError):  # The second says that there is no folder.
            return None
        contents = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != _checksum(key, contents):
            return None
        try:
            parts = pickle.loads(contents)
        except (ImportError, AttributeError):  # It names a class that has since moved.
            return None
        # numba would set up its whole compiler here, but a compiled kernel needs only the runtime.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *parts)

    def save_overload(self, argument_types: tuple[Any, ...], compiled: Any) -> None:
        key = key_of(self._kernel, argument_types)
        # Dynamic globals are addresses in this process.
        if key is None or compiled.library.has_dynamic_globals:
            return
        with contextlib.suppress(OSError, RuntimeError, pickle.PicklingError):
            file = self._file(key)
            contents = _serialised(compiled)
            _write_whole(file, _checksum(key, contents) + contents)
            for edition in self._folder.glob(f"{self._name}-{key.variant}-*{SUFFIX}"):
                if edition != file:
                    edition.unlink(missing_ok=True)
