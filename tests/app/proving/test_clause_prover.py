"""The prover of refutations in parts, against enumeration."""

import pytest

from helpers.clause_parts import Loop
from helpers.clause_runs import KINDS, MAXIMA, dated_job_shop, refuted
from helpers.workshop_cases import SUMS, optimum, random_workshop
from soak.two_checkers import bounds_of


def assert_true_and_agreed(loop, best):
    run = loop.run
    for certificate in loop.certificates:
        ours, plain = bounds_of(run.instance, run.objective, certificate)
        assert ours == plain
        assert ours[0] <= best
    if loop.certificates:
        last = loop.certificates[-1]
        raised = [
            row | {"refuted": int(best / run.instance.goal(run.objective).unit)} for row in last["parts"]
        ]
        assert bounds_of(run.instance, run.objective, last | {"parts": raised}) == (None, None)


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_is_reached_and_never_passed(kind, tmp_path):
    split = 0
    for seed in range(15):
        data, objective = random_workshop(seed, kind, (MAXIMA + SUMS)[seed % 5])
        best = optimum(data, objective)
        if not best:
            continue
        loop = Loop(data, objective, tmp_path, seed, slots=1 + seed % 4).finish()
        assert_true_and_agreed(loop, best)
        # Set-ups that break the triangle inequality are only relaxed.
        if not loop.run.instance.operations.has_setups:
            assert loop.run.checked_bound == loop.run.value == best, (data, objective)
        split += any(row["case"] for certificate in loop.certificates for row in certificate["parts"])
    assert split


@pytest.mark.parametrize("objective", MAXIMA + SUMS)
def test_deep_trees_agree_with_a_refutation_in_one_piece(objective, tmp_path):
    data = dated_job_shop(1, 5)
    best = refuted(data, objective)[0].checked_bound
    loop = Loop(data, objective, tmp_path, 0, mishaps=0.05, longest=5e-4).finish()
    assert loop.run.checked_bound == loop.run.value == best
    assert_true_and_agreed(loop, best)
