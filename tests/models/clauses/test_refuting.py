import random

import pytest

import schedcert
from helpers.bound_runs import fresh_run, scaled_up
from helpers.calls import solve_here
from helpers.clause_runs import KINDS, MAXIMA, dated_job_shop, refuted, square_job_shop
from helpers.workshop_cases import FEATURES, SUMS, optimum, random_workshop
from schedcert.models.clauses import attempt, climb, memory, packing
from schedcert.models.clauses.scope import suits
from soak.two_checkers import plain_bound

PLAIN_FEATURES = [each for each in FEATURES if each != "setups"]


@pytest.mark.parametrize("objective", MAXIMA + SUMS)
@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_and_proves_the_optimum(kind, objective):
    for seed in range(30):
        features = [each for at, each in enumerate(PLAIN_FEATURES) if seed >> at & 1]
        data, _ = random_workshop(seed, kind, objective, features=features)
        run, _ = refuted(data, objective, from_above=seed % 3 == 0)
        if len(run.instance.operations):
            assert run.checked_bound == run.value == optimum(data, objective), seed


@pytest.mark.parametrize("kind", KINDS)
def test_set_ups_are_relaxed_but_mostly_closed(kind):
    closed = 0
    for seed in range(40):
        data, objective = random_workshop(seed, kind, (MAXIMA + SUMS)[seed % 5], features=FEATURES)
        run, _ = refuted(data, objective)
        assert run.checked_bound <= optimum(data, objective), seed
        closed += run.checked_bound == run.value
    assert closed >= 15


@pytest.mark.parametrize("kind", KINDS)
def test_vast_times_lose_only_their_rounding(kind):
    for seed in range(6):
        data, objective = random_workshop(seed, kind, MAXIMA[seed % 2], features=["release", "choices"])
        data = scaled_up(data, 10**16)
        run, _ = refuted(data, objective)
        assert -(10**12) < run.checked_bound - optimum(data, objective) <= 0, seed


@pytest.mark.parametrize("kind", KINDS)
def test_sums_on_a_grid_lose_only_their_rounding(kind):
    for seed in range(12):
        data, objective = random_workshop(seed, kind, SUMS[seed % 2], features=["release", "choices"])
        data = scaled_up(data, 10**11)
        run, _ = refuted(data, objective)
        assert -(10**8) < run.checked_bound - optimum(data, objective) <= 0, seed


@pytest.mark.parametrize("objective", SUMS)
def test_sums_that_need_learned_clauses_agree_with_cpsat(objective):
    for seed in range(3):
        data = dated_job_shop(seed, 6)
        best = solve_here(schedcert.read(data), "cpsat", objective=objective, time_limit=100).objective
        for role in (False, True):
            run, board = refuted(data, objective, from_above=role)
            assert run.checked_bound == run.value == best
            assert plain_bound(run.instance, objective, board.checked.certificate) == (best,)


def test_both_roles_agree_where_clauses_must_be_learned():
    for seed in range(4):
        climbing, above = (refuted(square_job_shop(seed, 9), from_above=role)[0] for role in (False, True))
        assert climbing.checked_bound == climbing.value == above.checked_bound == above.value


@pytest.mark.parametrize("kind", ["flow", "open", "jobshop"])
def test_proofs_of_larger_shops_with_every_feature_pass_the_checker(kind):
    for seed in range(12):
        features = FEATURES if seed % 3 == 0 else PLAIN_FEATURES
        data, objective = random_workshop(seed, kind, MAXIMA[seed % 2], 9, 4, features, longest=30)
        _, board = refuted(data, objective, iterations=80)
        assert board.checked.certificate["kind"] == "clauses" or board.score[0] == 0, seed


def test_a_run_cut_short_keeps_a_bound_and_repeats():
    short, again, longer = (refuted(square_job_shop(1, 18), iterations=count)[0] for count in (200, 200, 900))
    assert 0 < short.checked_bound == again.checked_bound < longer.checked_bound < longer.value


def test_beyond_the_room_for_a_proof_it_goes_on_on_its_word(monkeypatch):
    best = refuted(square_job_shop(2, 13))[0].value
    monkeypatch.setattr(attempt, "PROOF_WORDS", 4000)
    run, board = refuted(square_job_shop(2, 13))
    assert 0 < run.checked_bound < run.bound == run.value == best
    assert board.strongest()[1] == "solver"


@pytest.mark.parametrize("limit", [(attempt, "MAX_CERTIFICATE_CHARACTERS"), (packing, "MAX_PACKED_BYTES")])
def test_a_certificate_too_long_to_keep_is_not_kept(monkeypatch, limit):
    monkeypatch.setattr(*limit, 0)
    run, _ = refuted(square_job_shop(1, 5))
    assert (run.checked_bound, run.bound) == (0, run.value)


def test_the_room_follows_how_small_proofs_become(monkeypatch):
    monkeypatch.setattr(attempt, "PROOF_WORDS", 4000)
    monkeypatch.setattr(attempt, "TELLING_WORDS", 1)
    run, _ = refuted(square_job_shop(2, 13))
    assert run.checked_bound == run.value


def test_it_gives_up_when_the_trail_has_no_room(monkeypatch):
    best = refuted(square_job_shop(1, 7))[0].value
    monkeypatch.setattr(climb, "FIRST_SPARE_EVENTS", -700)
    monkeypatch.setattr(climb, "MAX_OVERFLOWS", 1)
    run, _ = refuted(square_job_shop(1, 7))
    assert run.bound < best <= run.value


def test_its_memory_grows_as_it_learns(monkeypatch):
    roomy = refuted(square_job_shop(2, 11))[1]
    monkeypatch.setattr(memory, "FIRST_WORDS", 1)
    tight = refuted(square_job_shop(2, 11))[1]
    assert tight.closed
    assert tight.checked.certificate == roomy.checked.certificate


def test_it_applies_only_to_what_it_can_take():
    assert suits(fresh_run(*random_workshop(1, "jobshop", "max-tardiness"))[0])
    assert suits(fresh_run(*random_workshop(1, "jobshop", "weighted-tardiness"))[0])
    vast = {"problem": "shop", "times": [[10**18, 1], [1, 1]], "weights": [1, 2]}
    assert not suits(fresh_run(vast, "weighted-completion")[0])
    assert not suits(fresh_run(*random_workshop(1, "permutation", "makespan"))[0])
    assert not suits(fresh_run({"problem": "shop", "times": [[1, 2]] * 500}, "makespan")[0])


@pytest.mark.parametrize("routing", ["flow", "open"])
def test_auto_closes_plain_shops_with_a_checked_proof(routing):
    draw = random.Random(2)
    times = [[draw.randint(1, 900) for _ in range(8)] for _ in range(7)]
    if routing == "open":
        times = [[610, 40, 350], [90, 530, 380], [300, 430, 270]]
    result = schedcert.solve(
        {"problem": "shop", "routing": routing, "times": times}, workers=1, iterations=5000
    )
    assert (result.status, result.evidence, result.bound_source) == ("optimal", "checked", attempt.SOURCE)
