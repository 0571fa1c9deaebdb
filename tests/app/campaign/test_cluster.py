import json
import pickle
import shutil
import sys
from dataclasses import replace

import pytest

import schedcert
from schedcert import InputError
from schedcert.campaign.cluster import attend
from schedcert.campaign.tasks import RunTask
from schedcert.solving.own.function import OwnFunction
from schedcert.version import VERSION

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def _address(file):
    try:
        return json.loads(file.read_text())["address"]
    except (OSError, ValueError):
        return None


def test_a_cluster_that_loses_a_worker_gives_the_local_rows(here, gate, tools, tmp_path):
    # The workers have a folder of their own, without the instances, the module or the program.
    far = tmp_path / "far"
    far.mkdir()
    tools.start("dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", "scheduler.json", cwd=far)
    address = tools.wait(lambda: _address(far / "scheduler.json"))
    worker = ("dask", "worker", address, *LOOPBACK, "--no-nanny", "--nthreads", 1, "--local-directory", far)
    doomed = tools.start(*worker, cwd=far)
    (here / "order.py").write_text("print(4, 3, 2, 1)")
    program = f'"{sys.executable}" order.py'
    line = ["a.json", "b.json", "--methods", "own:gated,hpso[particles=2]", "--program", f"p={program}"]
    line += ["--seeds", "4", "--iterations", "1", "--time-limit", "600"]
    client = tools.start("schedcert", "bench", *line, "--cluster", address, "-o", "remote")
    (waiting,) = tools.wait(lambda: list(gate.iterdir()))
    tools.start(*worker, cwd=far)
    doomed.kill()
    tools.wait(lambda: tools.is_gone(waiting.name))
    gate.rename(tmp_path / "open")
    assert client.wait(240) == 0
    shutil.rmtree(tmp_path / "open")
    options = {"seeds": 4, "iterations": 1, "time_limit": 600, "programs": {"p": program}}
    schedcert.bench(["a.json", "b.json"], "own:gated,hpso[particles=2]", output="local", **options)
    local, remote = (
        sorted(tuple((row | {"runtime": ""}).values()) for row in tools.rows(here / folder))
        for folder in ("local", "remote")
    )
    assert remote == local
    assert len(local) == 24
    assert all(row[3] for row in local)


def test_a_worker_of_another_release_is_refused():
    with pytest.raises(InputError, match=r"and this machine has 0\.0"):
        attend("0.0", "campaign", b"")


def test_a_callable_from_another_python_is_refused_by_name():
    method = replace(OwnFunction.of(lambda instance, seed, time_limit: None, "mine"), python="3.99")
    task = RunTask("a", b"", None, "mine", method, 0, 1.0, None, None)
    with pytest.raises(InputError, match=r"mine was sent from Python 3\.99"):
        attend(VERSION, "campaign", pickle.dumps((task, {})))
