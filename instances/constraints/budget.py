"""What all the modes that a project chooses may use together. It stands in the project's own `budgets`."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from schedcert.instances.base import Name
from schedcert.instances.constraints.base import Constraint
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.features import BUDGETS
from schedcert.numeric.numbers import text


@dataclass(frozen=True, eq=False)
class Budget(Constraint):
    """`costs` holds those above 0, by job and mode."""

    type = "budget"
    feature = BUDGETS

    name: Name
    most: Fraction
    costs: Mapping[tuple[int, int], Fraction]

    def words(self, naming: Naming) -> str:
        return f"all jobs together use at most {text(self.most)} of {self.name}"

    def add_to(self, rules: RulesBuilder) -> None:
        rules.add_budget(self.name, self.costs, self.most)
