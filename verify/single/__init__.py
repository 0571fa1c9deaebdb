"""Checkers for the single machine. docs/certificates-single.md describes the certificates."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from schedcert.instances.bound import Certificate
from schedcert.instances.features import (
    CONSTRAINT_FEATURES,
    DUE_DATES,
    RELEASE_DATES,
    SETUP_LIMITS,
    SETUPS,
    WEIGHTS,
    BoundSupport,
    Support,
)
from schedcert.instances.objectives import SHOP_OBJECTIVES
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import SingleInstance
from schedcert.verify import operations, permutation, under_constraints
from schedcert.verify.declared import CertificateChecker, Checkers, ProblemCheckers
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import require, require_objective
from schedcert.verify.operations import schedule as with_idle_time
from schedcert.verify.single import schedules
from schedcert.verify.single.on_time import on_time_bound
from schedcert.verify.single.slopes import slopes_bound
from schedcert.verify.single.terms import terms_bound
from schedcert.verify.single.time_prices import time_price_bound

# These checkers are compiled, so they are imported on first use.
if TYPE_CHECKING:
    import schedcert.verify.single.paths
    import schedcert.verify.single.tails
else:
    from schedcert.numeric.late_imports import schedcert

_FOR_NEVER_IDLE = "is for a machine that is never idle"


def evaluate(instance: SingleInstance, objective: str, schedule: Schedule) -> Evaluation:
    rules = schedules if instance.is_never_idle(objective) else with_idle_time
    return rules.evaluate(instance, objective, schedule)


def _never_idle(check: Callable[[SingleInstance, str, Certificate], Any]) -> CertificateChecker:
    def guarded(instance: SingleInstance, objective: str, certificate: Certificate) -> Any:
        require(instance.is_never_idle(objective), f"this kind of certificate {_FOR_NEVER_IDLE}")
        return check(instance, objective, certificate)

    return CertificateChecker(guarded, BoundSupport({DUE_DATES, WEIGHTS}), advice=f"it {_FOR_NEVER_IDLE}")


def _for_shop_objectives(checker: CertificateChecker) -> CertificateChecker:
    """A shop's checker knows nothing of earliness."""

    def guarded(instance: SingleInstance, objective: str, certificate: Certificate) -> Any:
        require_objective(objective, *SHOP_OBJECTIVES)
        return checker.check(instance, objective, certificate)

    return replace(checker, check=guarded)


_SHOP_BOUNDS = operations.BOUNDS | permutation.BOUNDS | under_constraints.BOUNDS

BOUNDS: Checkers = {
    "terms": _never_idle(terms_bound),
    "slopes": _never_idle(slopes_bound),
    "paths": _never_idle(schedcert.verify.single.paths.paths_bound),
    "tails": _never_idle(schedcert.verify.single.tails.tails_bound),
    "on-time": _never_idle(on_time_bound),
    "time-prices": _never_idle(time_price_bound),
    **{kind: _for_shop_objectives(checker) for kind, checker in _SHOP_BOUNDS.items()},
}

CHECKERS: ProblemCheckers = ProblemCheckers(
    evaluate,
    Support({RELEASE_DATES, SETUPS, SETUP_LIMITS, DUE_DATES, WEIGHTS, *CONSTRAINT_FEATURES}),
    BOUNDS,
    under_constraints.REFUTATIONS,
)
