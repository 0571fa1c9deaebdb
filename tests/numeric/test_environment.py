"""numba's version, and the settings that it reads from the environment."""

import importlib
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import pytest

from schedcert.numeric import jit
from schedcert.numeric.errors import UntestedLibraryError

PROGRAM = """
import numpy as np
from schedcert.numeric import lanes
from schedcert.numeric.bundles import Bundle, Int32s
from schedcert.numeric.compiling import inner_kernel, kernel

class Cells(Bundle):
    values: Int32s

@inner_kernel
def touch(cells, array, way, at):
    if way == 0:
        return array[at]
    if way == 1:
        return cells.values[at]
    if way == 2:
        cells.values[at] = 19
        return 19
    if way == 3:
        return lanes.item(array, at)
    if way == 4:
        return lanes.greatest(lanes.load(array, at - 15))
    lanes.store(cells.values, at - 15, lanes.filled(array, 19))
    return 19

@kernel
def outer(cells, way, at):
    return touch(cells, np.arange(20).astype(np.int32), way, at)

cells = Cells()
cells.values = np.arange(20)
for at in {indices}:
    for way in range(6):
        try:
            print(outer(cells, way, at))
        except IndexError:
            print("caught")
"""


def printed(folder, indices, **settings):
    program = folder / "program.py"
    program.write_text(PROGRAM.format(indices=indices))
    return subprocess.check_output([sys.executable, program], env=os.environ | settings, text=True).split()


def test_bounds_checks_catch_an_index_beyond_an_array_a_bundle_or_a_vector(tmp_path):
    assert printed(tmp_path, [19, 20, -21], NUMBA_BOUNDSCHECK="1") == ["19"] * 6 + ["caught"] * 12


def test_kernels_are_compiled_although_the_environment_disables_numba(tmp_path):
    assert printed(tmp_path, [19], NUMBA_DISABLE_JIT="1") == ["19"] * 6


@pytest.mark.parametrize("release", [(0, 60), (jit.NEWEST_NUMBA[0], jit.NEWEST_NUMBA[1] + 1)])
def test_an_untested_release_of_numba_is_refused(monkeypatch, release):
    monkeypatch.setattr(numba, "version_info", numba.version_info._replace(short=release))
    with pytest.raises(UntestedLibraryError, match=r"schedcert works with numba .* pip install"):
        importlib.reload(jit)


def test_pip_is_asked_for_the_tested_releases():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    oldest = "{}.{}".format(*jit.OLDEST_NUMBA)
    major, minor = jit.NEWEST_NUMBA
    assert f"numba>={oldest},<{major}.{minor + 1}" in project["dependencies"]
