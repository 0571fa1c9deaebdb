"""Small single-machine instances, and their optima by brute force in fractions."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st

from schedcert.instances.single import SingleInstance

OBJECTIVES = SingleInstance.objectives[:6]


def example():
    """Table 1 of Chachan's paper."""
    return SingleInstance(
        [3, 9, 8, 8, 6, 1, 7, 9, 5, 10], [15, 9, 14, 29, 32, 9, 5, 1, 5, 1], [4, 8, 5, 6, 3, 3, 2, 4, 1, 9]
    )


@st.composite
def instances(draw, most=6, steps=("1", "1", "0.5", "0.1")):
    """With decimals, zero weights, ties, and due dates outside the horizon."""
    count = draw(st.integers(1, most))
    time, weight = (Decimal(draw(st.sampled_from(steps))) for _ in range(2))

    def column(least, greatest, step):
        return [step * draw(st.integers(least, greatest)) for _ in range(count)]

    return SingleInstance(
        column(1, 7, time), column(-2, 5 * count, time), column(0, 5, weight), column(0, 5, weight)
    )


def score(jobs, objective):
    now, rows = Fraction(0), []
    for p, d, w, h in jobs:
        now += p
        rows.append((w * now, w * max(now - d, 0), h * max(d - now, 0), w * (now > d)))
    completion, tardiness, earliness, late = zip(*rows, strict=True)
    three = (sum(completion), max(tardiness), max(earliness))
    return {
        "composite": (sum(three),),
        "lex": three,
        "weighted-tardiness": (sum(tardiness),),
        "late-jobs": (sum(late),),
        "earliness-tardiness": (sum(tardiness) + sum(earliness),),
        "weighted-completion": (sum(completion),),
    }[objective]


def all_scores(instance, objective):
    jobs = list(zip(instance.p, instance.d, instance.w, instance.h, strict=True))
    return {score(order, objective) for order in permutations(jobs)}


def optimum(instance, objective):
    return min(all_scores(instance, objective))


def result_score(result):
    return (
        tuple(term.value for term in result.terms) if result.objective_name == "lex" else (result.objective,)
    )


def random_instance(jobs, seed, longest=20, heaviest=10):
    """Due dates over the first two thirds of the horizon."""
    draw = random.Random(seed).randint
    p = [draw(1, longest) for _ in range(jobs)]
    w, h = ([draw(1, heaviest) for _ in p] for _ in range(2))
    return SingleInstance(p, [draw(0, 2 * sum(p) // 3) for _ in p], w, h)


def tied_instance(jobs, seed):
    """Every job has the same w/p, so under lex the last term is left to decide much."""
    draw = random.Random(seed).randint
    p = [draw(1, 9) for _ in range(jobs)]
    return SingleInstance(p, [draw(sum(p) // 3, sum(p)) for _ in p], p, [draw(1, 9) for _ in p])
