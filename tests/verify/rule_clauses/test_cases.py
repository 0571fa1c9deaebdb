"""The enumeration, and the constraints that a clash may leave out, against the oracle of every start."""

import random
from functools import cache

import pytest

import schedcert
from helpers.constraint_cases import optimum, solved_cases
from helpers.rule_witnesses import witnesses
from schedcert.verify.rule_clauses.cases import Cases
from soak.two_checkers import bounds_of, refutations_of


@cache
def solved(batch):
    cases = solved_cases(5, 2000 + 100 * batch, tries=1500)
    return [(seed, schedcert.read(data), objective, best) for seed, data, objective, best in cases]


@pytest.mark.parametrize("batch", range(8))
def test_it_refutes_just_what_is_below_the_optimum(batch):
    for seed, shop, objective, best in solved(batch):
        clash = {"kind": "no-case", "constraints": list(range(len(shop.all_constraints)))}
        assert refutations_of(shop, objective, clash) == (best is None, best is None), seed
        if best:
            count = best // shop.goal(objective).unit
            below = {"kind": "every-case", "refuted": count - 1}
            assert bounds_of(shop, objective, below) == ((best,), (best,)), seed
            assert bounds_of(shop, objective, below | {"refuted": count}) == (None, None), seed


def _jobs(routes, *constraints, **keys):
    return {"problem": "jobshop", "routes": routes, "constraints": list(constraints), **keys}


def _closed(machine, *spans):
    return {"type": "closed", "machine": machine, "spans": list(spans)}


def _crew(demands, capacity=1, **keys):
    return {"type": "resource", "name": "Crew", "capacity": capacity, "demands": demands, **keys}


def _lag(before, after, **keys):
    return {"type": "precedence", "before": before, "after": after, **keys}


NO_WAIT = {"type": "no-wait"}
TWO_JOBS = [[{"Saw": 2}], [{"Oven": 2}]]
# Each needs a turn of the search that random instances seldom take.
SELDOM_DRAWN = {
    "a pool is full of blocked jobs": {
        "problem": "shop",
        "machines": [2, 1],
        "times": [[1, 2], [1, 2], [3, 0]],
        "constraints": [
            {"type": "blocking"},
            {"type": "window", "job": 3, "earliest_start": 2},
            *({"type": "window", "job": job, "latest_start": 0} for job in (1, 2)),
            *({"type": "window", "job": job, "stage": 2, "earliest_start": 3} for job in (1, 2)),
        ],
    },
    "a push goes back along a whole route": _jobs(
        [[{machine: 1} for machine in "ABCDE"]],
        NO_WAIT,
        {"type": "window", "job": 1, "operation": 5, "earliest_start": 6},
    ),
    "pushes go round a circle through closed times": _jobs(
        [[{"Oven": 1}, {"Saw": 1}, {"Drill": 1}]],
        _lag({"job": 1, "operation": 1}, {"job": 1, "operation": 3}, max=1),
        NO_WAIT,
        _closed("Saw", *([at, at + 1] for at in range(0, 14, 2))),
        _closed("Drill", *([at, at + 1] for at in range(0, 14, 2))),
    ),
    "a pause frees the crew": _jobs(TWO_JOBS, _closed("Saw", [1, 3]), _crew([[1], [1]])),
    "the crew is there only for a while": _jobs(
        [[{"Saw": 2}]], _crew([[1]], 0, changes=[[1, 1], [3, 0], [5, 1]])
    ),
    "the crew falls short late": _jobs(
        [[{"Saw": 1}], [{"Oven": 3}]], _crew([[0], [1]], changes=[[2, 0], [3, 1]])
    ),
    "a pause stretches the work up to a longest wait": _jobs(
        [[{"Saw": 2}, {"Oven": 1}]],
        NO_WAIT,
        _closed("Saw", [3, 5]),
        {"type": "window", "job": 1, "operation": 2, "earliest_start": 4},
    ),
    "an open job's last end is its third": {
        "problem": "shop",
        "routing": "open",
        "times": [[1, 1, 1], [1, 0, 0]],
        "release": [0, 4],
        "constraints": [_lag({"job": 1}, {"job": 2}, max=1), {"type": "window", "job": 2, "latest_start": 4}],
    },
    "a budget bars the quick mode": {
        "problem": "project",
        "budgets": {"Money": 1},
        "jobs": [{"modes": [{"time": 1, "uses": {"Money": 2}}, {"time": 2, "uses": {"Money": 1}}]}],
    },
    "a limit on set-ups bars the quick order": _jobs(
        [[{"Saw": 1}], [{"Saw": 1}]],
        {"type": "at-most", "objective": "total-setup", "value": 0},
        setups={"Saw": [[0, 1], [0, 0]]},
        release=[0, 3],
    ),
}


@cache
def seldom_drawn(name, objective):
    return schedcert.read(SELDOM_DRAWN[name]), optimum(SELDOM_DRAWN[name], objective)


@pytest.mark.parametrize("objective", ["makespan", "weighted-completion"])
@pytest.mark.parametrize("name", SELDOM_DRAWN)
def test_it_refutes_just_what_is_below_the_optimum_of_a_rare_instance(name, objective):
    shop, best = seldom_drawn(name, objective)
    below = {"kind": "every-case", "refuted": best // shop.goal(objective).unit - 1}
    assert bounds_of(shop, objective, below) == ((best,), (best,))
    assert bounds_of(shop, objective, below | {"refuted": below["refuted"] + 1}) == (None, None)


def _pinned(witness, keys):
    """The instance, and after its own constraints a window for each operation with these of its times."""
    data = witness.data
    step_key = {"shop": "stage", "jobshop": "operation"}.get(data["problem"])
    windows = []
    for (job, step), slot in witness.slots.items():
        times = {"earliest_start": slot.start, "latest_start": slot.start, "latest_end": slot.end}
        window = {"type": "window", "job": job + 1} | ({step_key: step + 1} if step_key else {})
        windows.append(window | {key: times[key] for key in keys})
    return schedcert.read(data | {"constraints": [*data["constraints"], *windows]})


@cache
def with_latest_times(batch):
    return [_pinned(witness, ["latest_start", "latest_end"]) for witness in witnesses(batch)]


@pytest.mark.parametrize("batch", range(16))
def test_it_finds_a_schedule_where_one_only_just_fits(batch):
    for witness, shop in zip(witnesses(batch), with_latest_times(batch), strict=True):
        last_end = max(slot.end for slot in witness.slots.values())
        limits = [(shop.goal(witness.objective), witness.target)]
        assert Cases(shop.rules, last_end, limits).has_schedule(), witness.seed


@cache
def with_fixed_starts(batch):
    return [_pinned(witness, ["earliest_start", "latest_start"]) for witness in witnesses(batch)]


@pytest.mark.parametrize("batch", range(8))
def test_no_choice_of_constraints_clashes_if_there_is_a_schedule(batch):
    for witness, shop in zip(witnesses(batch), with_fixed_starts(batch), strict=True):
        draw = random.Random(witness.seed)
        sources = range(len(shop.all_constraints))
        for name in ("closed", "transport"):
            kept = [at for at in sources if shop.all_constraints[at].type != name or draw.random() < 0.2]
            if len(kept) < len(sources):
                clash = {"kind": "no-case", "constraints": kept}
                assert refutations_of(shop, witness.objective, clash) == (False, False), witness.seed


def _starts_at(job, time):
    return {"type": "window", "job": job, "earliest_start": time, "latest_start": time}


@pytest.mark.parametrize("touchy", [_lag({"job": 1}, {"job": 2}, min=-3, max=-2), _crew([[1], [1]])])
def test_a_clash_cannot_leave_out_a_pause_that_a_longest_wait_or_a_crew_needs(touchy):
    """Job 1 works at the moments 0 and 4, and job 2 at 1 and 2, or at 3."""
    start = 3 if touchy["type"] == "precedence" else 1
    rest = [touchy, _starts_at(1, 0), _starts_at(2, start)]
    clash = {"kind": "no-case", "constraints": [0, 1, 2]}
    assert refutations_of(schedcert.read(_jobs(TWO_JOBS, *rest)), "makespan", clash) == (True, True)
    paused = _jobs(TWO_JOBS, *rest, _closed("Saw", [1, 4]))
    assert optimum(paused, "makespan") == 5
    assert refutations_of(schedcert.read(paused), "makespan", clash) == (False, False)
    harmless = _jobs(TWO_JOBS, *rest, _closed("Saw", [7, 8]) | {"pauses": False}, {"type": "blocking"})
    assert refutations_of(schedcert.read(harmless), "makespan", clash) == (True, True)


def test_a_long_line_of_ways_out_is_refused_and_does_not_overflow_the_stack():
    together = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}, "from": "start", "max": 0}
    changes = [[time, 1] for time in range(1, 400)]
    crew = {"type": "resource", "name": "Crew", "capacity": 1, "demands": [1, 1], "changes": changes}
    shop = schedcert.JobShopInstance([[{"Saw": 2}], [{"Oven": 2}]], constraints=[together, crew])
    assert refutations_of(shop, "makespan", {"kind": "no-case", "constraints": [0, 1]}) == (False, False)
