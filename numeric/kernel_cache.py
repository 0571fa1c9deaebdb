"""numba's cache on disk, made to notice every change and to survive any fault of its own."""

import contextlib
import functools
import hashlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

# Shortcuts through numba's internals are taken only in the release with which they were tested.
KNOWS_NUMBA = numba.__version__.startswith("0.68.")
_OURS = __name__.partition(".")[0] + "."


def _compiled_home(value: Any) -> str | None:
    """The module of a kernel or an intrinsic; or a module itself, which may hold either."""
    if isinstance(value, ModuleType):
        return value.__name__
    if any(kind.__module__.startswith("numba.") for kind in type(value).__mro__):
        return getattr(getattr(value, "py_func", value), "__module__", None)
    return None


@functools.cache
def fingerprint(module: str) -> str:
    """Of what a module's kernels take from other files: kernels, intrinsics and constants.

    numba watches only a kernel's own file. Imports come first in a module, so they are all there to be seen.
    """
    digest = hashlib.sha256()
    for name, value in sorted(getattr(sys.modules.get(module), "__dict__", {}).items()):
        home = _compiled_home(value)
        if home and home != module and home.startswith((_OURS, module.partition(".")[0] + ".")):
            digest.update(Path(sys.modules[home].__file__ or "").read_bytes() + fingerprint(home).encode())
        elif name.isupper() and isinstance(value, int | float):
            digest.update(f"{name}={value}".encode())
    return digest.hexdigest()[:8]


def _without_array_environments(compiled: Any) -> tuple[Any, ...]:
    """What is saved of a kernel. The environments of `np.empty` and the like are empty, but slow to load."""
    *rest, environments = compiled._reduce()
    return *rest, tuple(each for each in environments if each.consts or "arrayobj" not in each.env_name)


def keep_on_disk(dispatcher: Any) -> Any:
    """A cache that cannot be read or written costs a compilation, and no more."""
    if numba.config.DISABLE_JIT:
        return dispatcher
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # Neither the install nor the home folder can be written to.
        return dispatcher
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "_load_overload"):  # A part of other kernels has no cache.
        return dispatcher
    load, save = cache.load_overload, cache.save_overload

    def load_overload(signature: Any, context: Any) -> Any:
        try:
            if not KNOWS_NUMBA:
                return load(signature, context)
            # numba sets up its whole compiler before it reads a kernel, which needs only its runtime.
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except Exception:
            return None

    def save_overload(signature: Any, compiled: Any) -> None:
        try:
            save(signature, compiled)
        except Exception:
            # Saving reads the index first, so a damaged one is emptied.
            with contextlib.suppress(Exception):
                cache.flush()
                save(signature, compiled)

    if KNOWS_NUMBA:
        cache._impl.reduce = _without_array_environments
    cache.load_overload, cache.save_overload = load_overload, save_overload
    return dispatcher
