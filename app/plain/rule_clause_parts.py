"""A refutation by clauses in parts, under constraints."""

import struct
from functools import partial

from schedcert.plain.basics import Json, need
from schedcert.plain.clause_parts import least_refuted
from schedcert.plain.constraints import Constraints
from schedcert.plain.rule_clauses import RuleReplay, replay_under
from schedcert.plain.shop import Shop


def rule_part_replay(shop: Shop, shared: Json, target: int, content: bytes) -> RuleReplay:
    """After its lemmas a part has the number of its blends, their rows, and then its steps."""
    given = Constraints(shop)
    row = struct.Struct(f"<{2 + len(given.resources + given.budgets)}i")
    count = int.from_bytes(content[:4], "little")
    first_step = 4 + count * row.size
    need(count <= 1000 and first_step <= len(content), "the blends are too many, or cut short")
    blends = [list(numbers) for numbers in row.iter_unpack(content[4:first_step])]
    return replay_under(given, target, {**shared, "blends": blends}, content[first_step:])


def rule_clause_parts(shop: Shop, certificate: Json) -> int:
    """A destructive bound. All parts have the same orders and cliques, and so the same variables. A higher
    target only loosens bounds and sums, so what obeys the rules of the least target obeys those of all."""
    shared = {"orders": certificate["orders"], "cliques": certificate["cliques"]}
    return least_refuted(certificate, partial(rule_part_replay, shop, shared)) + 1
