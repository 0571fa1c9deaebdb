"""One search by clauses for any schedule of a shop, which under its limits on objectives may have none."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.models.clauses.state import REFUTED, SATISFIED
from schedcert.models.rule_clauses import scope
from schedcert.models.rule_clauses.feasibility import settled


class Finding(NamedTuple):
    """At most one of the two is there."""

    schedule: Schedule | None = None
    refutation: Certificate | None = None


def suits(shop: Workshop) -> bool:
    return scope.suits(shop.rules, shop.horizon, None) and scope.is_worth_a_climb(shop.rules)


def trial(shop: Workshop, random: np.random.Generator, seconds: float) -> Generator[float, None, Finding]:
    """It yields the nominal seconds of each slice, and gives up after so many in all."""
    attempt = yield from settled(shop.rules, shop.horizon, random, seconds)
    if attempt.status == SATISFIED and (plan := attempt.plan()) is not None:
        return Finding(schedule=shop.schedule_of(plan))
    if attempt.status == REFUTED:
        return Finding(refutation=attempt.clash(list(range(len(shop.all_constraints)))))
    return Finding()


def until_settled(
    slices: Generator[float, None, Finding], is_settled: Callable[[], bool]
) -> Generator[float, None, Finding]:
    """A trial that is given up once another effort has settled its question."""
    while not is_settled():
        try:
            yield next(slices)
        except StopIteration as end:
            finding: Finding = end.value
            return finding
    return Finding()
