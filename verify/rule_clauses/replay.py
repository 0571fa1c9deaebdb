"""Replay a refutation against a formula. Its entries are those of `verify/clauses/replay.py`."""

import numpy as np

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.numbers import Int64s
from schedcert.verify.clauses.cases import Lemmas
from schedcert.verify.clauses.refutation import load_proof
from schedcert.verify.clauses.replay import END_OF_STEPS, begin_entry, end_entry, next_step
from schedcert.verify.clauses.rules import ARC_COLUMNS, Clauses
from schedcert.verify.clauses.state import CONTRADICTED, REPLAYING
from schedcert.verify.fields import require
from schedcert.verify.rule_clauses.calendars import load_calendars
from schedcert.verify.rule_clauses.energy import Blend, load_blends
from schedcert.verify.rule_clauses.formula import FAR, MAX_TOTAL, Formula, opposite
from schedcert.verify.rule_clauses.state import TASK_COLUMNS, TERM_COLUMNS, RuleReplay
from schedcert.verify.rule_clauses.steps import apply_step
from schedcert.verify.rule_clauses.variables import Variables


@lean_kernel
def _replay_proof(replay: RuleReplay) -> int:
    """Returns CONTRADICTED if a contradiction is reached with nothing assumed, and otherwise why not."""
    verdict = REPLAYING
    while verdict == REPLAYING:
        clause_end = begin_entry(replay)
        step = next_step(replay)
        while step != END_OF_STEPS:
            apply_step(replay, step)
            step = next_step(replay)
        verdict = end_entry(replay, clause_end)
    return verdict


def _table(rows: object) -> Int64s:
    return np.array(rows, dtype=np.int64)


def _load_loads(replay: RuleReplay, formula: Formula) -> None:
    tasks: list[tuple[int, ...]] = []
    changes: list[tuple[int, int, int]] = []
    loads = []
    for number, load in enumerate(formula.loads):
        loads.append((len(tasks), len(tasks) + len(load.tasks), len(changes), len(changes) + len(load.times)))
        tasks += ((*task, number) for task in load.tasks)
        changes += zip(load.times, [*load.times[1:], FAR], load.capacities, strict=True)
    replay.tasks = _table(tasks)
    replay.changes = _table(changes)
    replay.loads = _table(loads)


def _load_sums(replay: RuleReplay, formula: Formula) -> None:
    terms: list[tuple[int, ...]] = []
    sums = []
    for number, each in enumerate(formula.sums):
        greatest = (1 - formula.lower[opposite(term.side)] for term in each.terms)
        rows = zip(each.terms, greatest, strict=True)
        ceiling = sum((term.weight + 1) * (most + abs(min(term.due, 0)) + 1) for term, most in rows)
        require(ceiling < MAX_TOTAL, "the costs are too large for a refutation")
        sums.append((len(terms), len(terms) + len(each.terms), min(each.most, ceiling), each.counts))
        terms += ((*term, number) for term in each.terms)
    replay.terms = _table(terms)
    replay.sums = _table(sums)


def _new_replay(
    variables: Variables, blends: list[Blend], lower: Int64s, given: Lemmas, proof: bytes
) -> RuleReplay:
    formula = variables.formula
    replay = RuleReplay()
    sides = _table(formula.literals)
    clauses = Clauses(_table(formula.clause_sizes), np.column_stack([sides, np.ones_like(sides)]))
    load_proof(replay, proof, lower, formula.time_sides, given.after(clauses))
    replay.members = _table(formula.members)
    replay.arcs = _table(formula.arcs)
    replay.arc_count = len(formula.arcs) // ARC_COLUMNS
    replay.links = _table(formula.links)
    replay.stops = _table(formula.stops)
    load_calendars(replay, variables.calendars)
    _load_loads(replay, formula)
    _load_sums(replay, formula)
    load_blends(replay, variables, blends)

    replay.first_window_step = 1
    replay.first_arc_step = replay.first_window_step + 2 * len(formula.members)
    replay.first_cost_step = replay.first_arc_step + replay.arc_count
    replay.first_link_step = replay.first_cost_step + len(replay.terms) // TERM_COLUMNS
    replay.first_stop_step = replay.first_link_step + len(formula.links)
    replay.first_task_step = replay.first_stop_step + len(formula.stops)
    replay.circle_step = replay.first_task_step + len(replay.tasks) // TASK_COLUMNS
    replay.energy_step = replay.circle_step + 1
    replay.first_clause_step = replay.energy_step + 1
    return replay


def replayed(
    variables: Variables, blends: list[Blend], given: Lemmas, proof: bytes
) -> tuple[int, RuleReplay | None]:
    """The verdict, and the replay unless no step had to be read.

    That is so if some variable has no value from the start, or some sum must be negative.
    """
    formula = variables.formula
    lower = given.tightened(_table(formula.lower))
    if (lower[0::2] + lower[1::2] > 1).any() or any(each.most < 0 for each in formula.sums):
        return CONTRADICTED, None
    replay = _new_replay(variables, blends, lower, given, proof)
    return _replay_proof(replay), replay
