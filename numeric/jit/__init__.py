"""The one door to numba and llvmlite. No other package imports either.

These modules rest on numba's internals. Another release could make wrong machine code from them and say
nothing, so none of them can be imported with a release that has not been tested.
"""

import numba

from schedcert.numeric.errors import UntestedLibraryError

# pyproject.toml asks for the same range.
OLDEST_NUMBA = (0, 61)
NEWEST_NUMBA = (0, 68)


def _require_tested_numba() -> None:
    if OLDEST_NUMBA <= tuple(numba.version_info.short) <= NEWEST_NUMBA:
        return
    oldest = ".".join(map(str, OLDEST_NUMBA))
    newest = ".".join(map(str, NEWEST_NUMBA))
    raise UntestedLibraryError(
        f"schedcert works with numba {oldest} to {newest}, but {numba.__version__} is installed. "
        f"Run: pip install 'numba=={newest}.*'"
    )


_require_tested_numba()
