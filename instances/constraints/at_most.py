"""A limit on an objective, which need not be the one that is minimised."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from schedcert.instances.constraints.base import ListedConstraint, signed_number
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import checked_keys, unknown
from schedcert.instances.features import OBJECTIVE_LIMITS, SETUP_LIMITS, WORKLOAD_LIMITS
from schedcert.instances.objectives import SHOP_OBJECTIVES, SPELLINGS, WORKLOADS
from schedcert.numeric.numbers import plain, text


@dataclass(frozen=True, eq=False)
class AtMost(ListedConstraint):
    type = "at-most"
    feature = OBJECTIVE_LIMITS

    objective: str
    value: Fraction

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> "AtMost":
        checked_keys(data, ("type", "objective", "value"))
        given = data["objective"]
        if not isinstance(given, str) or SPELLINGS.get(given, given) not in SHOP_OBJECTIVES:
            raise unknown("objective", given, SHOP_OBJECTIVES)
        return at_most(SPELLINGS.get(given, given), signed_number(data["value"], "value"))

    def to_json(self, naming: Naming) -> dict[str, Any]:
        return {"objective": self.objective, "value": plain(self.value)}

    def words(self, naming: Naming) -> str:
        return f"{self.objective} is at most {text(self.value)}"

    def add_to(self, rules: RulesBuilder) -> None:
        rules.add_cap(self.objective, self.value)


class WorkloadAtMost(AtMost):
    feature = WORKLOAD_LIMITS

    def add_to(self, rules: RulesBuilder) -> None:
        rules.add_workload_limit(self.objective, self.value)


class SetupAtMost(AtMost):
    feature = SETUP_LIMITS

    def add_to(self, rules: RulesBuilder) -> None:
        rules.add_setup_limit(self.value)


def at_most(objective: str, value: Fraction, number: int | None = None) -> AtMost:
    if objective in WORKLOADS:
        return WorkloadAtMost(objective, value, number=number)
    if objective == "total-setup":
        return SetupAtMost(objective, value, number=number)
    return AtMost(objective, value, number=number)
