"""Long refutations by clauses under constraints, and for projects."""

from functools import cached_property
from typing import Any

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.clauses.formulation import Formulation
from schedcert.models.rule_clauses import scope
from schedcert.models.rule_clauses.bound import horizon_below_best
from schedcert.models.rule_clauses.formulation import RuleFormulation
from schedcert.proving.clause_prover import ClauseProver, PartChecker
from schedcert.verify.rule_clauses.parts import KIND, RuleParts


class RuleClauseProver(ClauseProver):
    """The run must have a schedule, and `scope.may_prove` must hold."""

    kind = KIND

    @staticmethod
    def _formulated(run: WorkshopRun) -> tuple[Formulation[Any], PartChecker]:
        shop = run.instance
        formulation = RuleFormulation(shop.rules, shop.horizon, shop.goal(run.objective))
        return formulation, RuleParts(shop, run.objective, formulation.fields)

    @cached_property
    def _times_fit(self) -> bool:
        """How late the search's times are shows only once there is a value to beat."""
        run = self._run
        return scope.suits(run.instance.rules, horizon_below_best(run), run.instance.goal(run.objective))

    @property
    def is_finished(self) -> bool:
        return not self._times_fit or super().is_finished
