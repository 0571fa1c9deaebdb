"""Large numbers, larger instances, and the paths that only they take."""

import random
from fractions import Fraction

import numpy as np
import pulp
import pytest
from ortools.sat.python import cp_model

import schedcert
from helpers.calls import solve_here
from helpers.cyclic_cases import OBJECTIVES, alone, optimum, random_data, random_instance
from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.penalty_shapes import Frame
from schedcert.heuristics.cyclic.descent import touching
from schedcert.instances.cyclic import MOMENTS, CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.models.cyclic import cpsat, flow, milp, resting, trains
from schedcert.problems.cyclic import auto
from schedcert.verify import check


def changed(data, keys, change):
    return data | {key: [[change(Fraction(cell)) for cell in row] for row in data[key]] for key in keys}


def with_slopes(data, slope):
    return data | {side: [slope() for _ in data["p"][0]] for side in ("early_penalty", "late_penalty")}


TWISTS = {
    "far from zero": lambda data, _: changed(data, MOMENTS, lambda cell: cell + 10**17),
    "no limits": lambda data, _: changed(
        changed(data, ["latest"], lambda _: 10**18), ["earliest"], lambda _: -(10**18)
    ),
    "15 decimals": lambda data, draw: changed(
        data, MOMENTS[1:], lambda cell: cell + Fraction(str(draw.random()))
    ),
    "30 decimals": lambda data, draw: changed(
        data, MOMENTS[1:], lambda cell: cell + Fraction(draw.randrange(9), 10**30)
    ),
    "long slopes": lambda data, draw: with_slopes(data, draw.random),
    "uneven slopes": lambda data, draw: with_slopes(data, lambda: draw.choice([0.001, 1, 1000, 10**6])),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("twist", TWISTS)
def test_awkward_numbers_are_still_proven(twist, objective):
    for seed in range(4):
        data = TWISTS[twist](random_data(seed, "convex", 2, 3), random.Random(seed))
        instance = CyclicInstance.from_json(data)
        least, result = (
            optimum(instance, objective),
            solve_here(instance, objective=objective, time_limit=120),
        )
        assert (result.status, result.evidence) == ("optimal", "checked")
        assert result.lower_bound <= least <= result.objective
        assert check(result)
        assert alone(milp.solve, instance, objective).bound <= least


def test_an_optimum_close_to_a_whole_number_is_not_rounded_up_to_it():
    instance = CyclicInstance([1], [[1]], [[0]], [[9]], [[5]], [[5]], early_penalty=10**6, late_penalty=10**5)
    assert alone(milp.solve, instance, "total").bound <= Fraction(10**6, 11)
    assert milp._meant(14005005.999999, milp.NOISE["highs"], 10**6) is None


def test_cpsat_refuses_numbers_that_it_cannot_hold():
    data = TWISTS["30 decimals"](random_data(0, "unit", 3, 3), random.Random(0))
    with pytest.raises(InputError, match="too many digits"):
        alone(cpsat.solve, CyclicInstance.from_json(data), "total")


@pytest.mark.parametrize("compile_from", [0, 10**9])
@pytest.mark.parametrize("kind", ["unit", "slopes", "convex"])
def test_the_flow_proves_crowded_instances_compiled_or_not(kind, compile_from, monkeypatch):
    monkeypatch.setattr(flow, "COMPILE_FROM", compile_from)
    for seed in range(6):
        data = random_data(seed, kind, 8, 25, room=60)
        # Windows at half the pace leave every cycle short of time.
        instance = CyclicInstance.from_json(changed(data, MOMENTS[2:], lambda cell: cell / 2))
        result = solve_here(instance, time_limit=120)
        assert (result.status, result.evidence) == ("optimal", "checked")


def overloaded(seed, machines=12, cycles=30):
    """Half of the machines cannot keep up with the period, and the limits let them drift."""
    draw, plan = np.random.default_rng(seed), 6 * np.arange(cycles)[:, None] + np.zeros(machines, int)
    lengths, opens = draw.integers(3, 11, machines), plan + draw.integers(-3, 4, plan.shape)
    waits = [sorted({own, *draw.integers(1, machines + 1, 2).tolist()}) for own in range(1, machines + 1)]
    return CyclicInstance(lengths, waits, plan - 500, plan + 500, opens, opens + lengths + 1)


@pytest.mark.parametrize(("couplings", "parked", "idle_looks"), [(48, 2000, 2), (2, 2000, 10**6), (48, 1, 0)])
def test_coupling_blocks_in_the_place_of_merging_keeps_the_optimum(
    couplings, parked, idle_looks, monkeypatch
):
    parted, uncouple = [], trains.uncouple
    monkeypatch.setattr(trains, "uncouple", lambda *given: parted.append(uncouple(*given)))
    for name, value in (("COUPLE_FROM", 2), ("MAX_COUPLINGS", couplings), ("MAX_PARKED", parked)):
        monkeypatch.setattr(trains, name, value)
    monkeypatch.setattr(resting, "MAX_IDLE_LOOKS", idle_looks)
    for seed in range(4):
        result = solve_here(overloaded(seed), time_limit=120)
        assert (result.status, result.evidence) == ("optimal", "checked")
    assert len(parted) > 100


def test_folding_a_shift_into_its_block_changes_nothing(monkeypatch):
    instance = random_instance(2, "slopes", 5, 30, room=30)
    usual = solve_here(instance, time_limit=120)
    monkeypatch.setattr(resting, "MAX_SHIFT", 1)
    assert solve_here(instance, time_limit=120).schedule == usual.schedule


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_few_thousand_runs_are_proven(objective):
    result = solve_here(
        schedcert.generate("cyclic", machines=40, cycles=80), objective=objective, time_limit=120
    )
    assert (result.status, result.evidence) == ("optimal", "checked")
    assert check(result)


def test_a_large_lp_is_solved_in_a_process_of_its_own(monkeypatch):
    for limit in ("QUICK_SIZE", "SURE_LP_RUNS", "LP_IN_PROCESS_SIZE"):
        monkeypatch.setattr(auto, limit, 0)
    instance = schedcert.generate("cyclic", machines=8, cycles=8)
    result = solve_here(instance, objective="worst-cycle", isolate=True, time_limit=120)
    assert (result.status, result.bound_source) == ("optimal", "linear program")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_time_still_gives_a_schedule_and_a_bound(objective):
    result = solve_here(random_instance(1, "any", 20, 20), objective=objective, time_limit=1e-6)
    assert 0 < result.lower_bound <= result.objective
    assert check(result)


def value_at(outline, offsets):
    covered = np.clip(offsets[outline.owner], outline.begin, outline.end) - outline.begin
    values = [Fraction(opening) for opening in outline.opening.tolist()]
    for run, slope, length in zip(
        outline.owner.tolist(), outline.slope.tolist(), covered.tolist(), strict=True
    ):
        values[run] += slope * length
    return np.array(values) / outline.scale


@pytest.mark.parametrize("seed", range(8))
def test_the_convex_stand_ins_lie_below_and_above(seed):
    frame, draw = Frame.of(random_instance(seed, "any", 5, 5, room=9)), np.random.default_rng(seed)
    outline = Outline.of(frame)
    anchors, elsewhere = (draw.integers(0, frame.width + 1) * outline.grid for _ in range(2))
    above, below = touching(outline, anchors, draw.random(25) < 0.5), outline.envelope()
    assert not len(above.dents) and not len(below.dents)
    assert (value_at(above, anchors) == value_at(outline, anchors)).all()
    assert (value_at(below, elsewhere) <= value_at(outline, elsewhere)).all()
    assert (value_at(outline, elsewhere) <= value_at(above, elsewhere)).all()


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exported_models_have_the_optimum_in_the_users_units(objective):
    for instance in (schedcert.read("example:cyclic"), random_instance(4, "any", 2, 2)):
        problem = milp.export_model(instance, objective)
        problem.solve(pulp.HiGHS(msg=False, gapRel=0))
        assert pulp.value(problem.objective) == pytest.approx(float(optimum(instance, objective)))
    example, solver = schedcert.read("example:cyclic"), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(cpsat.export_model(example, objective)) == cp_model.OPTIMAL
    assert solver.objective_value == pytest.approx(float(optimum(example, objective)))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_slopes_with_decimals_close_exactly_beyond_the_reach_of_enumeration(objective):
    draw = random.Random(objective)
    data = with_slopes(random_data(1, "unit", 10, 15, room=20), lambda: draw.randint(10, 999) / 100)
    result = solve_here(CyclicInstance.from_json(data), objective=objective, time_limit=120)
    assert (result.status, result.evidence, result.objective) == ("optimal", "checked", result.lower_bound)
    assert check(result)


def test_the_milp_closes_curves_that_are_not_convex_exactly():
    result = solve_here(random_instance(1, "any", 8, 12, room=25), time_limit=120)
    assert (result.status, result.evidence, result.objective) == ("optimal", "solver", result.lower_bound)
