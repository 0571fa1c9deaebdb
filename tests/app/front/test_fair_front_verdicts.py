"""A hard verdict on a given point says what else could explain it, and both checkers accept it."""

import numpy as np
import pytest

import schedcert
from helpers.front_cases import outcomes, saved

OBJECTIVES = ["makespan", "weighted-completion"]


def judged(instance, front):
    found = schedcert.pareto(instance, objectives=OBJECTIVES, front=front, iterations=300, workers=1)
    assert outcomes(saved(found)) == ("checked", "checked")
    return found


@pytest.mark.parametrize(
    ("time", "weight", "front", "may_be_rounded"),
    [
        (1.24, 1, [[1.2, 1.2]], True),
        (1.24, 1, [[1.1, 1.24]], False),
        (4097, 4097, np.array([[4097, 4097 * 4097]], dtype=np.float32), True),
        (7, 1, [[6, 7]], False),
    ],
)
def test_a_point_that_rounding_may_have_made_impossible_gets_a_warning(time, weight, front, may_be_rounded):
    found = judged(schedcert.ShopInstance([[time]], weights=[weight]), front)
    assert found.given[0].verdict == "impossible"
    assert any("were rounded: 1" in warning for warning in found.warnings) == may_be_rounded


@pytest.mark.parametrize(
    ("heading", "weights", "is_doubtful"),
    [("flow time", [5, 1], True), ("flow time", [1, 1], False), ("Weighted completion", [5, 1], False)],
)
def test_a_heading_that_names_no_weights_gets_a_warning(tmp_path, heading, weights, is_doubtful):
    path = tmp_path / "front.csv"
    path.write_text(f"makespan,{heading}\n4,7\n")
    found = judged(schedcert.ShopInstance([[1, 2], [2, 1]], weights=weights), path)
    assert any("with the instance's weights" in warning for warning in found.warnings) == is_doubtful


def test_work_that_runs_into_a_span_with_no_pauses_keeps_its_length():
    closed = {"type": "closed", "machine": 1, "spans": [[2, 3]], "pauses": False}
    machine = schedcert.SingleInstance([3], constraints=[closed])
    (given,) = judged(machine, [[{"job": 1, "start": 0}]]).given
    assert (given.verdict, given.values) == ("invalid", (3, 3))
