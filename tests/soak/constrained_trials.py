"""The soak under constraints: any mix, projects and factories. docs/soundness.md describes it.

PYTHONPATH=tests python -m soak.constrained_trials [--instances 20000] [--first 0]
"""

import random
import sys
import time
from dataclasses import replace

from helpers.every_start import MACHINE_TIME, Oracle, rows_of
from schedcert import InputError
from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.engine.scheduling.listings import BoundListing, Context
from schedcert.instances.rows import schedule_from_rows, schedule_rows
from schedcert.numeric import jsontext
from schedcert.numeric.compiling import clock
from schedcert.plain.kinds import problem_of
from schedcert.plain.schedules import evaluate_shop
from schedcert.problems.constrained import auto
from schedcert.problems.machine_time import auto as machine_time
from schedcert.solving.choosing import choose_for
from schedcert.solving.driver import run_method
from schedcert.solving.methods import problem_for
from schedcert.verify import check
from schedcert.verify.checkers import evaluate
from soak.constrained_cases import random_constrained_case, random_machine_time_case
from soak.damage import altered_within
from soak.trials import Soak, WatchedBoard, expect, main, scores, solved
from soak.two_checkers import as_saved, bounds_of, differences, refutations_of

SECONDS = 2
SEARCH_ITERATIONS = 3
EFFORT_SLICES = 5
ALTERATIONS = 6
DAMAGES = 12
# One of so many instances has a workload or the total set-up, as its objective or as a limit.
MACHINE_TIME_EVERY = 4
# Of every hundred instances, how many get each trial.
TRIALS = {
    "auto": 25,
    "efforts": 20,
    "search": 8,
    "saved": 15,
    "damaged": 5,
    "cpsat": 8,
    "milp": 6,
    "milp[solver=cbc]": 2,
    "enumerate": 8,
    "cross-check": 3,
}
MAY_REFUSE = ("cpsat", "milp", "enumerate")


class ProofBoard(WatchedBoard):
    """Keeps the last certificate of each kind, with what it proves: None for infeasibility."""

    def __init__(self, instance, objective, optimum, kinds):
        super().__init__(instance, objective, optimum, kinds)
        self.proofs = {}

    def _keep(self, bound):
        super()._keep(bound)
        if bound.certificate:
            self.proofs[bound.certificate["kind"], False] = (bound.certificate, bound.score)

    def refute(self, certificate):
        super().refute(certificate)
        self.proofs[certificate["kind"], True] = (certificate, None)


def expect_sound(case, instance, certificate, what):
    """Whatever the certificate is, neither checker may conclude from it what is false."""
    optimum = case.optimum()
    if optimum is None:
        # All is true of it, but a checker may still crash.
        optimum = (float("inf"),)
    else:
        refuted = refutations_of(instance, case.objective, certificate)
        expect(not any(refuted), f"{what} refutes a feasible instance: {refuted}, {certificate}")
    bounds = bounds_of(instance, case.objective, certificate)
    holds = all(bound is None or bound <= optimum for bound in bounds)
    expect(holds, f"{what} proves {bounds}, above {optimum}: {certificate}")


def check_certificates(case, board, draw):
    """Each passes the plain checker too. Altered, or moved to a looser instance, it proves nothing false."""
    looser = case.loosened(draw) if board.proofs else None
    for (kind, _), (posted, score) in board.proofs.items():
        certificate = jsontext.loads(jsontext.dumps(posted))
        if score is None:
            verdicts = refutations_of(board.instance, case.objective, certificate)
            expect(all(verdicts), f"the refutation {kind} gets {verdicts}")
        else:
            ours, plain = bounds_of(board.instance, case.objective, certificate)
            expect(ours == plain and ours >= score, f"{kind} gives {ours}, and in the plain checker {plain}")
        for _ in range(ALTERATIONS):
            expect_sound(case, board.instance, altered_within(certificate, draw), f"an altered {kind}")
        if looser:
            expect_sound(looser, looser.instance(), certificate, f"{kind}, moved to {looser},")


def efforts_alone(run, draw):
    """Each bound for a few slices, half of the time with no schedule to aim at."""
    if draw.random() < 0.5:
        problem_for(run.instance, run.objective).construct(run)
    context = Context(run, Pace(run), auto.SOLVING)
    efforts = machine_time.EFFORTS if run.objective in MACHINE_TIME else auto.EFFORTS
    listings = [each for each in efforts if isinstance(each, BoundListing)]
    for listing in draw.sample(listings, len(listings)):
        effort = listing.start(context) if listing.support.supports(run.instance) else None
        if effort is None:
            continue
        for _ in range(EFFORT_SLICES):
            if not effort.finished and not run.stopped():
                effort.advance()
        effort.conclude()


def check_saved(case, draw):
    result = solved(case, time_limit=SECONDS)
    report = check(result)
    expect(report.ok, str(report))
    for difference in differences(result, draw):
        expect(False, f"the two checkers differ: {difference}")
    optimum = case.optimum()
    expect(optimum is None or result.status != "infeasible", "a feasible instance is refuted")
    if result.objective is not None:
        bound, value = scores(result)
        expect(optimum is not None and bound <= optimum <= value, f"{optimum} is not from {bound} to {value}")
    return result.status in ("optimal", "infeasible")


def _as_the_oracle_has_it(oracle, instance, schedule):
    placed = {}
    for row in schedule_rows(instance, instance.completed(schedule)):
        key = (row["job"] - 1, row.get("stage", row.get("operation", 1)) - 1)
        machine = row.get("factory", row.get("mode", row.get("machine", 1)))
        if key in oracle.ways:
            way = (machine, 0) if instance.problem == "jobshop" else (key[1], machine - 1)
            placed[key] = (way, int(row["start"]))
    return placed


def check_damaged(case, draw):
    """A best schedule with a start or a machine changed is judged by both checkers as by the oracle."""
    case = replace(case, step=1, sliver=0)
    instance = case.instance()
    run = Run(instance, case.objective, WatchedBoard(instance, case.objective, case.optimum(), set()))
    oracle = Oracle(case.data)
    if case.optimum() is None or not oracle.ways:
        return True
    run_method(replace(run, isolate=False), choose_for(instance, case.objective, "cpsat"))
    best = _as_the_oracle_has_it(oracle, instance, run.best)
    plain = problem_of(as_saved(instance.to_json()), case.objective)
    # Where work of no length ties in a permutation with set-ups, the order of the rows decides.
    may_tie = oracle.routing == "permutation" and not instance.operations.time.all()
    for key in draw.choices(list(best), k=DAMAGES):
        way, start = best[key]
        moved = (draw.choice([way, draw.choice(list(oracle.ways[key]))]), start + draw.randint(-2, 3))
        slots = oracle.slots_of(best | {key: moved})
        is_feasible = slots is not None and oracle.may_hold(slots)
        rows = rows_of(case.data, best | {key: moved})
        ours = evaluate(instance, case.objective, schedule_from_rows(instance, rows))
        passes = not ours.violations
        expect(passes != bool(evaluate_shop(plain, rows).faults), f"the two checkers differ on {rows}")
        expect(passes == is_feasible or (may_tie and is_feasible), f"the oracle differs on {rows}")
        if passes:
            expect(
                ours.score == evaluate_shop(plain, rows).score, f"the two checkers' values differ on {rows}"
            )
            is_known = not (may_tie and case.objective == "total-setup")
            expect(
                not is_known or ours.score == (oracle.value(slots, case.objective),),
                f"{rows} has another value",
            )
    return True


def run_trial(case, trial, draw, kinds):
    """Whether it has proven the optimum, or that there is none."""
    if trial == "saved":
        return check_saved(case, draw)
    if trial == "damaged":
        return check_damaged(case, draw)
    instance = case.instance()
    board = ProofBoard(instance, case.objective, case.optimum(), kinds)
    run = Run(instance, case.objective, board, clock() + SECONDS, seed=draw.randrange(100), isolate=False)
    if trial == "efforts":
        efforts_alone(run, draw)
    elif trial == "cross-check":
        run_method(run, choose_for(instance, case.objective, "auto"), cross_check=True)
    elif trial == "search":
        run_method(replace(run, iterations=SEARCH_ITERATIONS), choose_for(instance, case.objective, trial))
    elif trial == "auto":
        run_method(replace(run, wants_check=True), choose_for(instance, case.objective, trial))
    else:
        # With no bound to start from, and under constraints with no schedule either.
        if not instance.all_constraints:
            problem_for(instance, case.objective).construct(run)
        choice = choose_for(instance, case.objective, trial)
        choice.method.target(run, **choice.settings)
    for warning in board.warnings:
        is_false = "that there is no schedule" in warning and case.optimum() is not None
        expect(not is_false and "differs" not in warning, warning)
    check_certificates(case, board, draw)
    return board.closed and (trial != "auto" or board.checked_bound == board.bound)


class ConstrainedSoak(Soak):
    auto_seconds = SECONDS

    def run(self, number):
        """Everything about instance `number` follows from that number."""
        draw = random.Random(number)
        is_machine_time = number % MACHINE_TIME_EVERY == MACHINE_TIME_EVERY - 1
        family, case = (random_machine_time_case if is_machine_time else random_constrained_case)(number)
        trial = draw.choices(list(TRIALS), TRIALS.values())[0]
        began = time.process_time()
        kinds = set()
        try:
            outcome = "proven" if run_trial(case, trial, draw, kinds) else "open"
            feasibility = "infeasible" if case.optimum() is None else "feasible"
            self.cover.update([("oracle", case.oracle), ("instance", feasibility), ("family", family)])
        except Exception as error:
            refuses = isinstance(error, InputError) and trial.startswith(MAY_REFUSE)
            outcome = "refused" if refuses else "faults"
            if not refuses:
                self.faults.append(f"instance {number}, {trial}: {error!r} on {case}")
        if (trial, outcome) == ("auto", "open"):
            self.unclosed.append(number)
        self.outcomes["constrained", trial, outcome] += 1
        self.seconds["constrained", trial] += time.process_time() - began
        self.kinds.update(("constrained", kind) for kind in kinds)


if __name__ == "__main__":
    sys.exit(main(ConstrainedSoak(), 20_000))
