"""Long proofs under constraints, made in tiny parts and in an order that a seed decides."""

import math
import pickle
import random
from dataclasses import replace

import pytest

from helpers.bound_runs import fresh_run
from helpers.clause_parts import Files
from schedcert.engine.pace import Pace
from schedcert.models.clauses import case_search
from schedcert.models.rule_clauses import blends
from schedcert.models.rule_clauses.feasibility import FirstSchedule
from schedcert.proving.case_tree import ClauseTree
from schedcert.proving.prover import ProofBudget
from schedcert.proving.rule_clause_prover import RuleClauseProver

# Most parts are too short for a conflict, but some are not, so every proof ends.
MAX_DOUBLINGS = 11


def run_with_a_schedule(data, objective):
    run, _ = fresh_run(data, objective, iterations=10**6)
    first = FirstSchedule(run, Pace(run), 0)
    while run.value is None:
        first.advance()
    return run


def _outcome(task, slices, *, is_sent):
    """After so many slices, whatever the clock says."""
    work = replace(task.work, seconds=math.inf)
    if is_sent:
        work = pickle.loads(pickle.dumps(work))
    answers = iter([False] * (slices - 1))
    return replace(work(lambda: next(answers, True)), seconds=0.0)


def proven_in_parts(data, objective, folder, seed, slice_seconds, slots=5):
    """The run and its certificate. The target starts just below a poor schedule, and falls with it."""
    draw = random.Random(seed)
    run = run_with_a_schedule(data, objective)
    aim = ClauseTree(math.ceil(run.value / run.instance.goal(objective).unit) - 1)
    prover = RuleClauseProver(run, Files(folder), {"rungs": [], "proven": None, "aim": aim.to_json()})
    running = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(case_search, "SLICE_SECONDS", slice_seconds)
        # So that even the slackest of small instances have blends.
        patch.setattr(blends, "LEAST_FILL", 0.2)
        while not prover.is_finished:
            while len(running) < slots and (task := prover.next_task(ProofBudget(slots, slots, math.inf))):
                running.append(task)
            task = running.pop(draw.randrange(len(running)))
            outcome = _outcome(task, 2 ** draw.randint(0, MAX_DOUBLINGS), is_sent=draw.random() < 0.1)
            prover.accept(task, prover.checked(task, outcome))
    certificate = prover.certificate()
    return run, certificate and certificate | {"folder": str(folder)}
