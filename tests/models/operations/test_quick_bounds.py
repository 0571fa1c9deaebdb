import random

import pytest

from helpers.bound_runs import bounds_when_damaged, fresh_run, scaled_up
from helpers.workshop_cases import KINDS, optimum, random_workshop
from schedcert.models.operations.quick import post_quick_bounds
from schedcert.problems.operations.proofs import PROOFS
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError


def quick_bound(data, objective):
    run, board = fresh_run(data, objective)
    post_quick_bounds(run)
    return run, board.checked


@pytest.mark.parametrize("kind", KINDS)
def test_no_quick_bound_passes_the_optimum_even_when_damaged(kind):
    reached = 0
    for seed in range(60):
        data, objective = random_workshop(seed, kind)
        data = scaled_up(data, 10**16) if seed % 5 == 0 else data
        best, (run, bound) = optimum(data, objective), quick_bound(data, objective)
        assert max([bound.value, *bounds_when_damaged(run, bound.certificate, seed, 6)]) <= best, seed
        assert not bound.value or PROOFS[bound.certificate["kind"]](run.instance, bound.certificate)
        reached += bound.value == best
    assert reached > 20


@pytest.mark.parametrize("kind", KINDS)
def test_any_windows_and_trails_are_sound(kind):
    accepted = 0
    for seed in range(60):
        draw = random.Random(seed)
        data, objective = random_workshop(seed, kind, features=["setups", "choices", "release", "zeros"])
        run, best = fresh_run(data, objective)[0], optimum(data, objective)
        operations = run.instance.operations
        for _ in range(8):
            windows = [
                {
                    "pool": pool,
                    "weight": draw.randint(1, 2),
                    "from": draw.randint(-3, 9),
                    "margin": draw.randint(-9, 4),
                }
                for pool in range(len(operations.pools))
                if draw.random() < 0.8
            ]
            trails = [draw.randint(-1, 3) for _ in range(len(operations))]
            certificate = {
                "kind": "workload",
                "horizon": int(best),
                "scale": 3,
                "lot": draw.choice([1, 1, 2, 4]),
                "windows": windows,
                "trails": trails,
            }
            try:
                assert derive_bound(run.instance, objective, certificate)[0] <= best, seed
                accepted += 1
            except CertificateError:
                continue
    assert accepted > 250


def shop(times, **keys):
    return {"problem": "shop", "times": times, **keys}


@pytest.mark.parametrize(
    ("data", "objective", "value"),
    [
        # Without the first job, whose head and tail are short.
        (shop([[1, 1, 1], [9, 5, 9], [9, 5, 9]], machines=[3, 1, 3]), "makespan", 28),
        (shop([[4], [4], [5]], machines=[2], release=[0, 2, 3]), "makespan", 8),
        (
            shop([[3], [3], [3]], setups=[[[0, 2, 2], [2, 0, 2], [2, 2, 0]]], first_setups=[[1, 1, 1]]),
            "makespan",
            14,
        ),
        (shop([[3], [4], [5]], due=[2, 6, 20]), "max-tardiness", 1),
        (shop([[3], [4], [5]], weights=[1, 8, 2]), "weighted-completion", 62),
        (shop([[2], [3], [2], [3]], release=[0, 0, 50, 50]), "weighted-completion", 114),
        (shop([[3], [4], [5], [6]], due=[3, 3, 3, 99]), "weighted-tardiness", 13),
        (shop([[3], [3], [3], [4]], due=[6, 6, 6, 7], weights=[2, 2, 2, 1]), "late-jobs", 3),
    ],
)
def test_bounds_worked_by_hand(data, objective, value):
    assert quick_bound(data, objective)[1].value == value


@pytest.mark.parametrize("objective", ["makespan", "late-jobs"])
def test_a_queue_says_nothing_of_other_objectives(objective):
    run, _ = fresh_run(shop([[3], [4]], due=[1, 1]), objective)
    with pytest.raises(CertificateError, match="says nothing"):
        derive_bound(run.instance, objective, {"kind": "queue", "pools": [0], "scale": 1, "shares": [1, 1]})


def test_setups_that_overlap_a_jobs_own_work_do_not_delay_it():
    setups = [[0, 100], [100, 0]]
    run, _ = fresh_run(
        shop([[10, 10], [1, 1]], weights=[1, 0], setups=[setups, setups]), "weighted-completion"
    )
    certificate = {"kind": "queue", "pools": [0, 1], "scale": 1, "shares": [1, 1]}
    assert derive_bound(run.instance, run.objective, certificate) == (20,)


def test_a_long_queue_with_few_late_jobs_has_a_bound():
    """Half of the jobs are due at 1000 and need 3000. The others have time to spare, and so no share."""
    due = [1000, 10**6] * 1500
    run, _ = fresh_run({"problem": "shop", "times": [[2]] * 3000, "due": due}, "weighted-tardiness")
    post_quick_bounds(run)
    least = sum(range(2, 2001, 2))
    assert 0.7 * least < run.checked_bound <= least
