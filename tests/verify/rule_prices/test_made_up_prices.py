"""From any visits, loads and prices, both checkers derive the same, and never more than the optimum."""

import math
import random
from bisect import bisect_left
from functools import cache
from itertools import combinations
from typing import NamedTuple

import pytest

import schedcert
from helpers.constraint_cases import TYPES, optimum, random_constrained
from helpers.every_start import TooManyTries
from helpers.made_up import Claim, assert_same_verdicts, at_the_edge, nudged
from schedcert.plain.activity_prices import cannot_overlap
from schedcert.plain.kinds import problem_of
from schedcert.plain.open_time_prices import PricedForest
from schedcert.plain.time_windows import TimeWindows
from schedcert.verify.rule_prices.heaviest_set import RunningSets
from schedcert.verify.rule_prices.open_time import Clock, calendars_of
from schedcert.verify.rule_prices.open_time_prices import PricedTrees
from schedcert.verify.rule_prices.tariffs import Tariffs
from schedcert.verify.rule_prices.windows import Windows
from soak.two_checkers import as_saved, bounds_of, our_bound, refutations_of

# No value of these instances is higher.
HIGHEST = 255


class Case(NamedTuple):
    shop: object
    objective: str
    # The instance as the plain checker holds it.
    plain: object
    # Infinite if there is no schedule, or if the oracle would take too long.
    optimum: float
    visits: list
    # The lowest that the windows alone leave open.
    target: int

    def windows(self, target):
        goal = self.shop.goal(self.objective)
        return Windows(self.shop, {"visits": self.visits}, None if target is None else (goal, target))

    def plain_windows(self, target):
        return TimeWindows(self.plain, {"visits": self.visits}, target)

    def sound(self, claims):
        assert all(claim.bound <= self.optimum for claim in claims), claims
        return claims


def _case(data, objective, draw):
    shop = schedcert.read(data)
    try:
        best = optimum(data, objective, 150)
    except TooManyTries:
        best = None
    forwards = list(range(len(shop.operations)))
    visits = draw.choice([forwards + forwards[::-1], draw.sample(forwards * 2, 2 * len(forwards))])
    plain = problem_of(as_saved(shop.to_json()), objective)
    target = bisect_left(
        range(HIGHEST), True, key=lambda each: not TimeWindows(plain, {"visits": visits}, each).has_clash
    )
    return Case(shop, objective, plain, math.inf if best is None else best, visits, target)


@cache
def case_of(seed):
    """Every other one has closed times. Every third has machines to choose from, with hours of their own."""
    draw = random.Random(seed)
    if seed % 3 == 1:
        types = [*["closed"] * 3, "resource", "transport", draw.choice(["no-wait", "precedence", "window"])]
        kind = draw.choice(["jobshop", "jobshop", "permutation"])
        features = ["choices", "zeros", "release"]
        return _case(*random_constrained(seed, kind, None, types, 2, 2, features, longest=3), draw)
    types = {*draw.sample(TYPES, draw.randint(1, 3)), *["closed"] * (seed % 2)}
    objective = "makespan" if seed % 3 == 0 else None
    return _case(*random_constrained(seed, types=sorted(types), objective=objective), draw)


def cases(first, count):
    return [
        (seed, case_of(seed)) for seed in range(first, first + count) if len(case_of(seed).shop.operations)
    ]


@cache
def plain_ways(seed, target):
    windows = case_of(seed).plain_windows(target)
    ways = [[way[2:] for way in windows.ways(at)] for at in range(len(windows.usable))]
    return windows.has_clash, windows.early, windows.late, ways


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_the_windows_are_the_same(first):
    for seed, case in cases(first, 40):
        for target in (None, case.target, case.target + 1 + seed % 7):
            windows = case.windows(target)
            ways = [[way[1:] for way in windows.ways(at)] for at in range(len(case.shop.operations))]
            assert (windows.clash is not None, windows.early, windows.late, ways) == plain_ways(
                seed, target
            ), seed


@cache
def window_claims(seed):
    """With no target, and with the highest that the windows and a load refute."""
    case = case_of(seed)
    shop = case.shop
    draw = random.Random(seed)
    fields = {"kind": "time-windows", "visits": case.visits}
    claims = [Claim.of(shop, case.objective, fields)]
    pools = range(len(shop.operations.pools))
    rows = [{"pools": draw.sample(pools, draw.randint(1, min(2, len(pools))))}]
    rows += [{"resource": number} for number in range(len(shop.rules.resources))]
    for row in rows:
        first = draw.randint(0, 3)
        loaded = fields | {"load": row | {"from": first, "to": first + draw.choice([1, 2, 3, 5, 7, 9])}}
        most = case.target + 6
        claims += at_the_edge(shop, case.objective, lambda target: loaded | {"target": target}, most)  # noqa: B023
    return case.sound(claims)


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_windows_and_loads(first):
    assert_same_verdicts([claim for seed, _ in cases(first, 40) for claim in window_claims(seed)])


def _forest(draw, count):
    """Mostly along the routes, where the arcs are."""
    if draw.random() < 0.5:
        return [*range(1, count), -1]
    order = draw.sample(range(count), count)
    parents = [-1] * count
    for place, operation in enumerate(order[:-1]):
        parents[operation] = draw.choice([-1, *order[place + 1 :] * 2])
    return parents


@cache
def priced_time(seed, grid):
    """A claim, with what the trees pay and what the prices are worth to the plain checker."""
    case = case_of(seed)
    shop = case.shop
    draw = random.Random(f"{seed} {grid}")
    until = draw.choice([4, 9, 14, 25])
    rows = [[times] for times in shop.rules.closed]
    rows += [calendars_of(shop.rules, resource) for resource in shop.rules.resources]
    cells = sum(int(Clock(row, until).reading(until)) // grid for row in rows)
    certificate = {"kind": "open-time-prices", "visits": case.visits, "until": until, "grid": grid}
    certificate["prices"] = [draw.randint(0, draw.choice([2, 9])) for _ in range(cells)]
    certificate["parents"] = _forest(draw, len(shop.operations))
    if case.plain.is_max:
        certificate["target"] = case.target + draw.choice([0, 0, 1, 3, 6])
    else:
        certificate["scale"] = draw.choice([1, 2, 9])
    forest = PricedForest(case.plain_windows(certificate.get("target")), certificate)
    (claim,) = case.sound([Claim.of(shop, case.objective, certificate)])
    return claim, forest.demand(certificate["parents"], certificate.get("scale", 0)), forest.worth()


@pytest.mark.parametrize("first", range(0, 160, 20))
@pytest.mark.parametrize("grid", [1, 2, 3])
def test_open_time_is_paid_for_and_worth_the_same(first, grid):
    """Made-up prices seldom raise the bound, so its two terms are compared."""
    for seed, case in cases(first, 20):
        (shop, objective, certificate, _), demand, worth = priced_time(seed, grid)
        tariffs = Tariffs(shop.rules, certificate)
        trees = PricedTrees(case.windows(certificate.get("target")), tariffs)
        paid = trees.demand(certificate["parents"], shop.goal(objective), certificate.get("scale", 0))
        assert (paid, tariffs.worth()) == (demand, worth), seed


@cache
def queue_claims(objective):
    """Five jobs wait for one machine, so that even made-up prices raise the bound."""
    closed = {"type": "closed", "machine": "Saw", "spans": [[2, 3]]}
    crew = {"type": "resource", "name": "Crew", "capacity": 1, "demands": [[1]] * 5}
    shop = schedcert.JobShopInstance([[{"Saw": 2}]] * 5, due=[3] * 5, constraints=[closed, crew])
    certificate = {"kind": "open-time-prices", "visits": [0, 1, 2, 3, 4], "parents": [-1, 0, -1, -1, -1]}
    certificate |= {"until": 7, "grid": 1, "scale": 3}
    draw = random.Random(0)
    return [
        Claim.of(shop, objective, certificate | {"target": target, "prices": draw.choices([0, 1, 1], k=12)})
        for target in [*range(3, 9)] * 3
    ]


@pytest.mark.parametrize("objective", ["makespan", "weighted-completion", "late-jobs"])
def test_the_bound_from_prices_on_open_time(objective):
    assert_same_verdicts(queue_claims(objective) + [priced_time(seed, 1)[0] for seed, _ in cases(0, 20)])


def _crowded_project(seed):
    """Its activities have too little of each resource to end by the target that their windows leave open."""
    draw = random.Random(seed)

    def mode():
        return {
            "time": draw.randint(1, 3),
            "uses": {name: draw.randint(1, 3) for name in ("A", "B", "Money")},
        }

    jobs = [
        {"modes": [mode() for _ in range(draw.randint(1, 2))], "release": draw.randint(0, 1)}
        for _ in range(9)
    ]
    jobs[0]["successors"] = [2]
    lag = {"type": "precedence", "before": {"job": 3}, "after": {"job": 4}, "min": -1, "max": 0}
    data = {"problem": "project", "resources": {"A": 3, "B": 4}, "budgets": {"Money": 19}, "jobs": jobs}
    return _case(data | {"constraints": [lag]}, "makespan", draw)


@cache
def project_of(seed):
    if seed % 2:
        return _crowded_project(seed)
    kind = "project" if seed % 3 else "jobshop"
    types = ["precedence", "resource", *["window"] * (seed % 4 == 0)]
    jobs = 6 if kind == "project" else 3
    return _case(*random_constrained(seed, kind, "makespan", types, jobs, steps=2), random.Random(seed))


@cache
def weighed_sets(seed):
    """Weights by choice, and the heaviest of all sets that can run at one time."""
    case = project_of(seed)
    operations = case.shop.operations
    draw = random.Random(seed)
    weights = [draw.choice([0, 1, *range(20, 30)]) for _ in operations.owner]
    windows = case.plain_windows(None)
    apart = cannot_overlap(windows)
    keys = list(enumerate(zip(operations.owner.tolist(), operations.pool.tolist(), strict=True)))
    usable = [choice for choice, (at, pool) in keys if pool in windows.usable[at] and operations.time[choice]]

    def can_run(choices):
        resources = case.shop.rules.resources
        fit = all(each.demand[list(choices)].sum() <= max(each.capacities) for each in resources)
        return fit and not any(apart[pair] for pair in combinations(operations.owner[list(choices)], 2))

    running = [()]
    for choice in usable:
        running += [(*choices, choice) for choices in running if can_run((*choices, choice))]
    return weights, max(sum(weights[choice] for choice in choices) for choices in running)


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_the_heaviest_set_is_the_heaviest_of_all(first):
    for seed in range(first, first + 20):
        weights, heaviest = weighed_sets(seed)
        windows = project_of(seed).windows(None)
        sets = RunningSets(windows, random.Random(seed).choices(range(3), k=len(windows.rules.resources)))
        for stated in (0, max(0, heaviest - 1), heaviest + 1):
            assert sets.heaviest(weights, stated) == max(heaviest, stated), seed


def _activity_prices(case, draw):
    """The last span is after the target, so its `heaviest` adds to the worth alone."""
    rules = case.shop.rules
    target = case.target + draw.randint(0, 1)
    inner = draw.sample(range(target), min(2, target))
    edges = sorted({draw.choice([0, 0, 0, 1]), *inner, target, target + 1})
    spans = len(edges) - 1
    choices = len(rules.operations.owner)
    arcs = case.plain_windows(target).arcs
    priced_arcs = draw.sample(arcs, min(2, len(arcs)))
    sets = {
        "prices": draw.choices([3, 4, 5], k=(spans - 1) * choices) + [0] * choices,
        "heaviest": [0] * spans,
        "sizing": draw.choices(range(3), k=len(rules.resources)),
    }
    return {
        "kind": "activity-prices",
        "target": target,
        "visits": case.visits,
        "edges": edges,
        "sets": sets,
        "resources": draw.choices([0, 1, 1], k=(spans - 1) * len(rules.resources))
        + [0] * len(rules.resources),
        "budgets": draw.choices(range(3), k=len(rules.budgets)),
        "lags": [
            number for earlier, later, _ in priced_arcs for number in (earlier, later, draw.randint(0, 2))
        ],
    }


@cache
def activity_claims(seed):
    case = project_of(seed)
    certificate = _activity_prices(case, random.Random(seed))
    sets = certificate["sets"]

    def with_spare(worth):
        return certificate | {"sets": sets | {"heaviest": [*sets["heaviest"][:-1], worth]}}

    first = Claim.of(case.shop, "makespan", certificate)
    return case.sound(at_the_edge(case.shop, "makespan", with_spare, 127) if first.bound else [first])


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_prices_on_activities(first):
    edges = [activity_claims(seed) for seed in range(first, first + 20)]
    assert sum(len(claims) == 2 for claims in edges) >= 3
    assert_same_verdicts([claim for claims in edges for claim in claims])


@cache
def nudged_claims(kind):
    if kind == "open-time-prices":
        return nudged(queue_claims("makespan")[0]) + nudged(queue_claims("weighted-completion")[0])
    if kind == "activity-prices":
        edges = (claims for seed in range(1, 60, 2) if len(claims := activity_claims(seed)) == 2)
        return nudged(next(claims[0] for claims in edges if claims[0].certificate["lags"]))
    shop = queue_claims("makespan")[0].shop
    certificate = {"kind": kind, "visits": [0, 1, 2, 3, 4], "target": 10}
    loaded = [
        certificate | {"load": row | {"from": 0, "to": 10}} for row in ({"pools": [0]}, {"resource": 0})
    ]
    return [each for given in loaded for each in nudged(Claim.of(shop, "makespan", given))]


@pytest.mark.parametrize("kind", ["time-windows", "open-time-prices", "activity-prices"])
def test_nudged_certificates(kind):
    assert_same_verdicts(nudged_claims(kind))


def two_jobs(*constraints):
    return schedcert.JobShopInstance([[{"Saw": 3, "Mill": 5}], [{"Oven": 2}]], constraints=list(constraints))


@pytest.mark.parametrize(("least", "is_refuted"), [(6, False), (7, True)])
def test_a_cycle_of_lags_must_ask_for_time(least, is_refuted):
    """The first job takes at most 5, and the second starts at most 1 after its end."""
    jobs = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}}
    lags = [jobs | {"max": 1}, jobs | {"min": least, "from": "start"}, jobs | {"max": 2}]
    cycle = {"kind": "lag-cycle", "points": [0, 2, 1]}
    assert refutations_of(two_jobs(*lags), "makespan", cycle) == (is_refuted,) * 2
    for points in ([], [0], [0, 1], [0, 3], [0, 1, 2], [-4, 2, 1]):
        assert refutations_of(two_jobs(*lags), "makespan", cycle | {"points": points}) == (False, False)
    pause = {"type": "closed", "machine": "Mill", "spans": [[1, 4]]}
    assert refutations_of(two_jobs(*lags, pause), "makespan", cycle) == (False, False)


@pytest.mark.parametrize(("most", "is_refuted"), [(2, True), (3, False)])
def test_a_limit_is_refuted_only_below_the_least_value(most, is_refuted):
    shop = two_jobs({"type": "at-most", "objective": "makespan", "value": most})
    windows = {"kind": "window-clash", "visits": [0, 1]}
    assert refutations_of(shop, "makespan", windows) == (is_refuted,) * 2
    shop = two_jobs({"type": "at-most", "objective": "weighted-completion", "value": most + 2})
    below = {"kind": "cap-below-bound", "cap": 0, "bound": {"kind": "time-windows", "visits": [0, 1]}}
    assert refutations_of(shop, "makespan", below) == (is_refuted,) * 2
    for change in ({"cap": -1}, {"cap": 1}, {"bound": {"kind": "zero"}}):
        assert refutations_of(shop, "makespan", below | change) == (False, False)


@pytest.mark.parametrize(("most", "is_refuted"), [(2, True), (3, False)])
def test_a_cycle_of_lags_counts_the_quickest_machine(most, is_refuted):
    jobs = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}}
    shop = two_jobs(jobs, jobs | {"max": most, "from": "start"})
    assert refutations_of(shop, "makespan", {"kind": "lag-cycle", "points": [0, 1, 2]}) == (is_refuted,) * 2


@pytest.mark.parametrize("row", [{"pools": [0]}, {"resource": 0}])
@pytest.mark.parametrize(("last", "is_refuted"), [(5, True), (6, False)])
def test_a_load_counts_only_the_work_within_its_span(row, last, is_refuted):
    """Each job is under way from 2 to 3 if it must end by 5."""
    crew = {"type": "resource", "name": "Crew", "capacity": 1, "demands": [[1], [1]]}
    limit = {"type": "at-most", "objective": "makespan", "value": last}
    clash = {"kind": "window-clash", "visits": [0, 1], "load": row | {"from": 2, "to": 3}}
    for count in (1, 2):
        shop = schedcert.JobShopInstance(
            [[{"Saw": 3}]] * count, due=[1] * count, constraints=[crew | {"demands": [[1]] * count}, limit]
        )
        assert refutations_of(shop, "makespan", clash) == (is_refuted and count == 2,) * 2
    fixed = {"type": "window", "job": 1, "latest_start": 0}
    alone = schedcert.JobShopInstance([[{"Saw": 5}]], due=[1], constraints=[crew | {"demands": [[1]]}, fixed])
    assert refutations_of(alone, "makespan", clash | {"visits": [0]}) == (False, False)


@pytest.mark.parametrize(
    "data",
    [
        # Only the first of a job's operations must start by its latest start.
        {
            "problem": "shop",
            "routing": "open",
            "times": [[1, 1]],
            "constraints": [
                {"type": "window", "job": 1, "latest_start": 0},
                {"type": "window", "job": 1, "stage": 2, "earliest_start": 1},
            ],
        },
        # Work of no length uses nothing.
        {"problem": "project", "resources": {"A": 1}, "jobs": [{"time": 0, "uses": {"A": 2}}, {"time": 1}]},
    ],
)
def test_windows_do_not_clash_where_there_is_a_schedule(data):
    clash = {"kind": "window-clash", "visits": [0, 1]}
    assert refutations_of(schedcert.read(data), "makespan", clash) == (False, False)


def test_work_of_no_length_may_end_just_as_its_machine_opens():
    rules = [{"type": "closed", "stage": 1, "spans": [[0, 2]]}, {"type": "no-wait"}]
    shop = schedcert.ShopInstance([[0, 1]], routing="permutation", constraints=rules)
    fields = {"kind": "open-time-prices", "visits": [], "parents": [1, -1], "grid": 1, "until": 5}
    for target, bound in ((2, 3), (3, 0)):
        certificate = fields | {"target": target, "prices": [0] * 8}
        assert bounds_of(shop, "makespan", certificate) == ((bound,), (bound,))


def test_prices_on_activities_need_no_sets_but_a_deadline_for_each():
    jobs = [{"time": 2, "uses": {"A": 1}}, {"time": 1, "uses": {"A": 1}, "weight": 0}]
    shop = schedcert.read({"problem": "project", "resources": {"A": 1}, "jobs": jobs})
    fields = {"kind": "activity-prices", "visits": [], "resources": [1], "budgets": [], "lags": []}
    for target, bound in ((2, 3), (3, 0)):
        certificate = fields | {"target": target, "edges": [0, target]}
        assert bounds_of(shop, "makespan", certificate) == ((bound,), (bound,))
        assert bounds_of(shop, "weighted-completion", certificate) == (None, None)


@pytest.mark.parametrize(("due", "late"), [(1, 1), (2, 0)])
def test_a_job_that_ends_on_its_due_date_is_on_time(due, late):
    shop = schedcert.JobShopInstance([[{"Saw": 2}]], due=[due])
    assert bounds_of(shop, "late-jobs", {"kind": "time-windows", "visits": [0]}) == ((late,), (late,))


@pytest.mark.parametrize(("target", "bound"), [(3, 4), (4, 0)])
def test_the_payments_must_be_more_than_the_worth(target, bound):
    shop = schedcert.JobShopInstance([[{"Saw": 2}], [{"Saw": 2}], [{"Oven": 1}]])
    fields = {"kind": "open-time-prices", "visits": [0, 1, 2], "parents": [-1] * 3, "grid": 1}
    fields |= {"target": target, "until": target, "prices": [1] * target + [0] * target}
    assert bounds_of(shop, "makespan", fields) == ((bound,), (bound,))


def test_a_lag_between_starts_orders_two_activities_only_if_it_does_in_every_mode():
    jobs = [{"modes": [{"time": 1}, {"time": 3}]}, {"time": 1}]
    for least, heaviest in ((2, 2), (3, 1)):
        lag = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}, "from": "start", "min": least}
        shop = schedcert.read({"problem": "project", "jobs": jobs, "constraints": [lag]})
        assert RunningSets(Windows(shop, {"visits": []}, None), []).heaviest([0, 1, 1], 0) == heaviest


def test_a_chain_of_lags_counts_the_quickest_mode_on_its_way():
    jobs = [{"time": 1}, {"modes": [{"time": 1}, {"time": 3}], "successors": [3]}, {"time": 1}]
    for least, heaviest in ((-2, 2), (-1, 1)):
        lag = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}, "min": least}
        shop = schedcert.read({"problem": "project", "jobs": jobs, "constraints": [lag]})
        assert RunningSets(Windows(shop, {"visits": []}, None), []).heaviest([1, 0, 0, 1], 0) == heaviest


def with_a_crew(time, capacity):
    crew = {"type": "resource", "name": "Crew", "capacity": capacity, "demands": [[capacity], [1]]}
    return schedcert.JobShopInstance([[{"Saw": time}], [{"Saw": 1}]], constraints=[crew])


@pytest.mark.parametrize(
    ("time", "capacity", "grid", "prices", "is_refused"),
    [
        (2**50, 1, 1, [1, 1, 1, 1], False),
        (2**50 + 1, 1, 1, [1, 1, 1, 1], True),
        (1, 1, 2**40, [2**21 - 1] * 2 + [0, 0], False),
        (1, 1, 2**40, [2**21] * 2 + [0, 0], True),
        (1, 2**30, 1, [0, 0, 2**30, 2**30 - 1], False),
        (1, 2**30, 1, [0, 0, 2**30, 2**30], True),
    ],
)
def test_times_and_prices_that_would_overflow_are_refused(time, capacity, grid, prices, is_refused):
    fields = {"kind": "open-time-prices", "visits": [], "parents": [-1, -1], "scale": 1}
    fields |= {"grid": grid, "until": 2 * grid, "prices": prices}
    ours, plain = bounds_of(with_a_crew(time, capacity), "weighted-completion", fields)
    assert ours == plain
    assert (ours is None) == is_refused


@pytest.mark.parametrize(
    ("capacity", "sizing", "is_refused"),
    [(2**40, 0, False), (2**40 + 1, 0, True), (1000, 1000, False), (1000, 1001, True)],
)
def test_sizes_that_would_overflow_are_refused(capacity, sizing, is_refused):
    jobs = [{"time": 1, "uses": {"A": 1, "B": 1}}]
    shop = schedcert.read({"problem": "project", "resources": {"A": capacity, "B": 1}, "jobs": jobs})
    fields = {"kind": "activity-prices", "visits": [], "target": 2, "edges": [0, 2], "resources": [0, 0]}
    fields |= {"budgets": [], "lags": [], "sets": {"prices": [1], "heaviest": [0], "sizing": [sizing, 0]}}
    assert our_bound(shop, "makespan", fields) == (None if is_refused else (0,))
