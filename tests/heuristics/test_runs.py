"""What every population method promises, whatever the problem."""

import numpy as np
import pytest

import schedcert
from helpers.calls import solve_here
from schedcert import InputError
from schedcert.heuristics.cyclic.paper_encoding import Starts
from schedcert.heuristics.population import PopulationSearch
from schedcert.heuristics.swarm import Swarm, fly, velocity_rule
from schedcert.instances.generators import generate
from schedcert.solving.choosing import choose
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options

BUDGETS = {
    ("cyclic", "pso"): 400,
    ("cyclic", "ga"): 400,
    ("cyclic", "hpsoc"): 220,
    ("cyclic", "hpsom"): 380,
    ("cyclic", "hpsocm"): 4400,
    ("single", "pso"): 1000,
    ("single", "ga"): 1000,
    ("jobshop", "pso"): 1000,
    ("jobshop", "ga"): 1000,
}
CASES = [*BUDGETS, ("shop", "hpso")]
INSTANCES = {
    "cyclic": schedcert.read("example:cyclic"),
    "single": generate("single", jobs=30),
    "shop": generate("shop", jobs=20, stages=8),
    "jobshop": generate("jobshop", jobs=8, machines=6, flexibility=2),
}


def trace(result):
    return result.schedule, [(step.iteration, step.objective) for step in result.history]


@pytest.mark.parametrize(("problem", "method"), CASES)
def test_a_seed_repeats_the_schedule_and_its_history(problem, method):
    first, again, other = (solve_here(INSTANCES[problem], method, iterations=20, seed=s) for s in (5, 5, 6))
    assert trace(first) == trace(again) != trace(other)
    values = [step.objective for step in first.history if step.objective is not None]
    assert values == sorted(values, reverse=True)
    assert values[0] > values[-1] == float(first.objective)
    assert 0 < first.history[-1].iteration <= 20


@pytest.mark.parametrize(("problem", "method"), BUDGETS)
def test_the_default_budget_is_the_papers(problem, method):
    default = solve_here(INSTANCES[problem], method, time_limit=600)
    assert trace(default) == trace(
        solve_here(INSTANCES[problem], method, iterations=BUDGETS[problem, method])
    )


@pytest.mark.parametrize(("problem", "method"), CASES)
def test_every_setting_has_an_effect(problem, method):
    def outcome(**params):
        return trace(solve_here(INSTANCES[problem], method, params=params, iterations=iterations))

    iterations = 6 if problem == "shop" else 40
    default = outcome()
    for name, setting in choose(problem, method).method.settings.items():
        if setting.choices:
            value = next(choice for choice in setting.choices if choice != setting.default)
        else:
            value = setting.default // 2 if isinstance(setting.default, int) else 0.65
        assert outcome(**{name: value}) != default, name


@pytest.mark.parametrize(("problem", "method"), [*CASES, ("shop", "neh")])
def test_an_interrupt_leaves_the_best_schedule_posted(problem, method):
    run, board = new_run(INSTANCES[problem], Options(iterations=10**12))
    record = board.record

    def interrupting(iteration, value):
        record(iteration, value)
        board.halted |= bool(iteration) or method == "neh"

    board.record = interrupting
    choice = choose(problem, method)
    choice.method.target(run, **choice.settings)
    assert float(board.score[0]) == board.history[-1].objective


@pytest.mark.parametrize(("problem", "method"), CASES)
def test_no_time_at_all_still_gives_a_schedule(problem, method):
    assert solve_here(INSTANCES[problem], method, time_limit=0).status == "feasible"


@pytest.mark.parametrize("problem", ["cyclic", "single"])
def test_the_population_starts_from_the_users_schedule(problem):
    good = solve_here(INSTANCES[problem], "pso", iterations=30)
    assert solve_here(INSTANCES[problem], "pso", iterations=25, seed=1).objective > good.objective
    better = schedcert.solve(INSTANCES[problem], method="pso", iterations=25, seed=1, start=good)
    assert better.objective < good.objective


def test_moving_in_turn_is_moving_one_by_one():
    def move(swarm, rows, leader):
        swarm.velocities[rows] += np.rint(0.6 * (leader - swarm.positions[rows]))
        swarm.positions[rows] += swarm.velocities[rows]

    def history(work):
        run, board = new_run(INSTANCES["cyclic"], Options(iterations=15))
        starts = Starts(run)
        starts.work = work
        fly(PopulationSearch(run, starts), 30, move, at_once=True)
        return [(step.iteration, step.objective) for step in board.history if step.iteration]

    assert history(work=1) == history(work=10**9) != []


def test_a_population_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="use at most 20,000"):
        solve_here(generate("single", jobs=2000), "pso[particles=1000000]")


def test_a_swarm_that_has_the_whole_time_lowers_its_inertia_by_the_clock(monkeypatch):
    run, _ = new_run(INSTANCES["cyclic"], Options(time_limit=100, iterations=2**53))
    seconds_left = 100
    monkeypatch.setattr(type(run), "time_left", lambda _: seconds_left)
    search = PopulationSearch(run, None)
    move = velocity_rule(search, w=0.9, w_end=0.4, c1=0, c2=0)
    swarm = Swarm(np.zeros((1, 1)), np.ones((1, 1)), np.zeros((1, 1)))
    seconds_left = 40
    move(swarm, slice(0, 1), np.zeros(1))
    assert swarm.velocities[0, 0] == pytest.approx(0.6)
