import numpy as np
import pytest
from hypothesis import given

from helpers.calls import solve_here
from helpers.shop_cases import HUGE, shops
from schedcert import ShopInstance
from schedcert.heuristics.shop.paper_encoding import JobOrders
from schedcert.heuristics.shop.paper_hpso import right_corner_crossover, uniform_crossover
from schedcert.instances.generators import generate
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import evaluate


def encoding(shop, decoder):
    return JobOrders(new_run(shop, Options())[0], decoder)


def makespan(shop, schedule):
    evaluation = evaluate(shop, "makespan", schedule)
    assert not evaluation.violations
    return evaluation.score[0]


def by_rules(shop, order):
    """The second decoder, written the slow and plain way."""
    ready = dict.fromkeys(order, 0)
    for stage, machines in enumerate(shop.machines):
        lengths, outcomes = [row[stage] for row in shop.times], []
        for sign in (0, -1, 1) if stage else (0,):
            waiting, free, ends = sorted((j for j in order if lengths[j]), key=ready.get), [0] * machines, {}
            while waiting:
                free.sort()
                now = max(free[0], ready[waiting[0]], *(ends[j] - lengths[j] for j in ends))
                job = min((j for j in waiting if ready[j] <= now), key=lambda j: sign * lengths[j])
                waiting.remove(job)
                free[0] = ends[job] = now + lengths[job]
            outcomes.append(ends)
        ready |= min(outcomes, key=lambda ends: max(ends.values(), default=0))
    return max(ready.values())


@pytest.mark.parametrize("seed", range(12))
def test_flow_decoders_against_plain_python(seed):
    shop = generate("shop", jobs=5 + 6 * seed, machines=[3, 1, 4, 2], skip=seed % 2 * 0.3, seed=seed)
    order = np.random.default_rng(seed).permutation(shop.job_count)
    fifo, rules = makespan(shop, shop.schedule_from_order(order)), by_rules(shop, order.tolist())
    for decoder, expected in {"fifo": fifo, "rules": rules, "both": min(fifo, rules)}.items():
        orders = encoding(shop, decoder)
        assert orders.value(orders.makespan(order)) == makespan(shop, orders.schedule(order)) == expected


@given(shops())
def test_a_score_is_its_schedules_makespan(shop):
    orders = encoding(shop, "both")
    members = orders.draw(3)
    for order, score in zip(members, orders.scores(members), strict=True):
        assert orders.value(score) == makespan(shop, orders.schedule(order))


@given(shops(HUGE))
def test_both_methods_take_any_shop(shop):
    for method in ("hpso", "neh"):
        result = solve_here(shop, method, iterations=2)
        assert result.lower_bound <= result.objective
        assert result.history[-1].objective == float(result.objective)


def test_an_open_shop_is_not_decoded_as_a_flow_shop():
    shop = ShopInstance([[1, 1, 1]] * 3, routing="open")
    assert [solve_here(shop, method, iterations=3).objective for method in ("hpso", "neh")] == [3, 3]


def test_a_schedule_to_start_from_becomes_its_job_order():
    shop = ShopInstance([[1, 2], [0, 0], [3, 1], [2, 2]])
    assert encoding(shop, "both").encode(shop.schedule_from_order([3, 1, 0, 2])).tolist() == [3, 0, 2, 1]


def test_crossovers():
    order, other = np.arange(6), np.array([5, 3, 1, 4, 2, 0])
    uniform_crossover(order, other, np.array([True, False, False, True, False, False]))
    assert order.tolist() == [0, 5, 1, 3, 4, 2]
    order = np.arange(6)
    right_corner_crossover(order, other, 1, 3)
    assert order.tolist() == [5, 4, 0, 1, 2, 3]


@pytest.mark.parametrize("machines", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_neh_against_plain_python(machines, seed):
    shop = generate("shop", jobs=9, machines=machines, seed=seed)

    def length(order):
        part = ShopInstance([shop.times[job] for job in order], shop.machines)
        return makespan(part, part.schedule_from_order(range(len(order))))

    order = []
    for job in sorted(range(9), key=lambda job: -sum(shop.times[job])):
        order = min(([*order[:at], job, *order[at:]] for at in range(len(order) + 1)), key=length)
    assert solve_here(shop, "neh", time_limit=600).objective == length(order)


def test_hpso_stops_at_the_bound():
    shop = ShopInstance([[9, 1], [1, 9], [5, 5], [6, 4], [4, 6], [3, 3]])
    assert solve_here(shop, "hpso", iterations=10**12).status == "optimal"


def test_neh_says_when_it_was_cut_short():
    result = solve_here(generate("shop", jobs=3000, stages=4), "neh", time_limit=0.05)
    assert result.status == "feasible"
    assert any("of 3,000 jobs" in warning for warning in result.warnings)
