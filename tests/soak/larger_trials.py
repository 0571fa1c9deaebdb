"""The soak at 12 to 40 operations, against a CP-SAT model of its own. docs/soundness.md describes it.

PYTHONPATH=tests python -m soak.larger_trials [--instances 5000] [--first 0]
"""

import math
import random
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import partial

from helpers.workshop_cases import OBJECTIVES
from schedcert import InputError, calls
from schedcert.engine.run import Run
from schedcert.solving.choosing import choose_for
from schedcert.solving.driver import run_method
from schedcert.solving.options import Options
from schedcert.solving.proof_request import proof_request
from soak.comparisons import Judge, JudgedBoard, kind_of
from soak.larger_cases import random_larger_case
from soak.larger_fronts import check_front
from soak.larger_replanning import check_promise, check_replanning, may_replan
from soak.lone_efforts import runs_of_each_bound
from soak.reference_model import NEVER_IDLE
from soak.small_parts import in_small_parts
from soak.trials import Soak, expect, main

ITERATIONS = 200
LONE_ITERATIONS = 80
FRONT_ITERATIONS = 300
# A long proof is stopped after a few parts, and then goes on from its folder.
FIRST_PARTS = 12
FURTHER_PARTS = 150
# Of every hundred instances, how many get each trial. Those that it does not suit get `bounds`.
TRIALS = {
    "bounds": 24,
    "moved": 8,
    "auto": 14,
    "saved": 8,
    "cpsat": 4,
    "proof": 22,
    "front": 10,
    "now": 5,
    "promise": 5,
}
MAY_REFUSE = {"cpsat": "", "proof": "--proof does not take this instance"}


def _new_run(judge, draw, iterations):
    board = JudgedBoard(judge)
    seed = draw.randrange(100)
    return Run(judge.instance, judge.case.objective, board, iterations=iterations, seed=seed, isolate=False)


def _options(case, draw, **limits):
    return Options(objective=case.objective, workers=1, seed=draw.randrange(100), isolate=False, **limits)


def check_method(judge, draw, method):
    run = _new_run(judge, draw, ITERATIONS)
    run_method(run, choose_for(run.instance, run.objective, method))
    judge.board(run.board)
    return run.board.closed


def check_bounds(judge, draw, neighbour=None):
    """A `neighbour` judges an instance that is nearly the same, and is shown each certificate too."""
    is_proven = False
    proofs = []
    new_run = partial(_new_run, judge, draw, LONE_ITERATIONS)
    for run in runs_of_each_bound(new_run, as_if_large=draw.random() < 0.6):
        board = run.board
        # Each run posts the same quick bounds.
        board.proofs = {kind: proof for kind, proof in board.proofs.items() if not _is_among(proof, proofs)}
        proofs += board.proofs.values()
        judge.board(board)
        is_proven |= board.closed
    for certificate, _ in proofs if neighbour else ():
        neighbour.foreign_certificate(certificate)
    return is_proven


def _is_among(proof, proofs):
    return any((proof[0]["kind"], proof[1]) == (other["kind"], score) for other, score in proofs)


def check_long_proof(judge, draw):
    known = judge.known_schedule()
    start = known if draw.random() < 0.4 else None
    with tempfile.TemporaryDirectory(prefix="soak-") as folder:
        for most_parts in (draw.randint(1, FIRST_PARTS), FURTHER_PARTS):
            options = _options(judge.case, draw, time_limit=math.inf)
            options.long_proof = proof_request(folder, None, None)
            with in_small_parts(draw, most_parts, known):
                result = calls.solve(judge.instance, options, start, survey=True)
            expect(not result.warnings, f"a long proof warns: {result.warnings}")
            is_split = len(result.certificate.get("parts", [])) > 1
            if judge.result(result, kind_of(result.certificate) + ", split" * is_split):
                return True
    return False


def _suits(trial, case):
    if trial in ("now", "promise"):
        return may_replan(case)
    if trial == "proof":
        return case.bracket.schedule and case.data["problem"] != "single" and case.objective in OBJECTIVES
    return trial != "front" or case.objective not in NEVER_IDLE


@dataclass
class LargerSoak(Soak):
    progress_every = 250

    # By kind of certificate, the instances on which it met the best known schedule, or refuted.
    tight: Counter = field(default_factory=Counter)
    solver_mistakes: list = field(default_factory=list)

    def _run_trial(self, judge, trial, draw):
        """Whether it has proven the optimum, that there is none, or a whole front."""
        case = judge.case
        if case.bracket.schedule:
            judge.known_schedule()
        if trial in ("bounds", "moved"):
            return check_bounds(judge, draw, Judge(case.nearby(draw)) if trial == "moved" else None)
        if trial == "proof":
            return check_long_proof(judge, draw)
        if trial == "front":
            is_complete, kinds = check_front(case, judge.instance, draw, FRONT_ITERATIONS)
            self.cover.update(("in a front", kind) for kind in kinds)
            return is_complete
        options = _options(case, draw, iterations=ITERATIONS)
        if trial in ("now", "promise"):
            return (check_replanning if trial == "now" else check_promise)(judge, options, draw)
        if trial == "saved":
            return judge.result(calls.solve(judge.instance, options))
        return check_method(judge, draw, trial)

    def _count(self, kind, judge):
        bracket = judge.case.bracket
        finding = "infeasible" if bracket.bound == math.inf else "optimal" if bracket.is_closed else "open"
        types = {rule["type"] for rule in judge.case.data.get("constraints", [])}
        self.cover.update([("instance", kind), ("objective", judge.case.objective), ("CP-SAT", finding)])
        self.cover.update(("constraint", name) for name in types)
        self.kinds.update(judge.reached.keys())
        self.tight.update(name for name, bound in judge.reached.items() if bound == bracket.value)

    def run(self, number):
        """Everything about instance `number` follows from that number."""
        draw = random.Random(number)
        trial = draw.choices(list(TRIALS), TRIALS.values())[0]
        began = time.process_time()
        case = None
        try:
            kind, case = random_larger_case(number, is_small=trial == "front")
            trial = trial if _suits(trial, case) else "bounds"
            judge = Judge(case)
            outcome = "proven" if self._run_trial(judge, trial, draw) else "open"
            self._count(kind, judge)
            if judge.has_refuted_the_solver:
                self.solver_mistakes.append(number)
        except Exception as error:
            refuses = (
                isinstance(error, InputError) and trial in MAY_REFUSE and MAY_REFUSE[trial] in str(error)
            )
            outcome = "refused" if refuses else "faults"
            if not refuses:
                self.faults.append(f"instance {number}, {trial}: {error!r} on {case}")
        self.outcomes["larger", trial, outcome] += 1
        self.seconds["larger", trial] += time.process_time() - began

    def bound_table(self):
        rows = [
            f"| {kind} | {count:,} | {self.tight[kind]:,} |" for kind, count in sorted(self.kinds.items())
        ]
        return ["| bound | instances | tight |", "|---|---|---|", *rows]

    def report(self):
        mistakes = ", ".join(map(str, self.solver_mistakes)) or "none"
        return f"{self.tables()}\n\nCP-SAT's bound is above a schedule that its model accepts: {mistakes}"


if __name__ == "__main__":
    sys.exit(main(LargerSoak(), 5000))
