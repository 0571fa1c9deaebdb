import numpy as np
import pytest

from helpers.order_cases import first_incumbent, least_value, order_case
from helpers.searches import counted_pace, finished
from helpers.workshop_cases import OBJECTIVES, value_of_order
from schedcert.heuristics.chains import cool
from schedcert.heuristics.permutation import exchanges, order_table, prefix_beam
from schedcert.heuristics.permutation.exchange_annealer import ExchangeAnnealer
from schedcert.heuristics.permutation.exchanges import BEST
from schedcert.heuristics.slices import TryBudget
from schedcert.problems.permutation.any_objective import search


def cool_from(annealer, order, seconds, uphill):
    annealer.start(order, seconds, uphill)
    finished(cool(annealer, TryBudget(counted_pace(), seconds)))


@pytest.mark.parametrize("factor", [1, 10**16])
def test_a_line_values_an_order_as_the_oracle_does(factor):
    for seed in range(60):
        data, objective = order_case(seed, 1 + seed % 7, factor=factor)
        incumbent = first_incumbent(data, objective)
        order = np.random.default_rng(seed).permutation(incumbent.line.job_count)
        assert incumbent.line.value(order) * incumbent.unit == value_of_order(data, objective, order.tolist())


@pytest.mark.parametrize("objective", [each for each in OBJECTIVES if each != "late-jobs"])
def test_a_move_is_cut_off_only_if_it_is_too_dear_at_every_place(objective):
    for seed in range(12):
        line = first_incumbent(*order_case(seed, 23, objective=objective)).line.in_floats
        annealer, draw = ExchangeAnnealer(line, seed), np.random.default_rng(seed)
        cool_from(annealer, draw.permutation(23), 1e-4, 0.1)
        table, sizes, setups, _ = annealer._shop
        order = annealer._orders[0]

        def value(jobs, line=line):
            return (line.ends(jobs) - line.due[jobs]).max() if line.is_max else line.value(jobs)

        for early, middle, late in annealer._moves[:8].tolist():
            length, values = early + middle + late, []
            start = int(draw.integers(1, 25 - length))
            for at in range(start, min(start + 16, 25 - length)):
                parts = np.split(order[1:24], np.cumsum([at - 1, early, middle, late]))
                moved = np.concatenate([parts[each] for each in (0, 3, 2, 1, 4)])
                values.append(value(moved) - (0 if line.is_max else value(order[1:24])))
            given = table, sizes, setups, order, start, (early, middle, late)
            assert exchanges._try(*given, min(values) - 0.5) < 0 < exchanges._try(*given, min(values) + 0.5)
            assert table[order_table.RESULT * sizes[2] :][: len(values)].tolist() == values


@pytest.mark.parametrize("factor", [1, 10**15])
def test_the_search_finds_the_optimum_of_a_few_jobs(factor):
    for seed in range(24):
        data, objective = order_case(seed, 1 + seed % 6, factor=factor)
        run = first_incumbent(data, objective, iterations=10).run
        search(run)
        best = least_value(data, objective)
        assert best <= run.value <= best + (factor > 1) * 1e-9 * factor


def test_a_beam_comes_close_to_a_long_cooling_on_flow_time():
    data, objective = order_case(3, 40, objective="weighted-completion", features=(), longest=99)
    incumbent = first_incumbent(data, objective)
    line, annealer = incumbent.line.in_floats, ExchangeAnnealer(incumbent.line.in_floats, 0)
    cool_from(annealer, incumbent.order, 0.1, 0.2)

    order = finished(prefix_beam.beam(line, incumbent.order, 200, prefix_beam.GuideWeights()))
    assert sorted(order) == list(range(40))
    assert line.value(order) < 1.01 * annealer._state[BEST] < 0.97 * incumbent.value


def test_a_seed_repeats_a_search():
    def found(seed):
        case = order_case(4, 60, objective="makespan", features=["setups"], longest=99)
        run = first_incumbent(*case, iterations=20, seed=seed).run
        search(run)
        return run.best.start.tolist()

    assert found(1) == found(1) != found(2)
