"""Checkers for the single machine. docs/certificates-single.md describes the certificates."""

from collections.abc import Callable
from typing import Any

from schedcert.instances.schedule import Schedule
from schedcert.instances.single import SingleInstance
from schedcert.instances.workshop import OBJECTIVES
from schedcert.verify import operations, permutation
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import Checkers, require, require_objective, when_needed
from schedcert.verify.operations import schedule as with_idle_time
from schedcert.verify.single import schedules
from schedcert.verify.single.on_time import on_time_bound
from schedcert.verify.single.slopes import slopes_bound
from schedcert.verify.single.terms import terms_bound
from schedcert.verify.single.time_prices import time_price_bound

__all__ = ["BOUNDS", "evaluate"]

Checker = Callable[[SingleInstance, str, Any], Any]


def evaluate(instance: SingleInstance, objective: str, schedule: Schedule) -> Evaluation:
    rules = schedules if instance.is_never_idle(objective) else with_idle_time
    return rules.evaluate(instance, objective, schedule)


def _never_idle(checker: Checker) -> Checker:
    def guarded(instance: SingleInstance, objective: str, certificate: Any) -> Any:
        require(
            instance.is_never_idle(objective), "this kind of certificate is for a machine that is never idle"
        )
        return checker(instance, objective, certificate)

    return guarded


def _for_five_objectives(checker: Checker) -> Checker:
    def guarded(instance: SingleInstance, objective: str, certificate: Any) -> Any:
        require_objective(objective, *OBJECTIVES)
        return checker(instance, objective, certificate)

    return guarded


BOUNDS: Checkers = {
    "terms": _never_idle(terms_bound),
    "slopes": _never_idle(slopes_bound),
    "paths": _never_idle(when_needed("single.paths:paths_bound")),
    "tails": _never_idle(when_needed("single.tails:tails_bound")),
    "on-time": _never_idle(on_time_bound),
    "time-prices": _never_idle(time_price_bound),
    **{kind: _for_five_objectives(each) for kind, each in (operations.BOUNDS | permutation.BOUNDS).items()},
}
