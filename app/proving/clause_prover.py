"""Long refutations by clauses, one target after another, each shared among the workers by cases.

A case is searched only briefly, and then split. Deep in the tree much is settled for good, which makes each
conflict cheaper, so this beats one long search even on one worker.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.instances.base import counted
from schedcert.instances.bound import Certificate
from schedcert.models.clauses.case_search import CaseOutcome, CaseSearch, Guidance
from schedcert.models.clauses.climb import MAX_OVERFLOWS
from schedcert.models.clauses.formulation import Formulation, ShopFormulation
from schedcert.models.clauses.handing_on import Hints
from schedcert.models.clauses.lemmas import NO_LEMMAS, Lemmas, lemmas_in
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED, SEARCHING
from schedcert.models.clauses.steering import Steering
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import text
from schedcert.proving.case_tree import ClauseTree, Literal, OpenCase, TreePart
from schedcert.proving.prover import ProofBudget, Store
from schedcert.proving.refutations import Refutations
from schedcert.verify.checkers import evaluate
from schedcert.verify.clauses.cases import Case
from schedcert.verify.clauses.parts import KIND, ShopParts
from schedcert.verify.clauses.replay import MAX_TIME
from schedcert.verify.fields import CertificateError, require
from schedcert.verify.proof_folders import PartCheck, check_parts, stored_part

# What a case is searched for, unless one of the next three asks for more.
USUAL_SECONDS = 0.3
# To load and store a case takes time in step with its variables, and all parts pass through one process.
SECONDS_PER_SIDE = 2e-5
SECONDS_PER_WORKER = 0.02
# A refutation should have about this many parts at most, since its result lists them all.
MOST_PARTS = 20_000
# No more work than this is lost when a run is killed.
LONGEST_SECONDS = 15.0
# While some worker has no case, the others search for only this share of the time.
SHARE_WHILE_IDLE = 0.25


@dataclass(frozen=True, eq=False)
class CaseTask:
    case: OpenCase
    work: CaseSearch


@dataclass(frozen=True, eq=False)
class CheckedOutcome:
    """A part that has passed, and the `rest` of its case. There is neither if the search ended otherwise."""

    outcome: CaseOutcome
    part: TreePart | None = None
    rest: OpenCase | None = None


class PartChecker(Protocol):
    def check_of(self, folder: Path, case: Case) -> PartCheck: ...


class ClauseProver:
    """For a shop without constraints, of which `scope.suits` must hold."""

    source = "learned clauses, in parts"
    kind = KIND

    def __init__(self, run: WorkshopRun, store: Store, saved: Mapping[str, Any] | None) -> None:
        self._run = run
        self._store = store
        self._formulation, self._checker = self._formulated(run)
        self._steering = Steering(run, self._formulation.horizon)
        self._fields = {"kind": self.kind, **self._formulation.fields}
        self._refutations = Refutations(self._steering, saved)
        self._certificate: Certificate | None = None
        self._running: dict[OpenCase, CaseTask] = {}
        self._activity: Float64s | None = None
        self._overflows = 0

    @staticmethod
    def _formulated(run: WorkshopRun) -> tuple[Formulation[Any], PartChecker]:
        shop = run.instance
        formulation = ShopFormulation(shop.operations, shop.goal(run.objective))
        return formulation, ShopParts(shop, run.objective, formulation.fields)

    @property
    def is_finished(self) -> bool:
        return self._overflows >= MAX_OVERFLOWS or not self._refutations.useful_targets()

    def _free_case(self, tree: ClauseTree) -> OpenCase | None:
        """Depth first, which keeps few cases open."""
        case = next((case for case in reversed(tree.open_cases) if case not in self._running), None)
        if case is None or case.split is None:
            return case
        tree.split(case)
        return tree.open_cases[-1]

    def _hints_of(self, case: OpenCase, given: Lemmas) -> Hints | None:
        """None if they are missing or do not fit, since a search can do without them."""
        try:
            hints = Hints.from_bytes(stored_part(self._store.path, case.hints)) if case.hints else None
        except CertificateError:
            return None
        return hints if hints and hints.fits(self._formulation.side_count // 2, given) else None

    def _seconds_for_a_part(self, tree: ClauseTree, budget: ProofBudget) -> float:
        seconds = max(
            USUAL_SECONDS,
            SECONDS_PER_SIDE * self._formulation.side_count,
            SECONDS_PER_WORKER * budget.workers,
            self._refutations.likely_seconds(tree) / MOST_PARTS,
        )
        share = SHARE_WHILE_IDLE if len(tree.open_cases) < budget.slots else 1
        return share * min(seconds, LONGEST_SECONDS)

    def _guidance(self, target: int, useful: range) -> Guidance:
        return Guidance(
            plan=self._formulation.plan_to_follow(self._run),
            quarters=self._steering.following(),
            end_handicap=self._steering.end_handicap(target, useful.stop),
            overflows=self._overflows,
            seed=self._run.seed,
        )

    def next_task(self, budget: ProofBudget) -> CaseTask | None:
        useful = self._refutations.useful_targets()
        if self.is_finished:
            return None
        tree = self._refutations.tree_to_work_on(useful, budget)
        case = self._free_case(tree)
        if case is None:
            return None
        lemmas = NO_LEMMAS
        if case.parent is not None:
            lemmas = lemmas_in(stored_part(self._store.path, case.parent.digest))
        search = CaseSearch(
            formulation=self._formulation,
            target=tree.target,
            given=lemmas if case.literal is None else lemmas.assuming(*case.literal),
            hints=self._hints_of(case, lemmas),
            activity=self._activity,
            guidance=self._guidance(tree.target, useful),
            seconds=self._seconds_for_a_part(tree, budget),
        )
        task = self._running[case] = CaseTask(case, search)
        return task

    def is_wanted_back(self, task: CaseTask) -> bool:
        return not any(task.case in tree.open_cases for tree in self._refutations.under_way)

    def _check_of(self, part: TreePart) -> PartCheck:
        parent = None if part.parent is None else part.parent.digest
        case = Case(part.digest, part.target, parent, part.literal, part.is_leaf)
        return self._checker.check_of(self._store.path, case)

    def _is_literal(self, literal: Literal) -> bool:
        side, value = literal
        return side in range(self._formulation.side_count) and value in range(MAX_TIME)

    def _require_sound(self, outcome: Any) -> None:
        """It may have come from another machine. Its part is checked later, and all else here."""
        require(isinstance(outcome, CaseOutcome), "it is no outcome of a case")
        require(outcome.status in (REFUTED, SEARCHING, SATISFIED, OVERGROWN), "its status is unknown")
        require(0 <= outcome.seconds < math.inf, "its seconds are no length of time")
        require(outcome.allows is None or isinstance(outcome.allows, Integral), "it allows no whole value")
        if outcome.hints is not None:
            activity = outcome.hints.activity
            is_whole = activity.shape == (self._formulation.side_count // 2,)
            require(is_whole and activity.dtype == float, "its hints are for other variables")
        if outcome.plan is not None:
            shop = self._run.instance
            violations = evaluate(shop, self._run.objective, shop.schedule_of(outcome.plan)).violations
            require(not violations, "its schedule is infeasible")

    def checked(self, task: CaseTask, outcome: Any) -> CheckedOutcome:
        self._require_sound(outcome)
        if outcome.status not in (REFUTED, SEARCHING):
            return CheckedOutcome(outcome)
        require(isinstance(outcome.part, bytes), "it has no part")
        case = task.case
        is_leaf = outcome.status == REFUTED
        digest = self._store.put(outcome.part)
        part = TreePart(digest, task.work.target, case.parent, case.literal, is_leaf, float(outcome.seconds))
        check_parts([self._check_of(part)])
        if is_leaf:
            return CheckedOutcome(outcome, part)
        split = outcome.split if outcome.split and self._is_literal(outcome.split) else None
        hints = outcome.hints and self._store.put(outcome.hints.to_bytes())
        return CheckedOutcome(outcome, part, OpenCase(part, None, hints, split))

    def accept(self, task: CaseTask, checked: CheckedOutcome) -> None:
        self.give_back(task)
        outcome = checked.outcome
        if outcome.status == OVERGROWN:
            self._overflows += 1
        if outcome.status == SATISFIED and outcome.plan is not None:
            offer_plan(self._run, outcome.plan)
        if outcome.status == SATISFIED and outcome.allows is not None:
            self._steering.unrefutable = outcome.allows
        part = checked.part
        if part is None:
            return
        if outcome.hints is not None and task.case.parent is None:
            self._activity = outcome.hints.activity
        proven = self._refutations.proven
        self._refutations.advance(task.case, part, checked.rest)
        if self._refutations.proven is not proven:
            self._certificate = None

    def give_back(self, task: CaseTask) -> None:
        del self._running[task.case]

    def certificate(self) -> Certificate | None:
        proven = self._refutations.proven
        if proven is None:
            return None
        if self._certificate is None:
            self._certificate = {**self._fields, "parts": proven.rows()}
        return self._certificate

    def part_checks(self) -> list[PartCheck]:
        checks = (self._check_of(part) for tree in self._refutations.trees for part in tree.parts)
        return list({check.claim: check for check in checks}.values())

    def discard(self, digest: str) -> None:
        self._refutations.discard(digest)
        if self._refutations.proven is None:
            self._certificate = None

    def files(self) -> set[str]:
        parents = {case.parent.digest for case in self._running if case.parent}
        return parents.union(*(tree.files() for tree in self._refutations.trees))

    def to_json(self) -> dict[str, Any]:
        return self._refutations.to_json()

    def progress(self) -> str:
        tree = next(iter(self._refutations.under_way), None)
        if tree is None:
            return ""
        bound = (tree.target + 1) * self._steering.goal.unit
        return f"proving {text(bound)}, {counted(len(tree.open_cases), 'case')} open"
