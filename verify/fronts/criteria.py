"""The objectives of a front: their units, a schedule's values in them, and the proof of a bound on them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from schedcert.instances.base import Instance
from schedcert.instances.bound import Certificate
from schedcert.instances.errors import InputError, shown
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import TIGHT_OBJECTIVES, SingleInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, plain, text
from schedcert.verify.checkers import derive_bound, evaluate, explain_infeasibility
from schedcert.verify.fields import field, require
from schedcert.verify.fronts.geometry import NO_LIMIT, Vector
from schedcert.verify.fronts.job_sets import require_no_order
from schedcert.verify.single.smith import value_unit
from schedcert.verify.single.terms import least_terms

# Those of the single machine that is never idle.
THREE_CRITERIA = ("weighted completion", "max weighted tardiness", "max weighted earliness")


class FrontBound(NamedTuple):
    """No schedule is at most `limits`, which count in each objective's unit.

    The certificate shows that none keeps the limits. With an `objective`, it bounds that one above its
    limit, among the schedules that keep the others.
    """

    limits: Vector
    certificate: Certificate
    objective: str | None = None


class Criteria:
    """Two or three objectives of a shop. A `Vector` counts in their `units`."""

    def __init__(self, instance: Instance, names: Sequence[Any]) -> None:
        if not isinstance(instance, Workshop):
            raise InputError(f"a {instance.problem} instance has only one objective, and so no front")
        self.shop = instance
        self.names: tuple[str, ...] = tuple(names)
        self.single: SingleInstance | None = None
        if self.names == THREE_CRITERIA and isinstance(instance, SingleInstance) and instance.is_tight:
            self.single = instance
            self.units = (value_unit(instance),) * len(THREE_CRITERIA)
            return
        if len(names) not in (2, 3):
            raise InputError(f"a front has two or three objectives, not {len(names)}")
        self.names = tuple(instance.objective_named(name or "") for name in names)
        for name in self.names:
            if name in TIGHT_OBJECTIVES:
                raise InputError(f"a front cannot have the objective {name}, which gains from waiting")
            if self.names.count(name) > 1:
                raise InputError(f"the objective {name} is named twice")
        self.units = tuple(instance.unit_of(name) for name in self.names)

    def __len__(self) -> int:
        return len(self.names)

    def in_units(self, values: Sequence[Number | None]) -> Vector:
        pairs = zip(values, self.units, strict=True)
        return tuple(NO_LIMIT if value is None else plain(Fraction(value) / unit) for value, unit in pairs)

    def values_of(self, vector: Vector) -> tuple[Any, ...]:
        """In the user's units, with None for no limit."""
        pairs = zip(vector, self.units, strict=True)
        return tuple(None if count == NO_LIMIT else plain(count * unit) for count, unit in pairs)

    def in_words(self, vector: Vector) -> str:
        return f"({', '.join('any' if value is None else text(value) for value in self.values_of(vector))})"

    def evaluate(self, schedule: Schedule) -> tuple[Vector | None, tuple[str, ...]]:
        """Its values, unless some operation is missing or repeated, and the rules that it breaks."""
        evaluations = [
            evaluate(self.shop, name, schedule) for name in (("lex",) if self.single else self.names)
        ]
        messages = [violation.message for each in evaluations for violation in each.violations]
        values = [value for each in evaluations for value in each.score or ()]
        vector = self.in_units(values) if len(values) == len(self) else None
        return vector, tuple(dict.fromkeys(messages))

    def capped(self, limits: Vector, but: str | None = None) -> Workshop:
        """The shop with an `at-most` for each limit, in the order of the objectives."""
        pairs = zip(self.names, self.values_of(limits), strict=True)
        caps = {name: value for name, value in pairs if value is not None and name != but}
        return self.shop.capped(caps) if caps else self.shop

    def require_proven(self, bound: FrontBound) -> None:
        """Raises `CertificateError` unless the certificate shows that no schedule is at most the limits."""
        limits, certificate, objective = bound
        require(
            objective is None or objective in self.names, f"{shown(objective)} is not among the objectives"
        )
        if objective is not None:
            axis = self.names.index(objective)
            least = self._least(limits, axis, certificate)
            require(least > limits[axis], f"it bounds {objective} only by {text(least * self.units[axis])}")
        elif self.single:
            require(field(certificate, "kind") == "job-sets", "its kind must be 'job-sets'")
            require_no_order(self.single, limits)
        else:
            explain_infeasibility(self.capped(limits), certificate)

    def _least(self, limits: Vector, axis: int, certificate: Certificate) -> Number:
        if self.single:
            require(field(certificate, "kind") == "terms", "its kind must be 'terms'")
            return int(least_terms(self.single, certificate, in_blocks=False)[axis])
        objective = self.names[axis]
        return derive_bound(self.capped(limits, but=objective), objective, certificate)[0] / self.units[axis]
