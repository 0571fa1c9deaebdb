from dataclasses import replace

import pytest

import schedcert
from helpers.calls import solve_here
from schedcert.problems.cyclic import auto
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options


@pytest.mark.parametrize("seed", range(3))
def test_weights_on_the_cycles_close_in_on_the_optimum_from_both_sides(seed):
    plant = schedcert.generate("cyclic", machines=12, cycles=15, seed=seed)
    optimum = solve_here(plant, objective="worst-cycle", time_limit=200).objective
    run, board = new_run(plant, Options(objective="worst-cycle", iterations=200, workers=1))
    auto._weigh_cycles(replace(run, blind=True))
    assert 0.98 * optimum <= board.checked_bound <= optimum <= board.score[0] <= 1.02 * optimum
