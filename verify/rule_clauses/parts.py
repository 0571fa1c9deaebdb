"""The bound from a refutation by clauses in parts, under constraints.

docs/certificates-rule-clauses.md gives the format, and says why lemmas may pass from one target to another.
"""

import threading
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.workshop import Workshop
from schedcert.verify.clauses.cases import WORD, Case, Lemmas, case_check, cases_in
from schedcert.verify.clauses.state import Replay
from schedcert.verify.fields import require
from schedcert.verify.proof_folders import PartCheck, check_parts, folder_of
from schedcert.verify.rule_clauses.energy import Blend
from schedcert.verify.rule_clauses.formula import Formula
from schedcert.verify.rule_clauses.refutation import blend_in, blend_length, orders_and_cliques
from schedcert.verify.rule_clauses.replay import replayed
from schedcert.verify.rule_clauses.rules import variables_of

KIND = "rule-clause-parts"
MAX_BLENDS = 1000
# The formulas of so many targets are kept. Most parts of a tree share their target.
KEPT_FORMULAS = 2
# Of a formula's lists and of a replay's tables together.
BYTES_PER_NUMBER = 64
NUMBERS_PER_RECORD = 8


def _bytes_of(formula: Formula) -> int:
    records = len(formula.members) + len(formula.links) + len(formula.stops)
    records += sum(len(load.tasks) for load in formula.loads) + sum(len(each.terms) for each in formula.sums)
    numbers = len(formula.lower) + len(formula.arcs) + len(formula.literals) + NUMBERS_PER_RECORD * records
    return BYTES_PER_NUMBER * numbers


def _blends_and_steps(rules: Rules, content: bytes) -> tuple[list[Blend], bytes]:
    """From what follows a part's lemmas."""
    require(len(content) >= WORD.itemsize, "it is too short")
    count = int(np.frombuffer(content, WORD, 1)[0])
    require(0 <= count <= MAX_BLENDS, f"it must have from 0 to {MAX_BLENDS} blends")
    length = blend_length(rules)
    end = (1 + count * length) * WORD.itemsize
    require(len(content) >= end, "it is too short")
    rows = np.frombuffer(content[WORD.itemsize : end], WORD).reshape(count, length)
    return [blend_in(rules, row) for row in rows.tolist()], content[end:]


class RuleParts:
    """The checks of the parts of one instance's refutations. `fields` are those of their certificate."""

    def __init__(self, shop: Workshop, objective: str, fields: Certificate) -> None:
        self._rules = shop.rules
        self.goal = shop.goal(objective)
        self.highest_target = self.goal.ceiling(shop.horizon)
        has_orders, cliques = orders_and_cliques(shop.rules, fields)
        self._numbering = (KIND, has_orders, tuple(map(tuple, cliques)))
        under_target = partial(
            variables_of, shop.rules, shop.horizon, self.goal, has_orders=has_orders, cliques=cliques
        )
        self._variables_under = lru_cache(KEPT_FORMULAS)(under_target)
        self._lock = threading.Lock()
        self._formula_bytes = _bytes_of(under_target(0).formula)

    def _replayed(self, target: int, given: Lemmas, content: bytes) -> tuple[int, Replay | None]:
        blends, steps = _blends_and_steps(self._rules, content)
        # Otherwise each thread would make the same formula.
        with self._lock:
            variables = self._variables_under(target)
        return replayed(variables, blends, given, steps)

    def check_of(self, folder: Path, case: Case) -> PartCheck:
        return case_check(self._replayed, self._numbering, folder, case, self._formula_bytes)


def parts_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """What obeys the rules of the least target of any part obeys those of all, so that target is refuted."""
    parts = RuleParts(shop, objective, certificate)
    folder = folder_of(certificate)
    cases = cases_in(certificate, parts.highest_target)
    check_parts([parts.check_of(folder, case) for case in cases])
    return (min(case.target for case in cases) + 1) * parts.goal.unit
