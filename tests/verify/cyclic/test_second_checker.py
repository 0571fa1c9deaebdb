"""The cyclic checkers against second ones, written plainly from the same mathematics.

A slip that shows above the optimum only once in thousands of instances shows here at once, as a difference.
"""

import random
from fractions import Fraction
from functools import cache
from itertools import pairwise

import pytest

from schedcert.verify.checkers import derive_bound
from schedcert.verify.cyclic import cheapest, precedences
from schedcert.verify.fields import CertificateError
from soak.alterations import Truth
from soak.cases import random_case
from soak.forgeries import forgeries
from soak.oracles import convex_stretches, curve_at

PARTS = 6


def arcs_of(case):
    width = len(case.waits)
    runs = range(width, width * len(case.cycles))
    return [(at - at % width - width + other, at) for at in runs for other in case.waits[at % width]]


def deciding_windows(runs, arcs):
    def forwards(starts):
        for first, second in arcs:
            starts[second] = max(starts[second], starts[first] + runs[first].p)
        return starts

    def backwards(starts):
        for first, second in reversed(arcs):
            starts[first] = min(starts[first], starts[second] - runs[first].p)
        return starts

    earliest, latest = forwards([run.earliest for run in runs]), backwards([run.latest for run in runs])
    high = forwards([max(earliest[at], min(run.window_start, latest[at])) for at, run in enumerate(runs)])
    on_time = [max(run.window_end - run.p, earliest[at]) for at, run in enumerate(runs)]
    return backwards(list(map(min, high, on_time))), high


def least_priced(run, weight, rate):
    """The least is at an end or where two lines of a stretch meet."""
    starts = {run.earliest, run.latest}
    for low, _, lines in convex_stretches(run):
        starts |= {low, *((b - d) / (c - a) for (a, b), (c, d) in pairwise(lines) if a != c)}
    sides = ((run.window_start - start, start + run.p - run.window_end, start) for start in starts)
    return min(
        weight * max(curve_at(run.early, early), curve_at(run.late, late)) + rate * start
        for early, late, start in sides
    )


def precedence_prices(case, proof):
    runs, width = [run for cycle in case.cycles for run in cycle], len(case.waits)
    pairs = list(zip(proof["earlier"], proof["later"], strict=True))
    weights = proof.get("weights", [1] * len(runs))
    if not any(weights) or not set(pairs) <= set(arcs_of(case)):
        return None
    rates, total = [0] * len(runs), 0
    for (first, second), count in zip(pairs, proof["prices"], strict=True):
        price = count * Fraction(proof["price_unit"])
        rates[first] += price
        rates[second] -= price
        total += price * runs[first].p
    for run, low, high, *prices in zip(
        runs, *deciding_windows(runs, arcs_of(case)), weights, rates, strict=True
    ):
        total += least_priced(run._replace(earliest=low, latest=high), *prices)
    rows = [weights[at : at + width] for at in range(0, len(runs), width)]
    norms = max(weights), sum(weights), max(map(sum, rows)), sum(map(max, rows))
    return max(0, total / Fraction(norms[("total", "max", "cycle-max", "worst-cycle").index(case.objective)]))


def chain(case, proof):
    runs = [run for cycle in case.cycles for run in cycle]
    if not set(pairwise(proof["runs"])) <= set(arcs_of(case)):
        return None
    first, last = runs[proof["runs"][0]], runs[proof["runs"][-1]]
    length = sum(runs[at].p for at in proof["runs"])
    both = first._replace(p=length, latest=last.latest - length + last.p)
    return least_priced(both._replace(window_end=last.window_end, late=last.late), 1, 0)


SECOND = {"precedence-prices": precedence_prices, "chain": chain}


def with_long_curves(case, draw):
    def curve():
        points = [(0, 0)]
        for _ in range(draw.randint(1, 9)):
            points.append((points[-1][0] + draw.randint(1, 2), points[-1][1] + draw.randint(0, 6)))
        return points

    def widened(run):
        window = {"window_start": run.window_start + 4, "window_end": run.window_end - 4}
        return run._replace(
            earliest=run.earliest - 6, latest=run.latest + 6, early=curve(), late=curve(), **window
        )

    return type(case)(case.objective, [list(map(widened, row)) for row in case.cycles], case.waits, case.step)


@cache
def cyclic_proofs(part):
    draw, found = random.Random(part), []
    for seed in range(part, 180, PARTS):
        case = random_case("cyclic", seed, times=draw.choice(["small", "small", "zeros", "to 1e12"]))[1]
        if case.optimum() is not None:
            case = with_long_curves(case, draw) if draw.random() < 0.5 else case
            truth = Truth(case, case.instance(), None)
            proofs = [proof for _ in range(2) for proof in forgeries(truth, draw) if proof["kind"] in SECOND]
            found += [(truth, proof, SECOND[proof["kind"]](case, proof)) for proof in proofs]
    return found


def derived_or_none(instance, objective, proof):
    try:
        return derive_bound(instance, objective, proof)[-1]
    except CertificateError:
        return None


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("kind", SECOND)
def test_cyclic_bounds(kind, part):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(precedences, "_known_windows", {})
        patch.setattr(cheapest, "POINTS_AT_ONCE", 16 if part == 0 else cheapest.POINTS_AT_ONCE)
        for (case, instance, _), proof, expected in cyclic_proofs(part):
            if proof["kind"] == kind:
                found = derived_or_none(instance, case.objective, proof)
                assert (found is None) == (expected is None)
                # A very long denominator is rounded down.
                assert found is None or 0 <= expected - found / case.step <= expected / 10**20
