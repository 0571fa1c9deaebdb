"""A slice of `fuzzing.trials`."""

import pytest

from fuzzing.targets import TARGETS
from fuzzing.trials import changes, trial

ROUNDS = 12


@pytest.mark.parametrize("name", TARGETS)
def test_a_changed_input_is_understood_or_refused_at_its_place(name, tmp_path):
    target = TARGETS[name]
    assert target.read(target.sample, tmp_path).meaning
    for change in changes(name, range(ROUNDS)):
        trial(target, change, tmp_path)
