"""The cache never hands out code for another source, type, processor or setting.

Each run is a process of its own, as far as the kernels can tell. It is forked from one that has only set up
numba, which saves a second each time.
"""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the runs are forked")

FORKER = """
import ast, os, sys, traceback
import numba
import schedcert.numeric.lanes
sys.dont_write_bytecode = True
numba.njit(lambda number: number + 1)(1)
for line in sys.stdin:
    folder, scripts = ast.literal_eval(line)
    children = []
    for script in scripts:
        if (child := os.fork()) == 0:
            sys.path.insert(0, folder)
            try:
                exec(script, {})
            except BaseException:
                traceback.print_exc(file=sys.stdout)
            sys.stdout.flush()
            os._exit(0)
        children.append(child)
    for child in children:
        if status := os.waitpid(child, 0)[1]:
            print("crashed", status)
    print("finished", flush=True)
"""
SHARED = """
from collections import namedtuple
import numpy as np
from schedcert.numeric.compiling import kernel

Pair = namedtuple("Pair", "first second")
STEPS = (1, 2)
TABLE = np.array([0, 0])
offset = 0

@kernel
def step(number):
    return number + 1
"""
CALLER = """
import numpy as np
from schedcert.numeric.compiling import kernel
from demo import shared
from demo.shared import STEPS, TABLE, step

@kernel
def twice(number):
    return step(step(number))

@kernel
def constants():
    return STEPS[0] + TABLE[1] + shared.offset

@kernel
def first_of(pair):
    return pair.first

@kernel
def element(array, at):
    return array[at]

@kernel
def time_of(jobs, at):
    # A function that calls itself is not inlined, so its symbol is left for the linker.
    return jobs[0].time if at < 2 else time_of(jobs, at - 1) + time_of(jobs, at - 2)

@kernel
def second_time(jobs):
    return time_of(jobs[1:], len(jobs))

def jobs_of(width):
    return np.array([(1, 2), (3, 4)], [("job", width), ("time", width)])
"""
TWICE = "print(twice(0), len(twice.stats.cache_hits))"


@pytest.fixture(scope="module")
def forker():
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    line = [sys.executable, "-c", FORKER]
    with subprocess.Popen(
        line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    ) as process:
        yield process


class Demo:
    """A package of kernels with a cache of its own."""

    def __init__(self, forker, folder):
        self.forker = forker
        self.folder = folder / "demo"
        self.folder.mkdir()
        (self.folder / "caller.py").write_text(CALLER)
        (self.folder / "shared.py").write_text(SHARED)

    def run(self, *scripts):
        """The words that the scripts print. They all run at once."""
        whole = [f"from demo.caller import *\n{script}" for script in scripts]
        print(repr((str(self.folder.parent), whole)), file=self.forker.stdin, flush=True)
        words = []
        for line in self.forker.stdout:
            if line == "finished\n":
                break
            words += line.split()
        return " ".join(words)

    def edit(self, old, new):
        assert old in SHARED
        (self.folder / "shared.py").write_text(SHARED.replace(old, new))

    def files(self):
        return sorted(self.folder.glob("__pycache__/*"))


@pytest.fixture
def demo(forker, tmp_path):
    return Demo(forker, tmp_path)


def test_an_edit_to_a_callee_reaches_its_callers_and_replaces_their_files(demo):
    assert [demo.run(TWICE), demo.run(TWICE)] == ["2 0", "2 1"]
    demo.edit("number + 1", "number + 10")
    assert demo.run(TWICE) == "20 0"
    assert len(demo.files()) == 1


@pytest.mark.parametrize(
    ("old", "new"), [("(1, 2)", "(6, 2)"), ("[0, 0]", "[0, 5]"), ("offset = 0", "offset = 5")]
)
def test_an_edit_to_any_kind_of_constant_reaches_the_kernel(demo, old, new):
    assert demo.run("print(constants())") == "1"
    demo.edit(old, new)
    assert demo.run("print(constants())") == "6"


def test_fields_that_change_places_are_noticed(demo):
    script = "print(first_of(shared.Pair(first=1, second=2)))"
    assert demo.run(script) == "1"
    demo.edit("first second", "second first")
    assert demo.run(script) == "1"


def test_a_constant_that_one_run_changes_does_not_reach_the_next(demo):
    assert demo.run("shared.offset = 5\nprint(constants())") == "6"
    assert demo.run("print(constants())") == "1"


def test_kernels_that_two_processes_compiled_for_two_records_run_in_a_third(demo):
    narrow = "print(second_time(jobs_of('i4')))"
    wide = "print(second_time(jobs_of('i8')))"
    assert [demo.run(narrow), demo.run(wide)] == ["8", "8"]
    assert demo.run(f"{narrow}\n{wide}\n{narrow}\nprint(len(second_time.stats.cache_hits))") == "8 8 8 2"


def test_a_failed_write_leaves_nothing_behind_and_misleads_no_later_run(demo):
    assert demo.run("print(twice(0))") == "2"
    demo.edit("offset = 0", "offset = 0  # An old file of data now waits to be overwritten.")
    (demo.folder / "caller.py").write_text(CALLER + "\n# So does this edit.")
    before = demo.files()
    limit = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    assert demo.run(f"{limit}\nprint(twice(0.5))") == "2.5"
    assert demo.files() == before
    assert demo.run("print(twice(0.5), twice(0))") == "2.5 2"


def test_writers_at_the_same_time_keep_each_others_work(demo):
    calls = ["twice(0)", "twice(0.5)", "twice(1j)", "twice(0)"]
    assert demo.run(*calls) == ""
    assert demo.run(f"print({', '.join(calls)}, len(twice.stats.cache_hits))") == "2 2.5 (2+1j) 2 3"


def truncated(contents):
    return contents[:40]


def with_a_flipped_bit(contents):
    at = contents.index(b"twice", len(contents) // 4)
    return contents[:at] + b"u" + contents[at + 1 :]


@pytest.mark.parametrize("damage", [truncated, with_a_flipped_bit])
def test_a_damaged_file_is_compiled_afresh_and_mended(demo, damage):
    demo.run(TWICE)
    file = max(demo.files(), key=lambda each: each.stat().st_size)
    file.write_bytes(damage(file.read_bytes()))
    assert [demo.run(TWICE), demo.run(TWICE)] == ["2 0", "2 1"]


def test_a_file_under_the_name_of_another_is_not_run(demo):
    demo.run("twice(0), twice(0.5)")
    one, other = sorted(demo.files(), key=lambda each: each.stat().st_size)[-2:]
    contents = one.read_bytes()
    one.write_bytes(other.read_bytes())
    other.write_bytes(contents)
    assert demo.run("print(twice(0), twice(0.5), len(twice.stats.cache_hits))") == "2 2.5 0"


def test_each_processor_has_files_of_its_own(demo):
    other = "twice.targetctx.codegen().magic_tuple = lambda: ('x86_64', 'another', '')\n" + TWICE
    assert [demo.run(TWICE), demo.run(other), demo.run(TWICE), demo.run(other)] == [
        "2 0",
        "2 0",
        "2 1",
        "2 1",
    ]


def test_checked_and_unchecked_code_never_mix(demo):
    beyond = "print(element(np.arange(9)[:3], 5))"
    checked = f"import numba\nnumba.config.BOUNDSCHECK = 1\n{beyond}"
    assert demo.run(beyond) == "5"
    assert "IndexError" in demo.run(checked)
    assert demo.run(beyond) == "5"


def test_a_kernel_that_only_kernels_have_called_is_cached_within_them(demo):
    demo.run(TWICE)
    assert [file.name.partition("-")[0] for file in demo.files()] == ["caller.twice"]
    assert demo.run(f"print(step(5))\n{TWICE}") == "6 2 1"
