"""The hardware and the versions that a report states."""

import contextlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from schedcert.numeric.cores import core_count
from schedcert.version import VERSION

LIBRARIES = ("numpy", "numba", "ortools", "pulp", "highspy", "scipy")


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache
def environment() -> dict[str, str]:
    """It names no host and no user, since reports get published."""
    found = {
        "processor": _processor(),
        "cores": str(core_count()),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "schedcert": VERSION,
    }
    for library in LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found
