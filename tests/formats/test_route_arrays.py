"""Job shops from a pair of arrays, or from routes of pairs."""

import numpy as np
import pytest

import schedcert

TIMES = [[3, 2, 9], [2, 5, 4]]
MACHINES = [[0, 1, 2], [0, 2, 1]]
ROUTES = [[{0: 3}, {1: 2}, {2: 9}], [{0: 2}, {2: 5}, {1: 4}]]


def as_pairs(routes, *, turned=False):
    pairs = [
        [[pair[::-1] if turned else pair for pair in step.items()] for step in route] for route in routes
    ]
    return [[step[0] if len(step) == 1 else step for step in route] for route in pairs]


@pytest.mark.parametrize(
    "given",
    [
        (TIMES, MACHINES),
        [MACHINES, TIMES],
        (np.array(TIMES, dtype=np.float32), np.array(MACHINES, dtype=np.float32)),
        np.array([TIMES, MACHINES]),
        as_pairs(ROUTES),
        np.array(as_pairs(ROUTES)),
    ],
)
def test_each_form_gives_the_same_shop(given):
    shop = schedcert.read(given)
    assert shop.routes == ROUTES
    assert not shop.warnings


def test_machines_from_one_and_ragged_rows():
    shop = schedcert.read(([[3, 2.5, 9], [7]], [[1, 3, 2], [2]]))
    assert shop.routes == [[{1: 3}, {3: 2.5}, {2: 9}], [{2: 7}]]


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    "routes",
    [
        [[{0: 3, 1: 1, 2: 5}, {0: 2, 1: 4, 2: 6}], [{0: 2, 2: 4}]],
        [[{"Saw": 3}, {"Mill": 4, "Saw": 5}], [{"Mill": 1}], [{"Saw": 2}]],
    ],
)
def test_alternatives_either_way_round(routes, turned):
    assert schedcert.read(as_pairs(routes, turned=turned)).routes == routes


def test_two_jobs_on_two_machines_are_told_apart():
    routes = [[{0: 3}, {1: 7}], [{1: 4}, {0: 6}]]
    assert schedcert.read(as_pairs(routes)).routes == routes
    assert schedcert.read(([[3, 7], [4, 6]], [[0, 1], [1, 0]])).routes == routes


def test_a_doubt_is_told():
    arrays = schedcert.read(([[3, 7, 5], [4, 6, 9]], [[0, 1, 0], [1, 0, 1]]))
    assert arrays.routes[0] == [{0: 3}, {1: 7}, {0: 5}]
    assert "second array" in arrays.warnings[0]
    pairs = schedcert.read([[(1, 2), (2, 1)], [(2, 2), (1, 1)], [(1, 1)]])
    assert pairs.routes[0] == [{1: 2}, {2: 1}]
    assert "either way round" in pairs.warnings[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (([[1, 2, 3], [3, 1, 2]], [[2, 1, 3], [1, 2, 3]]), "which holds the times"),
        ((TIMES, [[0, 1, 2], [0, 2]]), "job 2 has 3 operations in one array"),
        ((TIMES, MACHINES[:1]), "one array has 2 jobs"),
        (([[3, -2, 9], [2, 5, 4]], MACHINES), "job 1, operation 2, machine 1: the time -2 is negative"),
        ([[[(1, 2), (2, 1)]], [[(1, 1)]], [[(2, 2)]]], "or of time and machine"),
        ([[(0, 3)], [(1, 2, 3)], [(1, 1)]], "job 2, operation 1: expected a pair"),
        ([[(0.5, 3.5)], [(1, 2)], [(1, 1)]], "hold no machines"),
    ],
)
def test_what_cannot_be_told_is_refused(given, words):
    with pytest.raises(schedcert.InputError, match=words):
        schedcert.read(given)


def test_the_keys_settle_which_array_is_which():
    shop = schedcert.read({"times": [[1, 2, 3], [3, 1, 2]], "machines": [[2, 1, 3], [1, 2, 3]]})
    assert shop.routes[0] == [{"2": 1}, {"1": 2}, {"3": 3}]


def test_first_columns_that_happen_to_agree_are_no_labels():
    shop = schedcert.read({"times": [[1, 2, 3], [2, 3, 1]], "machines": [[1, 3, 2], [2, 1, 3]]})
    assert shop.routes[0] == [{"1": 1}, {"3": 2}, {"2": 3}]
