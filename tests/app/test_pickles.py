"""An instance or a result that was pickled, perhaps by an earlier release, opens whole."""

import copy
import pickle
import subprocess
import sys

import pytest

import schedcert
from schedcert.solving.findings import Findings

ROUTES = [[{"Saw": 3}, {"Mill": 4}], [{"Saw": 5}, {"Mill": 2}]]


@pytest.fixture
def explained():
    result = schedcert.solve(schedcert.JobShopInstance(ROUTES, due=[4, 5]), method="enumerate", workers=1)
    assert result.why_late
    assert result.explain()
    return result


@pytest.mark.parametrize(("problem", "later_attribute"), [("shop", "factories"), ("jobshop", "steps")])
def test_an_instance_without_a_later_attribute_is_the_same_instance(problem, later_attribute):
    instance = schedcert.read(f"example:{problem}")
    earlier = copy.copy(instance)
    del vars(earlier)[later_attribute]
    opened = pickle.loads(pickle.dumps(earlier))
    assert opened.to_json().keys() == instance.to_json().keys()
    assert schedcert.evaluate(opened, [instance.jobs])[0].objective == (
        schedcert.evaluate(instance, [instance.jobs])[0].objective
    )


def test_a_pickle_leaves_the_explanation_to_be_worked_out_again(explained):
    pickled = pickle.dumps(explained)
    assert b"schedcert.explaining" not in pickled
    opened = pickle.loads(pickled)
    assert (opened.to_json(), opened.explain()) == (explained.to_json(), explained.explain())


def test_a_pickle_that_holds_an_explanation_from_the_former_modules_opens(explained, monkeypatch):
    monkeypatch.setattr(Findings, "__getstate__", lambda result: vars(result))
    # This protocol writes the names of modules as plain lines.
    pickled = pickle.dumps(explained, protocol=2)
    for folder in (b"explaining.waiting.", b"explaining.bounds."):
        assert folder in pickled
        pickled = pickled.replace(folder, b"explaining.")
    script = "import pickle, sys; print(ascii(pickle.load(sys.stdin.buffer).explain()))"
    printed = subprocess.check_output([sys.executable, "-c", script], input=pickled)
    assert printed.decode().strip() == ascii(explained.explain())
