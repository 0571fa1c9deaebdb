"""What a cyclic instance accepts, refuses and writes."""

import numpy as np
import pytest

from helpers.cyclic_cases import PENALTIES, random_instance
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.numeric import jsontext

PLAIN = {
    "problem": "cyclic",
    "p": [2, 3],
    "predecessors": [[1], [1, 2]],
    "earliest": [[0, 0], [0, 0]],
    "latest": [[9, 9], [9, 9]],
    "window_start": [[1, 1], [2, 2]],
    "window_end": [[3, 3], [5, 5]],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": [2, -3]}, "p of machine 2: the time -3 is negative"),
        ({"p": [[2, 3], [2, "x"]]}, "p of cycle 2, machine 2: 'x' is not a number"),
        ({"p": [2]}, "p has 1 value, but predecessors lists 2 machines"),
        ({"predecessors": [[1], [3]]}, "machine 2: its predecessor 3 does not exist"),
        ({"predecessors": [[0], [1]]}, "its predecessor 0 does not exist"),
        ({"predecessors": [1, 2]}, "the predecessors of machine 1 must be a list"),
        ({"machines": ["a", "b"]}, "machine a: its predecessor 1 does not exist"),
        ({"latest": [[9, 9]]}, "latest has 1 row, but earliest has 2"),
        ({"latest": [9, 9]}, "latest of cycle 1 must be a list"),
        ({"latest": [[9, 9], [9, None]]}, "latest of cycle 2, machine 2: a number is missing"),
        ({"earliest": []}, "at least one machine and one cycle"),
        ({"late_penalty": -1}, "late_penalty: the slope -1 is negative"),
        ({"late_penalty": [1, 2, 3]}, "late_penalty has 3 values"),
        ({"late_penalty": {"point": []}}, "did you mean 'points'"),
        ({"late_penalty": {"points": [[0, 0]]}}, "two or more pairs"),
        ({"late_penalty": {"points": [[1, 0], [2, 1]]}}, r"first point must be \[0, 0\]"),
        (
            {"early_penalty": [1, {"points": [[0, 0], [2, 2], [3, 1]]}]},
            "machine 2: point 3: a penalty may not",
        ),
        ({"early_penalty": {"points": [[0, 0], [2, 2], [2, 3]]}}, "the distances must increase"),
        ({"late_penalty": {"points": [[x * x * x, x] for x in range(200)]}}, "more than 300 digits"),
    ],
)
def test_bad_input_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        CyclicInstance.from_json(PLAIN | change)


def test_oddities_are_warned_of():
    assert not CyclicInstance.from_json(PLAIN).warnings
    odd = CyclicInstance.from_json(PLAIN | {"predecessors": [[1], [1]], "window_end": [[3, 0], [5, 5]]})
    assert odd.warnings == (
        "machine 2 is not its own predecessor, so its runs may overlap",
        "the window of cycle 1, machine 2 ends before it starts",
    )


def test_predecessors_go_by_name_even_when_names_are_numbers():
    instance = CyclicInstance.from_json(PLAIN | {"machines": [2, 1]})
    assert (instance.before.tolist(), instance.after.tolist()) == ([1, 0, 1], [0, 1, 1])


def test_arrays_are_read_as_lists_are():
    data = PLAIN | {"late_penalty": [[0.1, 2], [3, 4]]}
    arrays = {key: np.array(value) for key, value in data.items() if key not in ("problem", "predecessors")}
    written = (jsontext.dumps(CyclicInstance.from_json(each).to_json()) for each in (data, data | arrays))
    assert len(set(written)) == 1


@pytest.mark.parametrize("kind", PENALTIES)
def test_json_keeps_everything(kind):
    for seed in range(10):
        instance = random_instance(seed, kind)
        again = CyclicInstance.from_json(jsontext.loads(jsontext.dumps(instance.to_json())))
        assert (again.unit, again.slope_unit) == (instance.unit, instance.slope_unit)
        assert again.predecessors == instance.predecessors
        for name in ("p", "earliest", "latest", "window_start", "window_end"):
            assert np.array_equal(getattr(again, name), getattr(instance, name))
        for one, other in ((again.early, instance.early), (again.late, instance.late)):
            assert all(map(np.array_equal, vars(one).values(), vars(other).values()))


def test_long_curves_on_many_runs_are_refused():
    zeros, curve = [[0]] * 20_000, {"points": [[x, x * x] for x in range(1_001)]}
    with pytest.raises(InputError, match="20,000,000 pieces"):
        CyclicInstance([0], [[1]], zeros, zeros, zeros, zeros, late_penalty=curve)


def test_attributes_are_in_the_users_units():
    instance = CyclicInstance([4.5], [[1]], [[0.25], [5]], [[1], [7]], [[0], [6]], [[5], [10.5]])
    assert (instance.p, instance.earliest, instance.latest) == ([[4.5]] * 2, [[0.25], [5]], [[1], [7]])
    assert (instance.window_start, instance.window_end) == ([[0], [6]], [[5], [10.5]])
