"""Mutation testing of the verifier. docs/soundness.md describes it.

    python benchmarks/mutation.py [PLACE ...] [--tests PATH ...] [--survivors FILE] [--seconds S]

Each mutant lives in a forked process and no file is changed, so this script needs a system that can fork.
"""

import argparse
import gc
import os
import re
import resource
import shutil
import signal
import sys
import tempfile
import threading
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any

import hypothesis
import pytest
from mutants import Mutant, mutants
from plain_kernels import STAND_INS, make_bundles_plain

import schedcert.verify

TESTS = Path(__file__).resolve().parent.parent / "tests" / "verify"
VERIFY = Path(schedcert.verify.__file__).parent
# A mutant that takes this much more CPU than its tests should, or this much more memory, has been caught.
SLOWDOWN = 2
SPARE_SECONDS = 0.3
SPARE_BYTES = 2**30
# So has one whose test takes so many seconds by the clock. Threads that wait for each other use no CPU.
LONGEST_WAIT = 20
# In seconds of CPU, while its lines are traced.
LONGEST_TEST = 1
# By default no further test begins after this. A mutant that only a later one would catch survives.
SECONDS_FOR_A_MUTANT = 0.7
OUTCOMES = ("killed", "timed out", "survived", "unreached")
SOLVERS = ("schedcert.solving.driver", "schedcert.models")


class Unfit(BaseException):
    """The test runs a solver, or is too slow, to be repeated for each mutant."""


def _give_up(*_: Any) -> None:
    raise Unfit("too slow")


@dataclass(eq=False)
class Test:
    name: str
    call: Callable[[], object]
    seconds: float = 0.0
    lines: set[tuple[str, int]] = field(default_factory=set)

    def trace(self, frame: FrameType, event: str, _: Any) -> Any:
        if frame.f_code.co_filename.startswith(str(VERIFY)):
            self.lines.add((frame.f_code.co_filename, frame.f_lineno))
            return self.trace
        if str(frame.f_globals.get("__name__")).startswith(SOLVERS):
            raise Unfit("runs a solver")
        return None

    def fault(self) -> str | None:
        """Finds its lines and its time. Returns why it cannot be used, if that is so."""
        began = time.process_time()
        signal.signal(signal.SIGPROF, _give_up)
        signal.setitimer(signal.ITIMER_PROF, LONGEST_TEST)
        threading.settrace(self.trace)
        sys.settrace(self.trace)
        try:
            self.call()
        except BaseException as error:  # hypothesis may answer the interruption with an error of its own
            return repr(error)[:100]
        finally:
            sys.settrace(None)
            threading.settrace(None)
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            self.seconds = time.process_time() - began
        return None


class Recorder:
    """A pytest plugin that keeps each test, to be called again without pytest."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.tests: list[Test] = []

    def pytest_sessionstart(self) -> None:
        hypothesis.settings.register_profile("once", hypothesis.settings(), phases=["generate"])
        hypothesis.settings.load_profile("once")

    def pytest_pyfunc_call(self, pyfuncitem: Any) -> None:
        if "capsys" in pyfuncitem.fixturenames:
            return
        given = {name: pyfuncitem.funcargs[name] for name in pyfuncitem._fixtureinfo.argnames}
        call = partial(_call, pyfuncitem.obj, given)
        if folder := pyfuncitem.funcargs.get("tmp_path"):
            saved = shutil.copytree(folder, self.scratch / f"saved-{len(self.tests)}", symlinks=True)
            call = partial(_call_in_restored_folder, call, folder, saved)
        self.tests.append(Test(pyfuncitem.nodeid, call))


def _call(test: Callable[..., object], given: dict[str, Any]) -> None:
    with pytest.MonkeyPatch.context() as patch:
        test(**given | ({"monkeypatch": patch} if "monkeypatch" in given else {}))


def _call_in_restored_folder(call: Callable[[], None], folder: Path, saved: Path) -> None:
    """Otherwise the files that one mutant left could fail the next."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(saved, folder, symlinks=True)
    call()


def _is_kernel(value: object) -> bool:
    """A late import answers to any name, and so to `py_func`."""
    return isinstance(getattr(value, "py_func", None), FunctionType)


def uncompiled_functions() -> list[FunctionType]:
    """Every function of the verifier, once its kernels have been put back to plain Python."""
    for path in VERIFY.rglob("[!_]*.py"):
        module = import_module(
            ".".join(("schedcert.verify", *path.relative_to(VERIFY).with_suffix("").parts))
        )
        vars(module).update({name: each.py_func for name, each in vars(module).items() if _is_kernel(each)})
        vars(module).update(STAND_INS.get(module.__name__, {}))
    make_bundles_plain()
    functions = [each for each in gc.get_objects() if type(each) is FunctionType]
    return [each for each in functions if each.__code__.co_filename.startswith(str(VERIFY))]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _cap_memory() -> None:
    if (pages := Path("/proc/self/statm")).exists():
        held = int(pages.read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + SPARE_BYTES,) * 2)


def _failing_test(
    mutant: Mutant, functions: list[FunctionType], tests: list[Test], seconds: float
) -> int | None:
    _cap_memory()
    codes = {(code.co_qualname, code.co_firstlineno): code for code in _codes(mutant.code())}
    for function in functions:
        if (old := function.__code__).co_filename == str(mutant.path):
            function.__code__ = codes[old.co_qualname, old.co_firstlineno]
    until = time.process_time() + seconds
    for number, test in enumerate(tests):
        if time.process_time() > until:
            break
        signal.setitimer(signal.ITIMER_PROF, SPARE_SECONDS + SLOWDOWN * test.seconds)
        signal.alarm(LONGEST_WAIT)
        try:
            test.call()
        except BaseException:
            return number
    return None


def outcome(
    mutant: Mutant, functions: list[FunctionType], tests: list[Test], kills: Counter[Test], seconds: float
) -> str:
    """The tests that run the mutated lines go in order of their past kills for the time that they take."""
    lines = {(str(mutant.path), line) for line in mutant.lines}
    tests = [test for test in tests if test.lines & lines]
    if not tests:
        return "unreached"
    tests.sort(key=lambda test: test.seconds / (0.05 + kills[test]))
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.write(writing, str(_failing_test(mutant, functions, tests, seconds)).encode())
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        answer = pipe.read()
    status = os.waitpid(child, 0)[1]
    if answer.isdigit():
        kills[tests[int(answer)]] += 1
        return "killed"
    if not (answer or status):
        raise RuntimeError(f"could not apply {mutant.description}")
    return "survived" if answer else "timed out"


def fit_tests(paths: list[str], scratch: Path) -> tuple[list[FunctionType], list[Test]]:
    recorder = Recorder(scratch)
    if pytest.main([*paths, "--disable-warnings", f"--basetemp={scratch / 'tests'}"], [recorder]):
        sys.exit("the tests must pass first")
    functions = uncompiled_functions()
    warnings.simplefilter("ignore")
    tests = []
    for test in recorder.tests:
        if fault := test.fault():
            print(f"left out: {test.name}: {fault}", file=sys.stderr)
        else:
            tests.append(test)
    return functions, tests


def _without_position(description: str) -> str:
    """What still names a mutant after the lines above it have been edited."""
    return re.sub(r":\d+:\d+ ", " ", description, count=1)


def chosen_mutants(places: list[str], earlier_output: Path | None) -> list[Mutant]:
    found = [mutant for path in sorted(VERIFY.rglob("*.py")) for mutant in mutants(path, VERIFY)]
    if places:
        found = [mutant for mutant in found if mutant.description.startswith(tuple(places))]
    if earlier_output:
        lines = earlier_output.read_text(encoding="utf-8").splitlines()
        survivors = {_without_position(line.partition(" ")[2]) for line in lines}
        found = [mutant for mutant in found if _without_position(mutant.description) in survivors]
    return found


def run(chosen: list[Mutant], functions: list[FunctionType], tests: list[Test], seconds: float) -> None:
    counts: Counter[tuple[str, str]] = Counter()
    kills: defaultdict[Path, Counter[Test]] = defaultdict(Counter)
    for mutant in chosen:
        found = outcome(mutant, functions, tests, kills[mutant.path], seconds)
        counts[mutant.path.parent.name, found] += 1
        if found in ("survived", "unreached"):
            print(found, mutant.description, flush=True)
    print(f"\n| folder | mutants | {' | '.join(OUTCOMES)} |\n|---|---|---|---|---|---|")
    for folder in sorted({folder for folder, _ in counts}):
        row = [counts[folder, found] for found in OUTCOMES]
        print(f"| `{folder}` | {sum(row)} | {' | '.join(map(str, row))} |")
    print(f"\n{len(tests)} tests, {sum(os.times()[:4]):.0f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description="Mutation testing of the verifier.")
    parser.add_argument("places", nargs="*", help="within verify/, such as shop/ or shop/prices.py")
    parser.add_argument("--tests", nargs="+", default=[str(TESTS)], help="files, folders or pytest's ids")
    parser.add_argument("--survivors", type=Path, help="an earlier run's output: try only what it lists")
    parser.add_argument("--seconds", type=float, default=SECONDS_FOR_A_MUTANT, help="of CPU for each mutant")
    options = parser.parse_args()
    chosen = chosen_mutants(options.places, options.survivors)
    if not chosen:
        sys.exit("there is no such mutant")
    with tempfile.TemporaryDirectory() as scratch:
        functions, tests = fit_tests(options.tests, Path(scratch))
        gc.freeze()
        run(chosen, functions, tests, options.seconds)


if __name__ == "__main__":
    main()
