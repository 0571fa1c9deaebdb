"""The single machine's checkers against second ones, which list what the first ones pass over."""

import random
from bisect import bisect_left
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, groupby, pairwise
from math import ceil, inf
from typing import NamedTuple

import pytest

from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from schedcert.verify.single.graph import Graph
from schedcert.verify.single.paths import _Replay
from schedcert.verify.single.relaxed import relaxed
from soak.alterations import truths
from soak.cases import SingleCase
from soak.forgeries import forgeries

PARTS, ONE = 8, Fraction(1)
in_parts = pytest.mark.parametrize("part", range(PARTS))


def derived_or_none(instance, objective, proof):
    try:
        return derive_bound(instance, objective, proof)
    except CertificateError:
        return None


def jobs_of(instance):
    columns = (instance.durations, instance.due_dates, instance.weights, instance.earliness_weights)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def blocks_of(jobs, order):
    return [list(block) for _, block in groupby(order, lambda job: Fraction(jobs[job][2], jobs[job][0]))]


def three_terms(jobs, proof, blocks):
    ends = dict(zip(proof["order"], accumulate(jobs[job][0] for job in proof["order"]), strict=True))
    opens = {job: ends[block[0]] - jobs[block[0]][0] for block in blocks for job in block}
    closes = {job: ends[block[-1]] for block in blocks for job in block}
    tardy, early = ([jobs[job] for job in proof[side]] for side in ("tardy", "early"))
    last = min((opens[job] for job in proof["tardy"]), default=0) + sum(job[0] for job in tardy)
    first = max((closes[job] for job in proof["early"]), default=0) - sum(job[0] for job in early)
    return (
        sum(jobs[job][2] * end for job, end in ends.items()),
        max(0, min((w * (last - d) for _, d, w, _ in tardy), default=0)),
        max(0, min((h * (d - p - first) for p, d, _, h in early), default=0)),
    )


def terms(jobs, objective, proof):
    if objective == "lex":
        return three_terms(jobs, proof, blocks_of(jobs, proof["order"]))
    return (sum(three_terms(jobs, proof, [proof["order"]])),) if objective == "composite" else None


def slopes(jobs, objective, proof):
    tardy, early, scale = proof["tardy"], proof["early"], proof["scale"]
    allowed = {
        "composite": max(sum(tardy), sum(early)) <= scale,
        "earliness-tardiness": True,
        "weighted-tardiness": not any(early),
        "weighted-completion": not any(tardy + early),
    }
    total = end = 0
    for job in proof["order"]:
        p, d, w, h = jobs[job]
        end += p
        total += Fraction((tardy[job] * w - early[job] * h) * (end - d), scale)
        total += w * end * (objective in ("composite", "weighted-completion"))
    return (max(0, ceil(total)),) if allowed.get(objective) else None


def time_prices(jobs, objective, proof):
    if not objective.endswith("tardiness"):
        return None
    horizon, pieces = sum(job[0] for job in jobs), len(proof["prices"]) - 1
    knots = [
        (Fraction(at * horizon, pieces), Fraction(y, proof["scale"])) for at, y in enumerate(proof["prices"])
    ]
    total = -sum((right - left) * (low + high) / 2 for (left, low), (right, high) in pairwise(knots))
    for p, d, w, h in jobs:
        between = [(d, y + (z - y) * (d - a) / (b - a)) for (a, y), (b, z) in pairwise(knots) if a <= d <= b]
        early = h * (objective == "earliness-tardiness")
        least = min((w if t > d else -early) * (t - d + ONE * p / 2) + p * y for t, y in knots + between)
        grain = Fraction(1, 2 * pieces * proof["scale"])
        total += least // grain * grain
    return (max(0, ceil(total)),)


SECOND = {"terms": terms, "slopes": slopes, "time-prices": time_prices}


@cache
def sorted_proofs(kind, part):
    draw, found = random.Random(part), []
    for truth in truths("single", 200)[part::PARTS] * 3:
        proof = next(proof for proof in forgeries(truth, draw) if proof["kind"] == kind)
        score = SECOND[kind](jobs_of(truth.instance), truth.case.objective, proof)
        unit = truth.instance.unit * truth.instance.weight_unit
        found.append((truth, proof, score and tuple(term * unit for term in score)))
    return found


@in_parts
@pytest.mark.parametrize("kind", SECOND)
def test_bounds_that_need_no_search(kind, part):
    for (case, instance, _), proof, expected in sorted_proofs(kind, part):
        assert derived_or_none(instance, case.objective, proof) == expected


@cache
def late_job_proofs(part):
    draw, found = random.Random(part), []
    for _ in range(25):
        time, weight, scale, price = (draw.choice([4, 4, 4, 2**20, 2**31, 2**40, 2**57]) for _ in range(4))
        jobs = [
            (draw.randint(1, time), draw.randint(0, 3 * time), draw.randint(1, weight), 0) for _ in range(5)
        ]
        case = SingleCase("late-jobs", jobs, ONE, ONE)
        prices = sorted((draw.choice([0, draw.randint(0, 16 * price)]) for _ in jobs), reverse=True)
        proof = {"kind": "on-time", "scale": draw.randint(1, 16 * scale), "prices": prices}
        found.append((case.instance(), proof, case.optimum()[0]))
    return found


@in_parts
def test_on_time_sets_prove_the_optimum_and_no_more_at_any_prices(part):
    for instance, proof, least in late_job_proofs(part):
        bound = least // instance.weight_unit
        assert derived_or_none(instance, "late-jobs", proof | {"bound": bound + 1}) is None
        assert not least or derived_or_none(instance, "late-jobs", proof | {"bound": bound}) == (least,)


class Job(NamedTuple):
    p: int
    tardy_after: int
    early_before: int
    # The weights of its end, tardiness and earliness in the sum, and then in the two maxima.
    weights: tuple

    def costs(self, end):
        amounts = (end, *(max(0, end - self.tardy_after), max(0, self.early_before - end)) * 2)
        *parts, tardy, early = (a * b for a, b in zip(amounts, self.weights, strict=True))
        return sum(parts), tardy, early


def relaxed_jobs(jobs, objective, proof, bound):
    if objective == "lex":
        blocks = blocks_of(jobs, proof["terms"]["order"])
        most = three_terms(jobs, proof["terms"], blocks)[1]
        start = sum(jobs[job][0] for block in blocks[: proof["block"]] for job in block)
        block = [jobs[job] for job in blocks[proof["block"]]]
        rows = [
            Job(p, d - start + most // w if w else 10**6, max(0, d - start), (0, 0, 0, bound, h))
            for p, d, w, h in block
        ]
        return rows, (0, 0)
    grid, rows = proof["grid"], []
    for p, d, w, h in jobs:
        w, h = w // proof["weight_grid"], h // proof["weight_grid"]
        weights = {"composite": (w, 0, 0, w, h), "weighted-tardiness": (0, w, 0, 0, 0)}
        early = (d - sum(job[0] % grid for job in jobs)) // grid
        rows += [Job(p // grid, -(-d // grid), early, weights.get(objective, (0, w, h, 0, 0)))] * (p >= grid)
    given = proof.get("terms")
    return rows, three_terms(jobs, given, [given["order"]])[1:] if given else (0, 0)


@cache
def walks(lengths):
    """Every way to fill the horizon with jobs, repeated or not, that end at sums of distinct jobs."""
    times = {sum(some) for count in range(len(lengths) + 1) for some in combinations(lengths, count)}
    found = {0: [()]}
    for end in sorted(times)[1:]:
        found[end] = [(*walk, (job, end)) for job, p in enumerate(lengths) for walk in found.get(end - p, ())]
    return found[max(times)]


def better_swapped(jobs, floors, one, other):
    (i, middle), (j, end) = one, other
    old = jobs[i].costs(middle), jobs[j].costs(end)
    new = jobs[i].costs(end), jobs[j].costs(end - jobs[i].p)
    rise = new[0][0] + new[1][0] - old[0][0] - old[1][0]
    for at in (1, 2):
        rise += max(0, max(each[at] for each in new) - max(floors[at - 1], old[0][at], old[1][at]))
    return i == j or (rise, jobs[j].early_before, j) < (0, jobs[i].early_before, i)


def closes(jobs, ranges, steps, bound, scale):
    """For steps that use one set of prices, the last step being one that does."""
    floors, priced = (ranges["tardiness"][0], ranges["earliness"][0]), steps[-1]

    @cache
    def paid(job, end):
        part, *maxima = jobs[job].costs(end)
        low, high = ranges.get(job, (0, inf))
        if not low <= end <= high or maxima[0] > ranges["tardiness"][1] or maxima[1] > ranges["earliness"][1]:
            return inf
        shares = (priced["tardy"][job], priced["early"][job])
        above = sum(share * max(0, a - b) for share, a, b in zip(shares, maxima, floors, strict=True))
        return scale * part + above - priced["prices"][job]

    swapped = cache(lambda one, other: better_swapped(jobs, floors, one, other))
    once = [step["job"] for step in steps if step["step"] == "once"]
    return sum(floors) >= bound or not any(
        sum(paid(*vertex) for vertex in walk) + sum(priced["prices"]) <= scale * (bound - 1 - sum(floors))
        and not ({"step": "pairs"} in steps and any(swapped(*pair) for pair in pairwise(walk)))
        and all([job for job, _ in walk].count(chosen) == 1 for chosen in once)
        for walk in walks(tuple(job.p for job in jobs))
    )


def paths_hold(jobs, objective, proof, bound):
    rows, floors = relaxed_jobs(jobs, objective, proof, bound)
    whole = {"tardiness": (floors[0], bound - 1), "earliness": (floors[1], bound - 1)}
    root, *leaves = proof["branches"]
    on, at = root["split"].get("job", root["split"]["on"]), root["split"]["at"]
    low, high = whole.get(on, (0, inf))
    halves = zip(((low, min(at, high)), (max(at + 1, low), high)), leaves, strict=True)
    return all(
        closes(rows, whole | {on: half}, leaf["steps"], bound, proof["scale"]) for half, leaf in halves
    )


def random_paths(draw):
    objective = draw.choice(["composite", "composite", "lex", "weighted-tardiness", "earliness-tardiness"])
    grid, weight_grid = (1, 1) if objective == "lex" else draw.choice([(1, 1), (1, 1), (2, 1), (3, 2)])
    p = [draw.randint(2 * grid, 4 * grid) for _ in range(draw.randint(2, 4))] + [1] * (grid > 1)
    w = [each * draw.choice([0, 1, 1, 1, 1]) if objective == "lex" else draw.randint(0, 4) for each in p]
    due = [draw.choice([sum(p) // 2, draw.randint(-1, sum(p) + 3)]) for _ in p]
    instance = SingleCase(
        objective, [(*job, draw.randint(0, 5)) for job in zip(p, due, w, strict=True)], ONE, ONE
    ).instance()
    jobs, scale = jobs_of(instance), draw.randint(1, 3)
    proof = {"kind": "paths", "scale": scale, "grid": min(grid, max(jobs)[0]), "weight_grid": weight_grid}
    order = sorted(range(len(p)), key=lambda job: Fraction(-w[job], p[job]))
    if objective == "lex" or (objective == "composite" and grid == 1 and draw.random() < 0.5):
        proof["terms"] = {
            "order": order,
            **{side: draw.sample(order, draw.randint(1, len(p))) for side in ("tardy", "early")},
        }
        proof["block"] = draw.randrange(len(blocks_of(jobs, order)))
    count = len(relaxed_jobs(jobs, objective, proof, 1)[0])

    def leaf():
        shared = {side: draw.choices(range(count), k=scale) for side in ("tardy", "early")}
        priced = {side: [chosen.count(job) for job in range(count)] for side, chosen in shared.items()}
        priced |= {"step": "prices", "prices": [draw.randint(-2, 6) for _ in range(count)]}
        once = [{"step": "once", "job": job} for job in draw.sample(range(count), draw.randint(0, count))]
        pairs = [{"step": "pairs"}]
        return {"steps": [*draw.choice([[], pairs + once, [priced, *pairs, *once, *pairs]]), priced]}

    split = draw.choice(
        [{"on": "tardiness"}, {"on": "earliness"}, {"on": "end", "job": draw.randrange(count)}]
    )
    branches = [{"steps": [], "split": split | {"at": draw.randint(0, 9)}}, leaf(), leaf()]
    return instance, objective, proof | {"branches": branches}


@cache
def path_proofs(part):
    """Each with a bound that it proves, and one more than which it does not."""
    draw, found = random.Random(part), []
    for instance, objective, proof in (random_paths(draw) for _ in range(30)):
        jobs = jobs_of(instance)
        fails = bisect_left(range(256), True, key=lambda bound: not paths_hold(jobs, objective, proof, bound))
        found += [(instance, objective, proof, fails - 1)] * (fails < 256)
    return found


@in_parts
def test_paths_prove_just_what_a_list_of_every_walk_does(part):
    for instance, objective, proof, bound in path_proofs(part):
        unit = instance.unit * instance.weight_unit * proof["grid"] * proof["weight_grid"]
        assert derive_bound(instance, objective, proof | {"bound": bound})[-1] == bound * unit
        with pytest.raises(CertificateError, match="may still hold"):
            derive_bound(instance, objective, proof | {"bound": bound + 1})


@cache
def kept_pairs(part):
    draw, found = random.Random(part), []
    for _ in range(12):
        jobs = [
            (draw.randint(2, 3), draw.randint(0, 11), draw.randint(0, 3), draw.randint(0, 5))
            for _ in range(4)
        ]
        instance, floors = SingleCase("composite", jobs, ONE, ONE).instance(), draw.sample([0, 0, 4, 30], 2)
        rows = relaxed_jobs(jobs_of(instance), "composite", {"grid": 1, "weight_grid": 1}, 1)[0]
        pairs = {pair for walk in walks(tuple(job.p for job in rows)) for pair in pairwise(walk)}
        found.append(
            (instance, floors, pairs, {pair for pair in pairs if not better_swapped(rows, floors, *pair)})
        )
    return found


@in_parts
def test_a_pair_is_dropped_only_if_it_is_better_swapped(part):
    for instance, floors, pairs, expected in kept_pairs(part):
        replay = _Replay(relaxed(instance, "composite", {"grid": 1, "weight_grid": 1}, 99), 99, 1)
        replay.ranges[-2:, 0] = floors
        graph = replay.after(
            Graph.complete(replay.jobs[:-1, 0], replay.times), replay.ranges, {"step": "pairs"}
        )
        vertices = list(zip(graph.job.tolist(), graph.end.tolist(), strict=True))
        kept = {(vertices[tail], vertices[head]) for tail, head in zip(graph.tails, graph.heads, strict=True)}
        assert kept & pairs == expected
