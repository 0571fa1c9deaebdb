import json

import pytest

import schedcert
from helpers.calls import solve_here
from helpers.workshop_cases import KINDS, optimum, random_workshop
from schedcert.verify import check


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("method", "count"), [("enumerate", 120), ("cpsat", 50), ("milp", 20)])
def test_exact_methods_prove_the_optimum_of_any_mix(kind, method, count):
    for seed in range(count):
        data, objective = random_workshop(seed, kind)
        result = solve_here(schedcert.read(data), method, objective=objective, time_limit=200)
        assert result.objective == result.lower_bound == optimum(data, objective), (seed, objective)
        assert check(json.loads(result.to_json())), seed
