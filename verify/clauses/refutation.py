"""The bound from a refutation by clauses. docs/certificates-clauses.md gives the format."""

import base64
import zlib
from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.operations import Goal, Operations
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.verify.clauses.replay import MAX_TIME, replay_proof
from schedcert.verify.clauses.rules import LITERAL_COLUMNS, Clauses, Rules, rules_of
from schedcert.verify.clauses.state import CONTRADICTED, MALFORMED, TOO_LONG, Replay
from schedcert.verify.fields import CertificateError, TooCostly, field, integer, require

MAX_PROOF_BYTES = 2**26
# Every cost of a sum, and every total, is below the goal's ceiling, which must fit 64 bits with room to
# spare.
MAX_CEILING = 2**61


def inflated_steps(certificate: Certificate) -> bytes:
    steps = field(certificate, "steps")
    require(isinstance(steps, str), "'steps' must be text")
    inflater = zlib.decompressobj()
    try:
        proof = inflater.decompress(base64.b64decode(steps, validate=True), MAX_PROOF_BYTES)
    except (ValueError, zlib.error):
        raise CertificateError("'steps' is not deflated data in base64") from None
    require(inflater.eof and not inflater.unused_data, "'steps' is cut short, or too long")
    return proof


def deadlines_for(goal: Goal, target: int, horizon: int) -> list[int]:
    """By job, its latest end in a schedule that meets the target and starts everything as early as it may.

    Under a sum the target is left to the steps on the costs.
    """
    if not goal.is_max:
        return [horizon] * len(goal.due)
    jobs = zip(goal.due.tolist(), goal.weights.tolist(), strict=True)
    return [min(due + target, horizon) if weight else horizon for due, weight in jobs]


def _add_costs(replay: Replay, rules: Rules, goal: Goal, target: int, grid: int) -> None:
    replay.costs = np.column_stack([rules.ends, goal.due, goal.weights])
    replay.job_count = len(rules.ends)
    replay.counts_jobs = goal.counts_jobs
    replay.target = target
    replay.grid = grid


def load_proof(replay: Replay, proof: bytes, lower: Int64s, time_sides: int, clauses: Clauses) -> None:
    """With the bounds and the clauses that hold before its first step."""
    replay.proof = np.frombuffer(proof, dtype=np.int8)
    replay.proof_size = len(proof)

    replay.side_count = len(lower)
    replay.time_sides = time_sides
    replay.lower = lower.copy()
    replay.settled = lower.copy()
    replay.changed = np.zeros_like(lower)

    # Each further literal, and so each further clause, takes a byte of the proof at least.
    given = clauses.literals.ravel()
    replay.literals = np.zeros(len(given) + LITERAL_COLUMNS * len(proof), dtype=np.int32)
    replay.literals[: len(given)] = given
    clause_count = len(clauses.sizes)
    replay.clause_count = clause_count
    replay.clause_begins = np.zeros(clause_count + 1 + len(proof), dtype=np.int32)
    replay.clause_begins[1 : clause_count + 1] = LITERAL_COLUMNS * np.cumsum(clauses.sizes)


def require_contradiction(verdict: int) -> None:
    if verdict == TOO_LONG:
        raise TooCostly("it would take too long to check")
    require(verdict != MALFORMED, "the steps are malformed")
    require(verdict == CONTRADICTED, "the steps do not lead to a contradiction")


def new_replay(rules: Rules, proof: bytes, goal: Goal, target: int, grid: int) -> Replay:
    replay = Replay()
    if not goal.is_max:
        _add_costs(replay, rules, goal, target, grid)
    load_proof(replay, proof, rules.lower, rules.time_sides, rules.clauses)
    replay.members = rules.members
    replay.arcs = rules.arcs

    replay.first_window_step = 1
    replay.first_arc_step = replay.first_window_step + 2 * len(rules.members)
    replay.first_cost_step = replay.first_arc_step + len(rules.arcs)
    replay.first_clause_step = replay.first_cost_step + replay.job_count
    return replay


def rules_for(operations: Operations, goal: Goal, target: int, grid: int) -> Rules:
    return rules_of(operations, deadlines_for(goal, target, operations.horizon), grid)


def checked_grid(shop: Workshop, goal: Goal, certificate: Certificate) -> int:
    """The certificate's, once a refutation is seen to apply to the shop."""
    operations = shop.operations
    require(operations.routing != "permutation", "a refutation does not apply to a permutation shop")
    require(len(operations), "the shop has no work")
    horizon = operations.horizon
    require(goal.is_max or goal.ceiling(horizon) < MAX_CEILING, "the costs are too large for a refutation")
    return integer(certificate, "grid", horizon // MAX_TIME + 1, horizon + 1)


def _refuted_bound(shop: Workshop, goal: Goal, certificate: Certificate) -> Fraction:
    """A destructive bound, proven by the log of a search with lazy clause generation.

    A schedule whose value is at most the target would obey every rule, and the steps show that nothing can.
    Some best schedule starts everything as early as it may, so it ends by the horizon and its value is a
    whole number of units. That value is therefore at least the target plus 1.
    """
    grid = checked_grid(shop, goal, certificate)
    target = integer(certificate, "refuted", 0, goal.ceiling(shop.operations.horizon))
    rules = rules_for(shop.operations, goal, target, grid)
    proof = inflated_steps(certificate)
    if not rules.is_contradictory:
        require_contradiction(replay_proof(new_replay(rules, proof, goal, target, grid)))
    return (target + 1) * goal.unit


def refutation_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    goal = shop.goal(objective)
    require(goal.is_max, "a refutation bounds only the makespan and the largest tardiness")
    return _refuted_bound(shop, goal, certificate)


def sum_refutation_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    goal = shop.goal(objective)
    require(not goal.is_max, "this refutation bounds only sums over the jobs")
    return _refuted_bound(shop, goal, certificate)
