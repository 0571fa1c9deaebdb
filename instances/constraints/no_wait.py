"""Each operation starts as the one before it ends, plus any transport."""

from dataclasses import dataclass

from schedcert.instances.constraints.base import KeylessConstraint
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.features import NO_WAIT


@dataclass(frozen=True, eq=False)
class NoWait(KeylessConstraint):
    type = "no-wait"
    feature = NO_WAIT

    def words(self, naming: Naming) -> str:
        return "no job waits between its operations"

    def add_to(self, rules: RulesBuilder) -> None:
        rules.no_wait = True
