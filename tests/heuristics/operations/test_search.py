import pytest

import schedcert
from helpers.calls import solve_here
from helpers.workshop_cases import OBJECTIVES, optimum, random_workshop


@pytest.mark.parametrize("kind", ["flow", "open", "jobshop"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_it_reaches_the_optimum_of_any_tiny_mix(kind, objective):
    for seed in range(25):
        data, _ = random_workshop(seed, kind, objective)
        result = solve_here(schedcert.read(data), "search", objective=objective, iterations=15)
        assert result.objective == optimum(data, objective), seed
