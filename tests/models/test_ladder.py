import pytest

from schedcert.models.ladder import Ladder, LadderTuning

TUNING = LadderTuning(growth=4, first_seconds=0.02, first_share=0.1, last_share=0.55)


def seconds_of(target):
    return 0.001 * 2 ** (target / 10)


def climbed(usual_doubling, available):
    ladder, bound, spent = Ladder(TUNING, usual_doubling), 0, 0
    while True:
        target = ladder.next_rung(range(bound, 300), available - spent).target
        spent += seconds_of(target)
        if spent > available:
            return ladder, bound
        ladder.record_refutation(target, seconds_of(target), bound)
        bound = target + 1


@pytest.mark.parametrize("usual_doubling", [2, 10, 25])
def test_the_last_proof_takes_a_good_part_of_the_time_whatever_the_first_guess(usual_doubling):
    ladder, bound = climbed(usual_doubling, 10)
    assert seconds_of(bound - 1) > 2
    assert ladder.reach(100) == pytest.approx(166, abs=10)


def test_it_goes_on_from_a_bound_that_has_passed_it():
    ladder = Ladder(TUNING, 10)
    ladder.record_refutation(30, seconds_of(30), 0)
    assert ladder.next_rung(range(81, 300), 100).target == 100


def test_a_target_that_was_too_dear_makes_the_next_one_lower():
    ladder = Ladder(TUNING, 10)
    ladder.record_refutation(50, seconds_of(50), 0)
    first = ladder.next_rung(range(51, 300), 100).target
    ladder.record_estimate(first, 1000)
    assert 50 < ladder.next_rung(range(51, 300), 100).target < first
    assert not ladder.is_untried(first)
