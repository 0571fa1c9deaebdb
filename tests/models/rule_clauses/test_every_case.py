"""`auto` falls back on the enumeration where times are too large for clauses."""

import pytest

import schedcert
from helpers.calls import solve_here


@pytest.mark.parametrize(("spare", "status"), [(0, "optimal"), (-1, "infeasible")])
def test_auto_settles_a_tiny_shop_with_vast_times(spare, status):
    vast = 10**17
    constraints = [
        {"type": "resource", "name": "Crew", "capacity": 3, "demands": [[2], [2], [2]]},
        {"type": "closed", "machine": "Saw", "spans": [[0, 1]], "pauses": False},
        {"type": "at-most", "objective": "makespan", "value": 3 * vast + 3 + spare},
    ]
    routes = [[{"Saw": vast}], [{"Oven": vast + 1}], [{"Drill": vast + 2}]]
    shop = schedcert.read({"problem": "jobshop", "routes": routes, "constraints": constraints})
    result = solve_here(shop, iterations=2000)
    assert (result.status, result.evidence) == (status, "checked")
    assert result.objective == (3 * vast + 3 if status == "optimal" else None)
