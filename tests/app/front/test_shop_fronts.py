"""The fronts of shops and projects, against brute force."""

import json
import random
from fractions import Fraction
from itertools import permutations

import pytest

import schedcert
from helpers.every_start import TooManyTries
from helpers.front_cases import (
    TWO_MACHINES,
    WORKLOADS,
    outcomes,
    random_front_case,
    saved,
    semi_active_front,
    true_front,
    undominated,
)
from helpers.machine_time_cases import machine_objectives_of
from helpers.workshop_cases import random_workshop, value_of_order
from schedcert.cli import main
from schedcert.front import ledger
from schedcert.front.proving import CornerProver
from schedcert.verify.fronts.criteria import FrontBound

DEADLINE = {"type": "window", "job": 1, "latest_end": 2}


def pareto(instance, objectives=WORKLOADS, **options):
    return schedcert.pareto(instance, objectives=objectives, **{"iterations": 3000, "workers": 1, **options})


def values(front):
    return [point.values for point in front.points]


def require_true(front, truth):
    assert (front.evidence, values(front)) == ("checked", truth)
    for bound in front.bounds:
        for point in truth:
            assert any(
                most is not None and value > most for value, most in zip(point, bound.at_most, strict=True)
            )
    assert outcomes(saved(front)) == ("checked", "checked")


def test_any_small_shop_has_the_front_of_brute_force():
    sizes = []
    # Few such shops have a conflict, so the later seeds are some that do.
    for seed in (*range(21), 137, 179, 207, 288, 320, 382, 458, 563, 607, 788, 829):
        data, names = random_front_case(seed)
        try:
            truth = true_front(data, names, tries=3000)
        except TooManyTries:
            continue
        require_true(pareto(data, names), truth)
        sizes.append(len(truth))
    assert len(sizes) > 10
    assert {0, 1, 2} <= set(sizes)


def test_shops_with_choices_and_setups_have_the_front_of_brute_force():
    sizes = []
    for seed in range(12):
        kind = ("jobshop", "flow", "open")[seed % 3]
        jobs = 2 if kind != "jobshop" else 3
        data, _ = random_workshop(seed, kind, "late-jobs", jobs, 2, ["choices", "setups", "release"])
        names = random.Random(seed).sample(
            ["makespan", "weighted-tardiness", *machine_objectives_of(data)], 3
        )
        truth = semi_active_front(data, names)
        require_true(pareto(data, names), truth)
        sizes.append(len(truth))
    assert max(sizes) > 3


@pytest.mark.parametrize(
    ("kind", "seed", "names"),
    [
        ("permutation", 0, ["weighted-completion", "weighted-tardiness", "late-jobs"]),
        ("permutation", 1, ["makespan", "weighted-tardiness"]),
        ("single", 2, ["weighted-completion", "max-tardiness"]),
        ("single", 3, ["weighted-completion", "late-jobs", "max-tardiness"]),
    ],
)
def test_job_orders_with_due_dates(kind, seed, names):
    data, _ = random_workshop(seed, kind, "late-jobs", jobs=6, steps=3, features=["weights"])
    truth = undominated(
        {tuple(value_of_order(data, name, order) for name in names) for order in permutations(range(6))}
    )
    front = pareto(data, names, iterations=20_000)
    require_true(front, truth)
    assert len(truth) > 1
    for point in front.points:
        order = [job - 1 for job in point.order]
        assert tuple(value_of_order(data, name, order) for name in names) == point.values


@pytest.mark.parametrize("scale", [Fraction(3, 10), 10**12])
def test_the_front_scales_with_the_unit(scale):
    routes = [
        [{at: time * scale for at, time in each.items()} for each in route]
        for route in TWO_MACHINES["routes"]
    ]
    truth = [tuple(value * scale for value in point) for point in semi_active_front(TWO_MACHINES, WORKLOADS)]
    require_true(pareto(TWO_MACHINES | {"routes": routes}), truth)


def test_times_too_vast_for_the_clauses_are_settled_by_every_case():
    vast = 10**17
    machine = schedcert.SingleInstance([vast + 1, 2 * vast, 3 * vast], [6 * vast, 5 * vast, 3 * vast])
    front = pareto(machine, "flow-time,max-tardiness")
    data = {
        "problem": "single",
        "jobs": [{"p": p, "d": d} for p, d in zip(machine.p, machine.d, strict=True)],
    }
    vectors = {
        tuple(value_of_order(data, name, order) for name in front.objectives)
        for order in permutations(range(3))
    }
    require_true(front, undominated(vectors))
    assert "no-case" in {bound.certificate["kind"] for bound in front.bounds}


def test_several_workers_find_the_same_front():
    require_true(
        pareto(TWO_MACHINES, workers=3, iterations=None, time_limit=100), [(5, 10, 5), (6, 9, 6), (7, 8, 7)]
    )


def test_a_front_that_is_not_complete_holds_and_repeats():
    data, _ = random_workshop(1, "jobshop", "makespan", jobs=8, steps=5, features=["choices"], longest=30)
    first, second = (saved(pareto(data, iterations=60, seed=3)) | {"runtime": 0} for _ in range(2))
    assert first == second
    assert (first["complete"], first["evidence"]) == (False, None)
    assert 0 < first["hypervolume"]["share"] < 1
    assert outcomes(first) == ("checked", "checked")


def test_no_time_still_gives_a_point_and_the_quick_bounds():
    front = pareto(TWO_MACHINES, time_limit=0, iterations=None)
    assert front.points and front.bounds
    assert outcomes(saved(front)) == ("checked", "checked")


def test_an_infeasible_instance_has_an_empty_front_with_its_proof(tmp_path, capsys):
    (path := tmp_path / "shop.json").write_text(json.dumps(TWO_MACHINES | {"constraints": [DEADLINE]}))
    files = ["-o", str(tmp_path / "f.json"), "-o", str(tmp_path / "f.csv"), "--plot", str(tmp_path / "f.svg")]
    assert (
        main.run(["pareto", str(path), "--objectives", "makespan,max-workload", "--iterations", "99", *files])
        == 1
    )
    assert "the instance has no schedule" in capsys.readouterr().out
    front = json.loads((tmp_path / "f.json").read_text())
    assert (front["points"], front["evidence"], front["bounds"][0]["at_most"]) == (
        [],
        "checked",
        [None, None],
    )
    assert "the instance has no schedule" in schedcert.verify.check(tmp_path / "f.json").derived


def test_ctrl_c_keeps_what_was_verified(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(CornerProver, "advance", lambda _: 0.01)
    monkeypatch.setattr("schedcert.front.call.Options.watch", property(lambda _: interrupt, lambda *_: None))
    with pytest.raises(schedcert.Interrupted) as caught:
        pareto(TWO_MACHINES, iterations=None, time_limit=1000)
    front = caught.value.result
    assert front.interrupted and front.points and not front.complete
    assert outcomes(saved(front)) == ("checked", "checked")


def test_a_false_bound_is_an_internal_error(monkeypatch):
    def raised(limits, certificate):
        return FrontBound(tuple(limit + 1 for limit in limits), certificate)

    monkeypatch.setattr("schedcert.front.quick_bounds.FrontBound", raised)
    with pytest.raises(schedcert.InternalError, match="does not hold"):
        pareto(TWO_MACHINES)


def test_proofs_beyond_the_room_of_the_file_are_left_out(monkeypatch):
    monkeypatch.setattr(ledger, "MAX_STEP_CHARACTERS", 0)
    data, _ = random_workshop(0, "permutation", "late-jobs", jobs=6, steps=3, features=["weights"])
    front = pareto(data, "weighted-completion,late-jobs", iterations=200)
    assert not front.complete
    assert all(bound.objective for bound in front.bounds)


@pytest.mark.parametrize(
    ("instance", "objectives", "cause"),
    [
        ("example:shop", None, "name two or three with --objectives, from: makespan"),
        ("example:cyclic", None, "has only one objective"),
        ("example:shop", "makespan", "two or three objectives, not 1"),
        ("example:shop", "makespan,flow-time,total-workload,max-workload", "not 4"),
        ("example:shop", "makespan,cmax", "makespan is named twice"),
        ("example:shop", "makespan,", "unknown shop objective"),
        ("example:shop", ["makespan", None], "unknown shop objective"),
        ("example:shop", "makespan,tardiness", "needs due dates"),
        ("example:single", "makespan,composite", "cannot have the objective composite"),
        ("example:single", "makespan,max-weighted-earliness", "only of a single machine that is never idle"),
    ],
)
def test_objectives_are_refused_by_name(instance, objectives, cause):
    with pytest.raises(schedcert.InputError, match=cause):
        pareto(instance, objectives)


def test_the_command_takes_the_options_of_reading(tmp_path, capsys):
    times = [[random.Random(job * 3 + stage).randint(1, 9) for stage in range(2)] for job in range(4)]
    (path := tmp_path / "shop.csv").write_text(
        "job,Cut,Weld\n" + "".join(f"J{at},{a},{b}\n" for at, (a, b) in enumerate(times))
    )
    line = [
        "pareto",
        str(path),
        "--objectives",
        "cmax, max-workload",
        "--machines",
        "2,2",
        "--routing",
        "open",
    ]
    assert main.run([*line, "--iterations", "3000", "--workers", "1", "--json"]) == 0
    front = json.loads(capsys.readouterr().out)
    assert (front["instance"]["machines"], front["instance"]["routing"]) == ([2, 2], "open")
    assert (front["objectives"], front["evidence"]) == (["makespan", "max-workload"], "checked")
