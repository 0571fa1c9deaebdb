"""Long refutations by clauses under constraints, and for projects."""

from typing import Any

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.clauses.formulation import Formulation
from schedcert.models.rule_clauses.formulation import RuleFormulation
from schedcert.proving.clause_prover import ClauseProver, PartChecker
from schedcert.verify.rule_clauses.parts import KIND, RuleParts


class RuleClauseProver(ClauseProver):
    """The run must have a schedule, and `scope.suits` of the rule clauses must hold."""

    kind = KIND

    @staticmethod
    def _formulated(run: WorkshopRun) -> tuple[Formulation[Any], PartChecker]:
        shop = run.instance
        formulation = RuleFormulation(shop.rules, shop.horizon, shop.goal(run.objective))
        return formulation, RuleParts(shop, run.objective, formulation.fields)
