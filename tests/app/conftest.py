import csv
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from schedcert import ShopInstance
from schedcert.formats.writing import write_instance

OWN_METHODS = """
import os, time
from pathlib import Path


def listed(instance, *, seed, time_limit, turn=0):
    print("chatter")
    at = (seed + turn) % len(instance.jobs)
    return instance.jobs[at:] + instance.jobs[:at]


def gated(instance, *, seed, time_limit):
    gate = Path(os.environ["GATE"])
    if seed == 2 and gate.exists():
        (gate / str(os.getpid())).touch()
        while gate.exists():
            time.sleep(0.02)
    return listed(instance, seed=seed, time_limit=time_limit)


def raises(instance, *, seed, time_limit):
    raise KeyError("no\\nluck")


def dies(instance, *, seed, time_limit):
    os._exit(7)


def hangs(instance, *, seed, time_limit):
    while True:
        pass


def overlaps(instance, *, seed, time_limit):
    return [{"job": job, "stage": stage, "start": 0} for job in instance.jobs for stage in instance.stages]


def cheats(instance, *, seed, time_limit):
    instance.durations = instance.durations * 0
    return overlaps(instance, seed=seed, time_limit=time_limit)


def forgets(instance, *, seed, time_limit):
    pass
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with the user's module, and two shops whose optima are 11 and 21."""
    folder = tmp_path / "a folder"
    folder.mkdir()
    (folder / "own.py").write_text(OWN_METHODS)
    write_instance(ShopInstance([[1, 4], [3, 3], [5, 1], [1, 2]]), folder / "a.json")
    write_instance(ShopInstance([[6, 2], [2, 7], [4, 5], [3, 5]]), folder / "b.json")
    monkeypatch.chdir(folder)
    return folder


def _rows(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _wait(condition):
    until = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < until, "waited in vain"
        time.sleep(0.02)
    return found


def _is_gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True, check=False)
    return state.stdout.strip()[:1] in ("", "Z")


@pytest.fixture
def tools():
    """`start` runs a Python module in the background, until the test ends."""
    started = []

    def start(*arguments, **popen):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **(quiet | popen)))
        return started[-1]

    yield SimpleNamespace(rows=_rows, wait=_wait, is_gone=_is_gone, start=start)
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def gate(tmp_path, monkeypatch):
    """While this folder exists, `own:gated` waits at seed 2 and leaves its process id there."""
    if os.name != "posix":
        pytest.skip("needs signals")
    path = tmp_path / "gate"
    path.mkdir()
    monkeypatch.setenv("GATE", str(path))
    return path
