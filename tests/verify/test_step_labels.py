"""A job shop's own labels of its operations, in both checkers."""

import pytest

from helpers.calls import solve_here
from schedcert import JobShopInstance
from schedcert.instances.rows import schedule_from_rows
from schedcert.numeric import jsontext
from schedcert.verify.checkers import evaluate
from soak.two_checkers import plain_outcome, verify_outcome

SHOP = JobShopInstance([[{"Saw": 2}, {"Drill": 3}]], jobs=["A"], steps=[[10, 40]])


@pytest.mark.parametrize(("label", "holds"), [(10, True), (" 10", True), (40, False), (None, False)])
def test_a_row_must_have_the_label_of_its_operation(label, holds):
    result = jsontext.loads(solve_here(SHOP, "enumerate").to_json())
    first = next(row for row in result["schedule"] if row["operation"] == 1)
    first["step"] = label
    assert (verify_outcome(result) is not None) == holds
    assert (plain_outcome(result) is not None) == holds


def test_a_violation_names_the_labels():
    rows = [{"job": "A", "operation": 1, "start": 0}, {"job": "A", "operation": 2, "start": 1}]
    (violation,) = evaluate(SHOP, "makespan", schedule_from_rows(SHOP, rows)).violations
    assert violation.message == (
        "job A, operation 2 (step 40) starts at 1, before the job leaves operation 1 (step 10) at 2"
    )
