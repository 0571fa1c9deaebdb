"""Time limits, Ctrl-C, child processes, and good manners as a library."""

import json
import logging
import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import schedcert
from helpers.calls import command, hang, solve_here
from schedcert import ShopInstance
from schedcert.numeric.compiling import kernel
from schedcert.solving import driver
from schedcert.solving.isolated import call_isolated
from schedcert.solving.options import Options
from schedcert.verify import check

posix_only = pytest.mark.skipif(not Path("/proc").is_dir(), reason="finds processes through /proc")
SMALL = ShopInstance([[5, 2], [5, 3], [6, 1]], [2, 1])


def session_members(session):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent, _, own_session = stat.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        if state != "Z" and session in (int(parent), int(own_session)):
            found.append(int(stat.parent.name))
    return found


def wait_for(condition):
    until = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < until
        time.sleep(0.05)
    return value


@pytest.fixture
def solving(tmp_path):
    """Start the command on a shop that no solver finishes, and wait for the solver's process."""
    started = []

    def start(method):
        shop = tmp_path / "shop.json"
        command("generate", "shop", "--jobs", 25, "--stages", 8, "-o", shop)
        line = [
            "solve",
            shop,
            "--method",
            method,
            "--time-limit",
            600,
            "--workers",
            1,
            "-o",
            tmp_path / "r.json",
        ]
        process = subprocess.Popen(
            [sys.executable, "-m", "schedcert", *map(str, line)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        started.append(process)
        (child,) = wait_for(lambda: session_members(process.pid))
        if "cbc" in method:
            wait_for(lambda: len(session_members(child)) > 1)
        return process, child

    yield start
    for process in started:
        process.kill()
        process.communicate()


@posix_only
@pytest.mark.parametrize("method", ["cpsat", "milp[solver=cbc]"])
def test_ctrl_c_prints_and_saves_the_best_and_leaves_no_process(solving, tmp_path, method):
    process, child = solving(method)
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "feasible (interrupted)" in out
    assert check(tmp_path / "r.json")
    wait_for(lambda: not session_members(child))


@posix_only
def test_a_solver_that_dies_leaves_the_best_result_and_a_warning(solving, tmp_path):
    process, child = solving("cpsat")
    os.kill(child, signal.SIGKILL)
    _, err = process.communicate(timeout=60)
    assert process.returncode == 0
    assert "warning: a solver's process died" in err
    assert check(tmp_path / "r.json")


@posix_only
def test_killing_the_command_takes_its_solver_along(solving):
    process, child = solving("milp[solver=cbc]")
    process.kill()
    assert wait_for(lambda: not session_members(child))


@pytest.mark.parametrize("problem", ["cyclic", "single", "shop"])
@pytest.mark.parametrize("method", ["auto", "search", "cpsat", "milp"])
def test_there_is_a_schedule_and_a_bound_however_short_the_limit(problem, method):
    result = schedcert.solve(f"example:{problem}", method=method, time_limit=0)
    assert result.schedule
    assert 0 < result.lower_bound <= result.objective
    assert check(result)


def test_a_method_that_overruns_is_left_behind(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr("schedcert.models.operations.enumeration.solve", lambda run: release.wait(300))
    result = solve_here(SMALL, "enumerate", time_limit=0.1)
    release.set()
    assert result.schedule


def test_a_solver_that_overruns_is_killed():
    run, board = driver.new_run(SMALL, Options(time_limit=2))
    call_isolated(hang, run)
    assert (run.stopped(), board.warnings) == (True, [])


def test_ctrl_c_reaches_a_caller_with_the_result(monkeypatch):
    def interrupt(board):
        if board.best is not None:
            raise KeyboardInterrupt

    monkeypatch.setattr("schedcert.api.Options", lambda *given: Options(*given, watch=interrupt))
    with pytest.raises(KeyboardInterrupt) as caught:
        schedcert.solve(schedcert.generate("shop", jobs=50, stages=10), method="search", time_limit=600)
    assert caught.value.result.interrupted
    assert check(caught.value.result)


def test_cross_check_has_both_solvers_prove_it():
    shop = ShopInstance([[5], [5], [6]], [2])
    result = schedcert.solve(shop, method="cpsat", cross_check=True, time_limit=200)
    assert (result.status, result.evidence, result.checked_bound) == ("optimal", "cross-checked", 8)
    result = schedcert.solve(shop, cross_check=True, time_limit=200, workers=1)
    assert result.evidence == "checked"
    assert {"CP-SAT", "MILP (HiGHS)"} <= {each.source for each in result.bounds if each.value == 10}
    assert not result.warnings


def test_an_unfinished_cross_check_says_so():
    result = schedcert.solve(SMALL, cross_check=True, time_limit=0)
    assert "cross-check is incomplete" in result.warnings[0]


def test_the_library_prints_nothing_and_leaves_the_caller_as_it_was(capfd):
    def surroundings():
        root = logging.getLogger()
        generators = random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]
        return signal.getsignal(signal.SIGINT), Path.cwd(), root.level, list(root.handlers), generators

    before = surroundings()
    for problem, method in [("shop", "auto"), ("shop", "milp"), ("single", "ga"), ("cyclic", "pso")]:
        schedcert.solve(f"example:{problem}", method=method, iterations=5)
    assert surroundings() == before
    assert capfd.readouterr() == ("", "")


def test_two_threads_get_what_one_gets():
    def solve(problem):
        result = schedcert.solve(f"example:{problem}", iterations=200, workers=1, seed=3)
        return result.schedule, result.lower_bound

    problems = ["shop", "shop", "single", "single", "cyclic", "cyclic"]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, problems)) == list(map(solve, problems))


def test_a_kernel_compiles_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])

    def double(number):
        return 2 * number

    assert kernel(double)(21) == 42


def test_cbc_works_under_a_temporary_folder_with_spaces(tmp_path):
    scratch = tmp_path / "my files"
    scratch.mkdir()
    (scratch / "a shop.json").write_text(
        json.dumps({"problem": "shop", "times": [[5], [5], [6]], "machines": [2]})
    )
    line = ("solve", scratch / "a shop.json", "--method", "milp[solver=cbc]", "--time-limit", 200, "--json")
    result = json.loads(command(*line, env={**os.environ, "TMPDIR": str(scratch)}).stdout)
    assert (result["status"], result["bound_source"]) == ("optimal", "MILP (CBC)")
    assert [path.name for path in scratch.iterdir()] == ["a shop.json"]
