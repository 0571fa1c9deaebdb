"""The entries of the tables of checkers: each checker with the features that it takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.features import CONSTRAINT_FEATURES, BoundSupport, Support
from schedcert.instances.schedule import Schedule
from schedcert.verify.evaluation import Evaluation
from schedcert.verify.fields import CertificateError


@dataclass(frozen=True)
class CertificateChecker:
    """The checker of one kind of certificate. It is never shown an instance that it has not declared."""

    check: Callable[..., Any]
    support: BoundSupport
    # What a refusal adds.
    advice: str = ""
    # Whether it bounds the `MACHINE_OBJECTIVES` too.
    takes_machine_time: bool = False

    @property
    def drops_constraints(self) -> bool:
        """A kind that knows no constraint is checked against the instance without them all."""
        return self.support.handles.isdisjoint(CONSTRAINT_FEATURES)

    def __call__(self, instance: Instance, *arguments: Any) -> Any:
        if self.drops_constraints:
            instance = instance.unconstrained
        try:
            self.support.require(instance, "this kind of certificate", advice=self.advice)
        except InputError as refusal:
            raise CertificateError(str(refusal)) from None
        return self.check(instance, *arguments)


# By kind of certificate.
Checkers = dict[str, CertificateChecker]


@dataclass(frozen=True)
class ProblemCheckers:
    """All the checkers of one problem.

    Attributes
    ----------
    evaluate, schedule_support
        The checker of schedules, and the features whose rules it knows.
    bounds
        Each takes an instance, an objective and a certificate, and returns the bound.
    refutations
        Each takes an instance and a certificate, and returns in words why there is no schedule.
    """

    evaluate: Callable[[Any, str, Schedule], Evaluation]
    schedule_support: Support
    bounds: Mapping[str, CertificateChecker]
    refutations: Mapping[str, CertificateChecker] = field(default_factory=dict)
