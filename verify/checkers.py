"""The way in to each problem's checkers.

A problem's package has `evaluate(instance, objective, schedule)`, and two tables from a certificate's kind to
its checker: in `BOUNDS` a checker returns the bound, and in `REFUTATIONS` the reason in words.
"""

from fractions import Fraction
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.bound import Certificate, Score
from schedcert.instances.errors import shown
from schedcert.instances.problems import part
from schedcert.instances.schedule import Schedule
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import field, require

# No objective is ever negative, so this certificate needs no content.
ZERO: Certificate = {"kind": "zero"}


def _package(instance: Instance) -> Any:
    return part(instance.problem, "verify.{}")


def _checker(table: dict[str, Any], certificate: Any) -> Any:
    kind = field(certificate, "kind")
    require(isinstance(kind, str) and kind in table, f"no checker for the kind {shown(kind)} applies here")
    return table[kind]


def evaluate(instance: Instance, objective: str, schedule: Schedule) -> Evaluation:
    """A schedule's exact value, and every rule that it breaks."""
    return _package(instance).evaluate(instance, objective, schedule)


def derive_bound(instance: Instance, objective: str, certificate: Certificate) -> Score:
    """The lower bound that a certificate proves. Raises `CertificateError` if it proves none."""
    if field(certificate, "kind") == ZERO["kind"]:
        return (Fraction(0),)
    derived = _checker(_package(instance).BOUNDS, certificate)(instance, objective, certificate)
    score = derived if isinstance(derived, tuple) else (derived,)
    return tuple(max(Fraction(term), Fraction(0)) for term in score)


def explain_infeasibility(instance: Instance, certificate: Certificate) -> str:
    """Why the instance has no schedule. Raises `CertificateError` if the certificate does not show that."""
    return _checker(getattr(_package(instance), "REFUTATIONS", {}), certificate)(instance, certificate)
