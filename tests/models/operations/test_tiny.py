import random

import pytest

from helpers.bound_runs import fresh_run, scaled_up
from helpers.workshop_cases import KINDS, OBJECTIVES, optimum, random_workshop
from schedcert.models.operations.tiny import close_if_tiny
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.operations import every_order


@pytest.mark.parametrize("kind", KINDS)
def test_six_operations_close_at_the_optimum_and_no_more_can_be_claimed(kind):
    for seed in range(60):
        data, objective = random_workshop(seed, kind)
        data = scaled_up(data, 10**16) if seed % 5 == 0 else data
        run, _ = fresh_run(data, objective, time_limit=0)
        assert close_if_tiny(run)
        assert run.value == run.checked_bound == optimum(data, objective), seed
        too_high = {"kind": "every-order", "value": int(run.value / run.instance.goal(objective).unit) + 1}
        with pytest.raises(CertificateError, match="below the value"):
            derive_bound(run.instance, objective, too_high)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("with_setups", [False, True])
def test_many_machines_do_not_stop_it(objective, with_setups):
    draw = random.Random(1)
    times = [[[draw.randint(20, 40) for _ in range(20)]] for _ in range(6)]
    data = {
        "problem": "shop",
        "machines": [20],
        "times": times,
        "due": [draw.randint(5, 25) for _ in range(6)],
    }
    if with_setups:
        data["setups"] = [[[draw.randint(0, 9) for _ in range(6)] for _ in range(6)]]
    run, _ = fresh_run(data, objective)
    assert close_if_tiny(run)
    assert run.value == run.checked_bound


def test_a_larger_shop_is_given_up_with_no_bound():
    run, _ = fresh_run(*random_workshop(1, "single", "weighted-completion", jobs=15, features=["setups"]))
    assert not close_if_tiny(run)
    assert run.checked_bound == 0


def test_the_checker_refuses_to_work_without_end(monkeypatch):
    monkeypatch.setattr(every_order, "MAX_STEPS", 1000)
    run, _ = fresh_run(*random_workshop(1, "single", "makespan", jobs=15, features=[]))
    with pytest.raises(TooCostly):
        derive_bound(run.instance, "makespan", {"kind": "every-order", "value": 60})
