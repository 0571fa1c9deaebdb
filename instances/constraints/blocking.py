"""There is no room between machines, so a job that has to wait blocks the one that it is on."""

from dataclasses import dataclass

from schedcert.instances.constraints.base import KeylessConstraint
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.features import BLOCKING


@dataclass(frozen=True, eq=False)
class Blocking(KeylessConstraint):
    type = "blocking"
    feature = BLOCKING

    def words(self, naming: Naming) -> str:
        return "a job stays on its machine until it leaves for its next operation"

    def add_to(self, rules: RulesBuilder) -> None:
        rules.blocking = True
