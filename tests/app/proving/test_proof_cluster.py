"""Long proofs on a Dask cluster on this machine, whose workers die and lie."""

import itertools
import math
import os
import pickle
from dataclasses import replace

import pytest

import schedcert
from schedcert.models.clauses.state import REFUTED, SATISFIED
from schedcert.proving import cluster
from schedcert.verify import check

distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.usefixtures("only_proving")


@pytest.fixture(scope="module")
def local():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, processes=True, **options) as started:
        yield started


def prove(folder, local):
    return schedcert.bound(
        "example:jobshop", proof=folder, cluster=local.scheduler_address, time_limit=math.inf, workers=1
    )


def answer_with(monkeypatch, forgeries):
    """Each is tried on the answers in turn, until it has changed one."""
    honest = cluster.ClusterSite.perform
    waiting = iter(forgeries)
    forge = next(waiting)

    def perform(*arguments):
        nonlocal forge
        outcome = honest(*arguments)
        forged = forge and forge(outcome)
        if forged is None:
            return outcome
        forge = next(waiting, None)
        return forged

    monkeypatch.setattr(cluster.ClusterSite, "perform", perform)


def test_a_dead_workers_part_is_made_again(local, tmp_path, monkeypatch):
    died = tmp_path / "died"

    def attend(version, parcel, seconds):
        if not died.exists():
            died.touch()
            os._exit(9)
        return pickle.dumps(pickle.loads(parcel)(lambda: False))

    with monkeypatch.context() as mortal:
        mortal.setattr(cluster, "attend", attend)
        result = prove(tmp_path / "proof", local)
    assert died.exists()
    assert result.checked_bound == result.objective == 597
    assert check(result, require="checked").ok


def _overlapping(outcome):
    return outcome.plan and replace(outcome, plan=replace(outcome.plan, start=0 * outcome.plan.start))


@pytest.mark.parametrize(
    "forge",
    [
        lambda outcome: "nonsense",
        lambda outcome: replace(outcome, status=99),
        lambda outcome: replace(outcome, seconds="long"),
        lambda outcome: replace(outcome, status=REFUTED, part=b"trust me", plan=None),
        lambda outcome: replace(outcome, status=SATISFIED, plan=7),
        _overlapping,
    ],
)
def test_a_forged_answer_is_dropped(forge, local, tmp_path, monkeypatch):
    answer_with(monkeypatch, [forge])
    result = prove(tmp_path, local)
    assert "was dropped, and is made again" in result.warnings[0]
    assert result.checked_bound == result.objective == 597
    assert check(result, require="checked").ok


def test_a_cluster_that_always_lies_is_given_up(local, tmp_path, monkeypatch):
    answer_with(monkeypatch, itertools.repeat(lambda outcome: "nonsense"))
    result = prove(tmp_path, local)
    assert "its parts keep failing" in result.warnings[-1]
    assert "folder" not in result.certificate
    assert check(result).ok


def test_a_worker_of_another_release_is_refused():
    with pytest.raises(schedcert.InputError, match=r"and this machine has 0\.0"):
        cluster.attend("0.0", b"", 1.0)
