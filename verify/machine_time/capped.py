"""A destructive bound: under a limit on the objective, the instance has no schedule."""

from collections.abc import Collection
from fractions import Fraction

from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.errors import InputError, shown
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.verify.declared import Checkers
from schedcert.verify.fields import CertificateError, field, integer, require


def capped_bound(refutations: Checkers, shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Some best schedule's value is a whole multiple of the objective's unit."""
    unit = shop.unit_of(objective)
    is_machine_time = objective in MACHINE_OBJECTIVES
    ceiling = shop.operations.horizon if is_machine_time else shop.goal(objective).ceiling(shop.horizon)
    target = integer(certificate, "refuted", 0, ceiling)
    refutation = field(certificate, "refutation")
    kind = field(refutation, "kind")
    require(isinstance(kind, str) and kind in refutations, f"the kind {shown(kind)} is no refutation")
    try:
        refutations[kind](shop.capped({objective: target * unit}), refutation)
    except InputError as refusal:
        raise CertificateError(str(refusal)) from None
    return (target + 1) * unit


def least_limit(shop: Workshop, objective: str) -> int | None:
    """The lowest `at-most` on one of the `MACHINE_OBJECTIVES`, in the instance's unit."""
    limits = (each for each in shop.listed_constraints if isinstance(each, AtMost))
    return min((each.value // shop.unit for each in limits if each.objective == objective), default=None)


def limits_in_words(shop: Workshop, objectives: Collection[str]) -> str:
    """'. This follows from constraint 1 ...', or nothing if there is no limit on any of them."""
    limits = (each for each in shop.listed_constraints if isinstance(each, AtMost))
    named = [each.described(shop.naming) for each in limits if each.objective in objectives]
    return f". This follows from {'; '.join(named)}" if named else ""
