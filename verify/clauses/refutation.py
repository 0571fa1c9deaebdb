"""The bound from a refutation by clauses."""

import base64
import zlib
from fractions import Fraction

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.verify.clauses.replay import (
    CONTRADICTED,
    MALFORMED,
    MAX_NUMBER,
    TOO_LONG,
    Replay,
    replay_proof,
)
from schedcert.verify.clauses.rules import Rules, rules_of
from schedcert.verify.fields import CertificateError, TooCostly, field, integer, require

MAX_PROOF_BYTES = 2**26


def _proof(certificate: Certificate) -> bytes:
    steps, inflater = field(certificate, "steps"), zlib.decompressobj()
    require(isinstance(steps, str), "'steps' must be text")
    try:
        proof = inflater.decompress(base64.b64decode(steps, validate=True), MAX_PROOF_BYTES)
    except (ValueError, zlib.error):
        raise CertificateError("'steps' is not deflated data in base64") from None
    require(inflater.eof and not inflater.unused_data, "'steps' is cut short, or too long")
    return proof


def _outcome(rules: Rules, proof: bytes) -> int:
    replay = Replay()
    replay.proof, replay.proof_size = np.frombuffer(proof, dtype=np.int8), len(proof)
    replay.bound, replay.settled, replay.changed = rules.bound.copy(), rules.bound, np.zeros_like(rules.bound)
    replay.side_count, replay.time_sides = len(rules.bound), rules.time_sides
    replay.arcs, replay.arc_count = rules.arcs, len(rules.arcs)
    # Each further literal, and so each further clause, takes a byte of the proof at least.
    replay.literals = np.zeros(len(rules.literals) + 2 * len(proof), dtype=np.int32)
    replay.literals[: len(rules.literals)] = rules.literals
    count = replay.clause_count = len(rules.clause_sizes)
    replay.clause_begins = np.zeros(count + 1 + len(proof), dtype=np.int32)
    replay.clause_begins[1 : count + 1] = 2 * np.cumsum(rules.clause_sizes)
    replay.members, replay.member_count = rules.members, len(rules.members)
    return replay_proof(replay)


def refutation_bound(shop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """A schedule whose value is at most `refuted` would obey every rule, and the steps show that none can.
    Some best schedule starts everything as early as it may, so its value is a whole number of units."""
    operations, goal = shop.operations, shop.goal(objective)
    require(goal.is_max, "a refutation bounds only the makespan and the largest tardiness")
    require(operations.routing != "permutation", "a refutation does not apply to a permutation shop")
    require(len(operations), "the shop has no work")
    horizon = operations.horizon
    refuted = integer(certificate, "refuted", 0, goal.ceiling(horizon))
    grid = integer(certificate, "grid", horizon // MAX_NUMBER + 1, horizon + 1)
    dates = zip(goal.due.tolist(), goal.weights.tolist(), strict=True)
    deadlines = [min(due + refuted, horizon) if weight else horizon for due, weight in dates]
    rules, proof = rules_of(operations, deadlines, grid), _proof(certificate)
    if (rules.bound[::2] + rules.bound[1::2] <= 1).all():
        outcome = _outcome(rules, proof)
        if outcome == TOO_LONG:
            raise TooCostly("it would take too long to check")
        require(outcome != MALFORMED, "the steps are malformed")
        require(outcome == CONTRADICTED, "the steps do not lead to a contradiction")
    return (refuted + 1) * goal.unit
