import subprocess
import sys

import pytest

SHARED = """
from schedcert.numeric.compiling import kernel

@kernel
def step(number):
    return number + {step}
"""
CALLER = """
from schedcert.numeric.compiling import kernel
from demo.shared import step

@kernel
def twice(number):
    return step(step(number))
"""


@pytest.fixture
def demo(tmp_path):
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo" / "caller.py").write_text(CALLER)
    (tmp_path / "demo" / "shared.py").write_text(SHARED.format(step=1))
    return tmp_path / "demo"


def answer(demo, before=""):
    """The kernel's value, and whether it came from the cache."""
    script = f"{before}\nfrom demo.caller import twice\nprint(twice(0), len(twice.stats.cache_hits))"
    return subprocess.check_output([sys.executable, "-c", script], cwd=demo.parent, text=True).split()


def test_an_edit_to_a_shared_kernel_reaches_its_callers(demo):
    assert [answer(demo), answer(demo)] == [["2", "0"], ["2", "1"]]
    (demo / "shared.py").write_text(SHARED.format(step=10))
    assert answer(demo) == ["20", "0"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_cache_is_compiled_afresh_and_mended(demo, suffix):
    answer(demo)
    files = list(demo.rglob(f"*.{suffix}"))
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert files
    assert [answer(demo), answer(demo)] == [["2", "0"], ["2", "1"]]


def test_a_cache_that_cannot_be_written_is_done_without(demo):
    full = "import os\ndef refuse(*_): raise OSError(28, 'No space left on device')\nos.replace = refuse"
    assert answer(demo, full) == ["2", "0"]
    assert not list(demo.rglob("*.nbc"))


def test_a_kernel_that_only_kernels_have_called_is_cached_within_them(demo):
    answer(demo)
    assert [file.name.partition("_")[0] for file in demo.rglob("*.nbc")] == ["caller.twice"]
    assert answer(demo, "from demo.shared import step\nassert step(5) == 6") == ["2", "1"]


def test_another_release_of_numba_takes_no_shortcut(demo):
    other = "from schedcert.numeric import kernel_cache\nkernel_cache.KNOWS_NUMBA = False"
    assert [answer(demo, other), answer(demo, other)] == [["2", "0"], ["2", "1"]]
    assert len(list(demo.rglob("*.nbc"))) == 2
