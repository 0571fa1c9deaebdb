"""The way in to each problem's checkers."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from schedcert.instances.base import Instance
from schedcert.instances.bound import Certificate, Score
from schedcert.instances.errors import shown
from schedcert.instances.features import SHOP_FEATURES, BoundSupport
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.schedule import Schedule
from schedcert.numeric.late_imports import loaded
from schedcert.verify.declared import CertificateChecker, ProblemCheckers
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import field, require

if TYPE_CHECKING:
    import schedcert.verify.cyclic
    import schedcert.verify.jobshop
    import schedcert.verify.project
    import schedcert.verify.shop
    import schedcert.verify.single
else:
    from schedcert.numeric.late_imports import schedcert

_BY_PROBLEM = {
    "cyclic": schedcert.verify.cyclic.CHECKERS,
    "single": schedcert.verify.single.CHECKERS,
    "shop": schedcert.verify.shop.CHECKERS,
    "jobshop": schedcert.verify.jobshop.CHECKERS,
    "project": schedcert.verify.project.CHECKERS,
}

# No objective is ever negative, so this certificate needs no content.
ZERO: Certificate = {"kind": "zero"}
_ZERO_CHECKER = CertificateChecker(
    lambda *_: Fraction(0), BoundSupport(SHOP_FEATURES), takes_machine_time=True
)


def checkers_of(problem: str) -> ProblemCheckers:
    return loaded(_BY_PROBLEM[problem])


def _checker(table: Mapping[str, CertificateChecker], certificate: Any) -> CertificateChecker:
    kind = field(certificate, "kind")
    require(isinstance(kind, str) and kind in table, f"no checker for the kind {shown(kind)} applies here")
    return table[kind]


def evaluate(instance: Instance, objective: str, schedule: Schedule) -> Evaluation:
    """A schedule's exact value, and every rule that it breaks."""
    checkers = checkers_of(instance.problem)
    checkers.schedule_support.require(instance, "the checker of schedules")
    return checkers.evaluate(instance, objective, schedule)


def derive_bound(instance: Instance, objective: str, certificate: Certificate) -> Score:
    """The lower bound that a certificate proves. Raises `CertificateError` if it proves none."""
    table = {ZERO["kind"]: _ZERO_CHECKER, **checkers_of(instance.problem).bounds}
    checker = _checker(table, certificate)
    is_suited = checker.takes_machine_time or objective not in MACHINE_OBJECTIVES
    require(is_suited, f"this kind of certificate says nothing of the objective {objective}")
    derived = checker(instance, objective, certificate)
    score = derived if isinstance(derived, tuple) else (derived,)
    return tuple(max(Fraction(term), Fraction(0)) for term in score)


def explain_infeasibility(instance: Instance, certificate: Certificate) -> str:
    """Why the instance has no schedule. Raises `CertificateError` if the certificate does not show that."""
    table = checkers_of(instance.problem).refutations
    return _checker(table, certificate)(instance, certificate)
