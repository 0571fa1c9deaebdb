"""Many instances and policies in one call."""

import csv
import time

import numpy as np
import pytest

import schedcert
from schedcert import certify_many
from schedcert.campaign.many import certifying
from schedcert.campaign.many.inputs import instances_in

TIMES = np.array([[[3, 4, 8], [2, 6, 5], [9, 5, 7]]]) + np.arange(3)[:, None, None]
MACHINES = np.array([[[1, 2, 3], [2, 1, 3], [3, 2, 1]]] * 3)
SHOPS = [schedcert.read(pair) for pair in zip(TIMES, MACHINES, strict=True)]
IN_TURNS = [1, 2, 3] * 3
QUICK = {"iterations": 50, "workers": 1}


@pytest.fixture(scope="module")
def gaps():
    faulty = [IN_TURNS, {"starts": [[0, 0, 0]] * 3}, [1, 2, 7]]
    policies = {"in turns": [IN_TURNS] * 3, "=by job": lambda shop: list(shop.jobs), "faulty": faulty}
    return certify_many((TIMES, MACHINES), policies, iterations=50, workers=2)


def test_policies_face_one_checked_bound(gaps):
    for shop, one, other in zip(SHOPS, gaps.results["in turns"], gaps.results["=by job"], strict=True):
        alone = schedcert.certify(shop, [1, 2, 3], **QUICK)
        assert (other.objective, other.lower_bound) == (alone.objective, alone.lower_bound)
        assert (other.verdict, other.best_known) == (alone.verdict, alone.best_known)
        assert one.certificate == other.certificate
        assert one.objective < other.objective
        assert schedcert.verify.check(one).ok
        assert schedcert.verify.check(other).ok
    results = gaps.results["=by job"]
    assert gaps.mean_gap["=by job"] == pytest.approx(np.mean([each.gap for each in results]))
    assert gaps.mean_deviation["=by job"] == pytest.approx(np.mean([each.deviation for each in results]))
    assert gaps.proven["in turns"] == sum(each.gap == 0 for each in gaps.results["in turns"])


def test_invalid_schedules_are_counted_and_not_averaged(gaps):
    assert gaps.invalid == {"in turns": 0, "=by job": 0, "faulty": 2}
    assert gaps.mean_gap["faulty"] is None
    assert gaps.results["faulty"][1].status == "invalid"
    assert gaps.results["faulty"][2] is None
    assert "no job 7" in gaps.errors["faulty"][2]
    assert "* faulty: 2 invalid schedules left out" in str(gaps)


def test_it_saves_a_row_for_each(gaps, tmp_path):
    gaps.save(tmp_path / "gaps.csv")
    rows = list(csv.DictReader((tmp_path / "gaps.csv").read_text().splitlines()))
    assert [row["status"] for row in rows[-2:]] == ["invalid", "error"]
    assert (rows[3]["policy"], int(rows[3]["objective"])) == (
        "'=by job",
        gaps.results["=by job"][0].objective,
    )


def test_ctrl_c_keeps_what_is_done(monkeypatch):
    certifiers = []
    run = certifying._Certifier.run
    monkeypatch.setattr(
        certifying._Certifier, "run", lambda own, *rest: certifiers.append(own) or run(own, *rest)
    )

    def policy(shop):
        if shop is SHOPS[0]:
            return IN_TURNS
        while not certifiers[0].done:
            certifiers[0]._raise_any_fault()
            time.sleep(0.01)
        raise KeyboardInterrupt

    with pytest.raises(schedcert.Interrupted) as stop:
        certify_many(SHOPS, policy, **QUICK)
    first, *others = stop.value.result.results
    assert others == [None, None]
    assert stop.value.result.mean_gap == first.gap
    assert "interrupted after 1 of 3" in str(stop.value.result)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_batches_of_arrays_in_each_layout(count):
    times = TIMES[:count]
    machines = MACHINES[:count]
    layouts = (times, machines), np.stack([times, machines], axis=1), {"times": times, "machines": machines}
    for given in (*layouts, np.stack([machines, times], axis=-1)):
        found = instances_in(given)
        assert [shop.operations.time.tolist() for shop in found] == times.reshape(count, -1).tolist()
        assert [list(shop.operations.pool + 1) for shop in found] == machines.reshape(count, -1).tolist()


@pytest.mark.parametrize(
    ("instances", "schedules", "words"),
    [
        (SHOPS, [IN_TURNS], "1 schedule for 3 instances"),
        (SHOPS, {"mine": [1, 2, 3]}, "policy 'mine': schedules is one schedule"),
        (SHOPS, {"sequence": [IN_TURNS] * 3, "machines": [IN_TURNS] * 3}, "each policy's name"),
        (SHOPS[0], [IN_TURNS], "instances must be a list"),
        ([], [], "instances is empty"),
        ((TIMES, MACHINES[:1]), list, "one array has 3 instances"),
        ([SHOPS[0], "example:nothing"], list, r"instances\[1\]"),
        ([SHOPS[0], "example:single"], list, "different objectives"),
    ],
)
def test_bad_input_is_refused(instances, schedules, words):
    with pytest.raises(schedcert.InputError, match=words):
        certify_many(instances, schedules)
