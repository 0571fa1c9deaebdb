"""No certificate, however made or damaged, proves more than the optimum."""

import copy
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.calls import solve_here
from helpers.single_cases import all_scores, example, instances, optimum, random_instance, tied_instance
from schedcert.engine.single.job_costs import Costs
from schedcert.engine.single.sequencing import Jobs, smith_order, tie_blocks
from schedcert.instances.single import SingleInstance
from schedcert.models.single.slopes import SplitJobRelaxation, slopes_bound
from schedcert.models.single.terms import LeastTerms
from schedcert.models.single.time_prices import best_time_prices, time_price_bound
from schedcert.numeric import jsontext
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from schedcert.verify.single import on_time

SUMS = ("composite", "weighted-tardiness", "earliness-tardiness")


def saved(certificate):
    return jsontext.loads(jsontext.dumps(certificate))


def proof_of(instance, objective):
    result = solve_here(instance, objective=objective, time_limit=100)
    assert (result.status, result.evidence) == ("optimal", "checked")
    return saved(result.certificate)


@given(instances(most=5))
def test_each_term_alone_is_exact(instance):
    triples, jobs = all_scores(instance, "lex"), Jobs.of(instance, "composite")
    least = sum(map(min, zip(*triples, strict=True)))
    assert derive_bound(instance, "composite", LeastTerms.of(jobs).certificate) == (least,)
    lex = derive_bound(instance, "lex", LeastTerms.of(Jobs.of(instance, "lex")).certificate)
    assert lex[:2] == min(triples)[:2] and lex <= min(triples)


@given(instances(most=5), st.sampled_from(SUMS))
def test_the_bounds_without_a_pass_over_time_hold(instance, objective):
    jobs = Jobs.of(instance, objective)
    bounds = [slopes_bound(jobs, SplitJobRelaxation(Costs.of(jobs), bool).best_lines((0, 0)).shares)]
    if objective != "composite":
        bounds.append(time_price_bound(jobs, best_time_prices(Costs.of(jobs), bool)))
    for bound in bounds:
        assert (
            (bound.value,)
            <= derive_bound(instance, objective, bound.certificate)
            <= optimum(instance, objective)
        )


def random_branches(random, count, depth=0):
    steps = [{"step": "prices", "prices": [random.randint(-40, 200) for _ in range(count)]}]
    for side in ("tardy", "early"):
        steps[0][side] = [int(job == chosen) for chosen in [random.randrange(count)] for job in range(count)]
    steps += [{"step": "pairs"}, *({"step": "once", "job": job} for job in range(count)), steps[0]]
    if depth == 3:
        return [{"steps": steps}]
    on = random.choice(["tardiness", "earliness", "end"])
    split = {"on": on, "job": random.randrange(count), "at": random.randint(0, 30)}
    below, above = (random_branches(random, count, depth + 1) for _ in range(2))
    return [{"steps": steps[: random.randint(0, 3)], "split": split}, *below, *above]


@settings(max_examples=150)
@given(instances(most=5, steps=("1",)), st.sampled_from([*SUMS, "lex"]), st.randoms(use_true_random=True))
def test_no_steps_remove_the_best_order(instance, objective, random):
    jobs, best = Jobs.of(instance, objective), optimum(instance, objective)
    grid = random.choice([1, 1, int(jobs.p.min())]) if objective != "lex" else 1
    header = {"kind": "paths", "scale": 1, "grid": grid, "weight_grid": 1}
    count = len(jobs)
    if objective == "lex":
        number = random.randrange(len(tie_blocks(jobs)))
        header |= {"terms": LeastTerms.of(jobs).certificate, "block": number}
        count = len(tie_blocks(jobs)[number])
    too_high = best[-1] // (jobs.unit * grid) + 1
    with pytest.raises(CertificateError, match="may still hold"):
        derive_bound(
            instance, objective, header | {"bound": too_high, "branches": random_branches(random, count)}
        )


@given(instances(most=5), st.randoms(use_true_random=True))
def test_made_up_multipliers_prove_nothing_false(instance, random):
    count, jobs = instance.job_count, Jobs.of(instance, "composite")

    def numbers(most, length=count):
        return np.array([random.randint(0, most) for _ in range(length)])

    accepted = set()
    for objective in (*SUMS, "late-jobs", "lex", "weighted-completion"):
        best, tardy, early = optimum(instance, objective), numbers(2), numbers(2) * random.randint(0, 1)
        slopes = (tardy + 3 * (objective == "composite")) * jobs.w - early * jobs.h
        sets = {side: random.sample(range(count), random.randint(0, count)) for side in ("tardy", "early")}
        falling = np.sort(numbers(6))[::-1]
        for certificate in (
            {"kind": "terms", "order": smith_order(jobs.p, jobs.w), **sets},
            {
                "kind": "slopes",
                "scale": 3,
                "tardy": tardy,
                "early": early,
                "order": smith_order(jobs.p, slopes),
            },
            {"kind": "time-prices", "scale": 2, "prices": numbers(20, random.randint(2, 6))},
            {"kind": "on-time", "scale": 2, "bound": best[0] // instance.weight_unit + 1, "prices": falling},
        ):
            with suppress(CertificateError):
                assert derive_bound(instance, objective, certificate) <= best
                accepted.add(certificate["kind"])
    # These two hold whatever their sets and prices are.
    assert accepted >= {"terms", "time-prices"}


@pytest.fixture(scope="module")
def tree():
    certificate = proof_of(random_instance(16, 2), "composite")
    assert len(certificate["branches"]) > 2
    return certificate


def first_step(certificate):
    return certificate["branches"][0]["steps"][0]


DAMAGE = {
    "a higher bound": lambda c: c.update(bound=c["bound"] + 1),
    "a branch missing": lambda c: c["branches"].pop(),
    "a branch too many": lambda c: c["branches"].append({"steps": []}),
    "no branches": lambda c: c["branches"].clear(),
    "no steps": lambda c: [branch["steps"].clear() for branch in c["branches"]],
    "too many shares": lambda c: first_step(c).update(tardy=[c["scale"]] * 16),
    "a negative share": lambda c: first_step(c).update(early=[-1] * 16),
    "prices that overflow": lambda c: first_step(c).update(prices=[2**59] * 16),
    "too few prices": lambda c: first_step(c)["prices"].pop(),
    "an unknown step": lambda c: first_step(c).update(step=["prices"]),
    "once before pairs": lambda c: first_step(c).update(step="once", job=0),
    "an unknown split": lambda c: c["branches"][0]["split"].update(on="luck"),
    "a scale that overflows": lambda c: c.update(scale=2**58),
    "a grid under the terms": lambda c: c.update(grid=2),
    "a false order": lambda c: c["terms"]["order"].reverse(),
    "a job twice in a set": lambda c: c["terms"].update(tardy=[0, 0]),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_tree_is_refused(tree, damage):
    certificate = copy.deepcopy(tree)
    assert derive_bound(random_instance(16, 2), "composite", certificate) == (tree["bound"],)
    DAMAGE[damage](certificate)
    with pytest.raises(CertificateError):
        derive_bound(random_instance(16, 2), "composite", certificate)


@pytest.mark.parametrize("objective", ["weighted-tardiness", "earliness-tardiness", "late-jobs"])
def test_a_proof_of_the_optimum_proves_no_more(objective):
    certificate = proof_of(example(), objective)
    with pytest.raises(CertificateError):
        derive_bound(example(), objective, certificate | {"bound": certificate["bound"] + 1})
    with pytest.raises(CertificateError):
        derive_bound(example(), "weighted-completion", certificate)


def test_the_last_term_of_lex_is_proven_on_a_block():
    proofs = [
        (instance, proof_of(instance, "lex")) for instance in (tied_instance(7, seed) for seed in range(25))
    ]
    trees = [(instance, proof) for instance, proof in proofs if proof["kind"] == "paths"]
    assert trees
    for instance, proof in trees[:3]:
        assert derive_bound(instance, "lex", proof) == optimum(instance, "lex")


def test_a_graph_too_large_is_refused_before_it_is_built():
    instance = SingleInstance([10**6 + 2**job for job in range(30)], [0] * 30)
    certificate = {"kind": "paths", "bound": 5, "scale": 1, "grid": 1, "weight_grid": 1, "branches": []}
    with pytest.raises(CertificateError, match="too much memory"):
        derive_bound(instance, "composite", certificate)


def test_a_recursion_on_long_numbers_is_refused_early(monkeypatch):
    monkeypatch.setattr(on_time, "MAX_STATES", 5000)
    lengths = [2**job for job in range(11)]
    instance = SingleInstance(lengths, [sum(lengths)] * 11, lengths)
    certificate = {"kind": "on-time", "bound": sum(lengths), "prices": [0] * 11}
    for scale, reason in ((1, "costs less"), (2**62, "too long")):
        with pytest.raises(CertificateError, match=reason):
            derive_bound(instance, "late-jobs", certificate | {"scale": scale})
