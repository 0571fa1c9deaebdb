"""Both checkers read a name in a result in the same way."""

import copy
from decimal import Decimal

import pytest

import schedcert
from helpers.calls import solve_here
from schedcert.numeric import jsontext
from soak.two_checkers import plain_outcome, verify_outcome

INSTANCES = {
    "single": schedcert.SingleInstance([3, 2], [1, 2], [1, 1]),
    "shop": schedcert.ShopInstance([[3, 1], [2, 2]], due=[1, 2]),
    "factories": schedcert.ShopInstance([[3, 1], [2, 2]], due=[1, 2], routing="permutation", factories=2),
    "jobshop": schedcert.JobShopInstance([[{1: 3}, {2: 1}], [{2: 2}, {1: 2}]], due=[1, 2]),
    "cyclic": schedcert.generate("cyclic", machines=2, cycles=2),
}


@pytest.mark.parametrize("problem", INSTANCES)
def test_both_checkers_take_the_same_spellings_of_a_name(problem):
    objective = "total" if problem == "cyclic" else "weighted-tardiness"
    data = jsontext.loads(solve_here(INSTANCES[problem], objective=objective).to_json())
    assert verify_outcome(data) is plain_outcome(data) is False
    for table in {"schedule", "jobs"} & set(data):
        for key in {"job", "stage", "operation", "machine", "factory", "cycle"} & set(data[table][0]):
            name = data[table][0][key]
            for spelling in (str(name), f" {name} ", Decimal(f"{name}.0"), f"{name}.0", True, None, [name]):
                changed = copy.deepcopy(data)
                changed[table][0][key] = spelling
                assert verify_outcome(changed) is plain_outcome(changed), (table, key, spelling)
