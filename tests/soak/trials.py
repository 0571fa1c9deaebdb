"""A seeded differential run: bounds and methods against an oracle. docs/soundness.md describes it.

PYTHONPATH=tests python -m soak.trials [--instances 100000] [--first 0]
"""

import argparse
import os
import random
import sys
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction

from helpers.lone_bounds import bounders_of
from schedcert import InputError, calls
from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.models.shop.tree_bound import PriceTreeBound
from schedcert.numeric.compiling import clock
from schedcert.solving.board import VerifyingBoard
from schedcert.solving.choosing import choose_for
from schedcert.solving.methods import problem_for
from schedcert.solving.options import Options
from schedcert.verify import check
from soak.cases import CASES, random_case
from soak.two_checkers import differences

SECONDS = 1
HEURISTIC_ITERATIONS = 3
PRICE_SLICES, EFFORT_SLICES = 50, 3
# Of every thousand instances, how many get each trial. The slow solvers get fewer.
SHARED = {"cpsat": 110, "milp": 50, "milp[solver=cbc]": 15, "heuristic": 20, "saved": 50, "relatives": 10}
TRIALS = {
    "single": {"auto": 445, "enumerate": 300, **SHARED},
    "shop": {"auto": 245, "enumerate": 300, "prices": 200, **SHARED},
    "cyclic": {"auto": 445, "enumerate": 300, **SHARED},
    "operations": {"auto": 345, "efforts": 300, "enumerate": 100, **SHARED},
}
# Prime to the number of problems, so that each gets larger instances.
LARGE_EVERY = 1001


class Fault(Exception):
    pass


def expect(condition, otherwise):
    if not condition:
        raise Fault(otherwise)


class WatchedBoard(VerifyingBoard):
    """Holds every bound against the optimum, and not only the best one against the best schedule."""

    def __init__(self, instance, objective, optimum, kinds):
        super().__init__(instance, objective, clock())
        self.optimum, self.kinds = optimum, kinds

    def _keep(self, bound):
        super()._keep(bound)
        self.kinds.add(bound.certificate["kind"] if bound.certificate else f"the word of {bound.solver}")
        holds = self.optimum is None or bound.score <= self.optimum
        expect(holds, f"{bound.source} gives {bound.score}, above the optimum {self.optimum}")

    def refute(self, certificate):
        super().refute(certificate)
        self.kinds.add(certificate["kind"])
        expect(self.optimum is None, "a feasible instance is refuted")

    def offer(self, schedule, iteration=None):
        super().offer(schedule, iteration)
        holds = self.optimum is not None and self.score >= self.optimum
        expect(holds, f"a schedule of {self.score} passes, below the optimum {self.optimum}")


def prices_alone(run):
    """Prices and branching with no search, for a few slices. They take long only on a coarse grid."""
    bounding = PriceTreeBound(run, Pace(run), share=1)
    for _ in range(PRICE_SLICES if run.value / run.instance.unit < 1000 else 1):
        if bounding.finished or run.stopped():
            return
        bounding.advance()


def efforts_alone(run):
    """Each kind of bound for a few slices, which the closing of tiny shops would otherwise forestall."""
    for effort in bounders_of(run):
        for _ in range(EFFORT_SLICES):
            if not effort.finished:
                effort.advance()
        effort.conclude()


def heuristics(case):
    exact = ("auto", "cpsat", "milp", "enumerate")
    return [
        method.name
        for method in problem_for(case.instance(), case.objective).methods
        if method.name not in exact
    ]


def solved(case, method="auto", **options):
    options = Options(method, objective=case.objective, workers=1, isolate=False, **options)
    return calls.solve(case.instance(), options)


def scores(result, unit=1):
    """A result's lower bound and value, in a unit."""
    if result.objective_name == "lex":
        pairs = [(term.lower_bound, term.value) for term in result.terms]
    else:
        pairs = [(result.lower_bound, result.objective)]
    return [tuple(Fraction(term) / unit for term in score) for score in zip(*pairs, strict=True)]


def compare_relatives(case, draw, methods=(), optimum=None):
    """Renaming, scaling and mirroring keep the optimum, so no bound of one passes a value of another."""
    scaled = replace(case, step=case.step * draw.choice([3, 1000, Fraction(1, 8)]))
    runs = [(each, solved(each, time_limit=SECONDS)) for each in (case, scaled, *case.relatives(draw))]
    runs += [(case, solved(case, method, iterations=HEURISTIC_ITERATIONS)) for method in methods]
    refuted = {result.status == "infeasible" for _, result in runs}
    expect(len(refuted) == 1, "only some of the relatives are infeasible")
    if refuted == {False}:
        bounds, values = zip(*(scores(result, each.unit / case.unit) for each, result in runs), strict=True)
        expect(max(bounds) <= (optimum or max(bounds)) <= min(values), f"{bounds} pass {values} or {optimum}")
    return all(result.status in ("optimal", "infeasible") for _, result in runs[: len(runs) - len(methods)])


def check_saved(case, optimum):
    result = solved(case, time_limit=SECONDS)
    report = check(result)
    expect(report.ok, str(report))
    for difference in differences(result, random.Random(str(case))):
        raise Fault(f"the two checkers differ: {difference}")
    expect((result.status == "infeasible") == (optimum is None), f"the status is {result.status}")
    if optimum is not None:
        bound, value = scores(result)
        expect(bound <= optimum <= value, f"{optimum} is not between {bound} and {value}")
    return result.status in ("optimal", "infeasible")


def _tally(title, counts):
    rows = [f"| {group} | {name} | {count:,} |" for (group, name), count in sorted(counts.items())]
    return [f"| {title} | instances |", "|---|---|---|", *rows]


@dataclass
class Soak:
    auto_seconds = SECONDS
    progress_every = 5000

    faults: list = field(default_factory=list)
    unclosed: list = field(default_factory=list)
    outcomes: Counter = field(default_factory=Counter)
    seconds: Counter = field(default_factory=Counter)
    kinds: Counter = field(default_factory=Counter)
    cover: Counter = field(default_factory=Counter)

    def run(self, number):
        """Everything about instance `number` follows from that number."""
        problem, draw = list(CASES)[number % len(CASES)], random.Random(number)
        large = number % LARGE_EVERY == LARGE_EVERY - 1
        times, case = random_case(problem, number, large=large)
        trial = "larger" if large else draw.choices(list(TRIALS[problem]), TRIALS[problem].values())[0]
        if trial == "prices" and case.routing == "open":
            trial = "auto"
        began, kinds = time.process_time(), set()
        try:
            if large:
                proven = compare_relatives(case, draw, heuristics(case))
            else:
                proven = self._small(case, trial, draw, kinds)
            outcome = "proven" if proven else "open"
        except Exception as error:
            refuses = isinstance(error, InputError) and trial.startswith(("cpsat", "milp", "enumerate"))
            outcome = "refused" if refuses else "faults"
            if not refuses:
                self.faults.append(f"instance {number}, {trial}: {error!r} on {case}")
        if (trial, outcome) == ("auto", "open"):
            self.unclosed.append(number)
        self.outcomes[problem, trial, outcome] += 1
        self.seconds[problem, trial] += time.process_time() - began
        self.kinds.update((problem, kind) for kind in kinds)
        self.cover.update([("objective", case.objective), ("times", times)])

    def _small(self, case, trial, draw, kinds):
        instance, optimum = case.instance(), case.optimum()
        problem = problem_for(instance, case.objective)

        def fresh_run(**options):
            board = WatchedBoard(instance, case.objective, optimum, kinds)
            return Run(instance, case.objective, board, clock() + SECONDS, isolate=False, **options)

        problem.quick_bounds(quick := fresh_run())
        expect(optimum is not None or quick.board.refutation, "an infeasible instance is not refuted")
        if trial == "saved":
            return check_saved(case, optimum)
        if trial == "relatives":
            return compare_relatives(case, draw, optimum=optimum)
        if optimum is None:
            return True
        # The quick bounds close most tiny instances, so all but `auto` start again without them.
        if trial == "heuristic":
            run, trial = fresh_run(iterations=HEURISTIC_ITERATIONS), draw.choice(heuristics(case))
        else:
            run = quick if trial == "auto" else fresh_run(blind=trial.startswith(("cpsat", "milp")))
        problem.construct(run)
        if trial == "prices":
            prices_alone(run)
        elif trial == "efforts":
            efforts_alone(run)
        else:
            choice = choose_for(instance, case.objective, trial)
            choice.method.target(run, **choice.settings)
        return run.board.closed

    def tables(self):
        outcomes = ("proven", "open", "refused", "faults")
        lines = [f"| problem | trial | instances | {' | '.join(outcomes)} | CPU s |", "|---" * 8 + "|"]
        for (problem, trial), seconds in sorted(self.seconds.items()):
            counts = [self.outcomes[problem, trial, outcome] for outcome in outcomes]
            cells = " | ".join(f"{count:,}" for count in (sum(counts), *counts))
            lines.append(f"| {problem} | `{trial}` | {cells} | {seconds:.0f} |")
        return "\n".join([*lines, "", *self.bound_table(), "", *_tally("by | kind", self.cover)])

    def bound_table(self):
        return _tally("problem | bound", self.kinds)

    def report(self):
        unclosed = ", ".join(map(str, self.unclosed)) or "none"
        return f"{self.tables()}\n\nLeft open by auto after {self.auto_seconds} s: {unclosed}"


def main(soak, instances):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=instances)
    parser.add_argument("--first", type=int, default=0, help="the number of the first instance")
    arguments = parser.parse_args()
    for done, number in enumerate(range(arguments.first, arguments.first + arguments.instances), 1):
        known = len(soak.faults)
        soak.run(number)
        for fault in soak.faults[known:]:
            print(fault, file=sys.stderr, flush=True)
        if done % soak.progress_every == 0:
            print(f"{done:,} instances, {time.process_time():.0f} s", file=sys.stderr, flush=True)
    print(soak.report())
    print(
        f"\n{arguments.instances:,} instances, {len(soak.faults)} faults, {sum(os.times()[:4]):.0f} s of CPU"
    )
    return bool(soak.faults)


if __name__ == "__main__":
    sys.exit(main(Soak(), 100_200))
