"""The bound from a refutation by clauses in parts, of a shop without constraints."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.verify.clauses.cases import Case, Lemmas, case_check, cases_in
from schedcert.verify.clauses.refutation import checked_grid, deadlines_for, new_replay, rules_for
from schedcert.verify.clauses.replay import replay_proof
from schedcert.verify.clauses.state import CONTRADICTED, Replay
from schedcert.verify.clauses.variables import first_bounds, variables_of
from schedcert.verify.clauses.ways import pairs_of, ways_of
from schedcert.verify.proof_folders import PartCheck, check_parts, folder_of

KIND = "clause-parts"
COPIES_OF_THE_RULES = 3


class ShopParts:
    """The checks of the parts of one shop's refutations. `fields` are those of their certificate."""

    def __init__(self, shop: Workshop, objective: str, fields: Certificate) -> None:
        self._operations = shop.operations
        self.goal = shop.goal(objective)
        self._grid = checked_grid(shop, self.goal, fields)
        self.highest_target = self.goal.ceiling(shop.operations.horizon)
        # Only the first bounds depend on the target, so all parts share the rest.
        self._rules = rules_for(self._operations, self.goal, self.highest_target, self._grid)
        self._ways = ways_of(self._operations, self._grid)
        self._variables = variables_of(self._operations, self._ways, pairs_of(self._ways))
        tables = (self._rules.lower, self._rules.arcs, *self._rules.clauses)
        self._shop_bytes = COPIES_OF_THE_RULES * sum(table.nbytes for table in tables)

    def _replayed(self, target: int, given: Lemmas, steps: bytes) -> tuple[int, Replay | None]:
        deadlines = deadlines_for(self.goal, target, self._operations.horizon)
        lower = first_bounds(self._operations, self._ways, self._variables, deadlines, self._grid)
        rules = replace(self._rules, lower=given.tightened(lower), clauses=given.after(self._rules.clauses))
        if rules.is_contradictory:
            return CONTRADICTED, None
        replay = new_replay(rules, steps, self.goal, target, self._grid)
        return replay_proof(replay), replay

    def check_of(self, folder: Path, case: Case) -> PartCheck:
        return case_check(self._replayed, (KIND, self._grid), folder, case, self._shop_bytes)


def parts_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The variables mean the same under every target, so the least target of any part is refuted."""
    parts = ShopParts(shop, objective, certificate)
    folder = folder_of(certificate)
    cases = cases_in(certificate, parts.highest_target)
    check_parts([parts.check_of(folder, case) for case in cases])
    return (min(case.target for case in cases) + 1) * parts.goal.unit
