"""A refutation by clauses in parts, which form a tree of cases. docs/certificates-parts.md gives the format.

Each part starts from the lemmas of its parent and from the literal of its case. It ends in a contradiction,
or in lemmas of its own. A schedule that met every part's target would obey the lemmas of the root, lie in one
of its cases, and so on down to a contradiction.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.numeric.numbers import Int64s
from schedcert.verify.clauses.refutation import require_contradiction
from schedcert.verify.clauses.replay import MAX_TIME
from schedcert.verify.clauses.rules import LITERAL_COLUMNS, SIDE, VALUE, Clauses
from schedcert.verify.clauses.state import CONTRADICTED, UNPROVEN, Replay
from schedcert.verify.fields import CertificateError, field, integer, integers, require
from schedcert.verify.proof_folders import PartCheck, digest_in, inflated_part, parts_in
from schedcert.verify.side_by_side import room_for

WORD = np.dtype("<i4")
# A part begins with the counts of its lemmas' bounds, clauses and literals.
COUNTS = 3
# A byte of steps may become a literal and a clause, and lemmas are widened and copied.
MEMORY_PER_BYTE = 14


class Lemmas(NamedTuple):
    """Literals that hold, each a row of side and value, and clauses."""

    bounds: Int64s
    clauses: Clauses

    def tightened(self, lower: Int64s) -> Int64s:
        """These first bounds of the sides, raised to ours."""
        sides = np.concatenate([self.bounds[:, SIDE], self.clauses.literals[:, SIDE]])
        require(((sides >= 0) & (sides < len(lower))).all(), "a literal is on no side of this shop")
        raised = lower.copy()
        np.maximum.at(raised, self.bounds[:, SIDE], self.bounds[:, VALUE])
        return raised

    def after(self, clauses: Clauses) -> Clauses:
        """These clauses, and then ours."""
        literals = np.concatenate([clauses.literals.reshape(-1, LITERAL_COLUMNS), self.clauses.literals])
        return Clauses(np.concatenate([clauses.sizes, self.clauses.sizes]), literals)


_NO_LITERALS = np.zeros((0, LITERAL_COLUMNS), dtype=np.int64)
NO_LEMMAS = Lemmas(_NO_LITERALS, Clauses(np.zeros(0, dtype=np.int64), _NO_LITERALS))

# From a target, what is given and some steps: the verdict, and the replay unless no step had to be read.
Replayer = Callable[[int, Lemmas, bytes], tuple[int, Replay | None]]


class Case(NamedTuple):
    """One part, and its place in the tree. `literal` is a side and a value."""

    digest: str
    target: int
    parent: str | None
    literal: tuple[int, int] | None
    is_leaf: bool


def _opened(folder: Path, digest: str) -> tuple[bytes, bytes]:
    """A part's lemmas, still packed, and its steps."""
    content = inflated_part(folder, digest)
    require(len(content) >= COUNTS * WORD.itemsize, f"the part {digest} is too short")
    bound_count, clause_count, literal_count = counts = np.frombuffer(content, WORD, COUNTS).tolist()
    size = WORD.itemsize * (COUNTS + clause_count + LITERAL_COLUMNS * (bound_count + literal_count))
    require(min(counts) >= 0 and size <= len(content), f"the part {digest} is too short")
    return content[:size], content[size:]


def _unpacked(packed: bytes, digest: str) -> Lemmas:
    words = np.frombuffer(packed, WORD).astype(np.int64)
    bound_count, clause_count, literal_count = words[:COUNTS].tolist()
    first_size = COUNTS + LITERAL_COLUMNS * bound_count
    first_literal = first_size + clause_count
    sizes = words[first_size:first_literal]
    is_whole = (sizes > 0).all() and sizes.sum() == literal_count
    require(is_whole, f"the part {digest} has lemmas whose sizes do not add up")
    require(max(words.max(), -words.min()) <= MAX_TIME, f"the part {digest} has a number that is too large")
    bounds = words[COUNTS:first_size].reshape(-1, LITERAL_COLUMNS)
    return Lemmas(bounds, Clauses(sizes, words[first_literal:].reshape(-1, LITERAL_COLUMNS)))


def _require_derived(replay: Replay, lemmas: Lemmas) -> None:
    """The bounds must hold with nothing assumed, and the clauses must be the last that the replay has."""
    settled = replay.settled
    require((lemmas.tightened(settled) == settled).all(), "it hands on a bound that it has not derived")
    count = len(lemmas.clauses.sizes)
    require(count <= replay.clause_count, "it hands on more clauses than it has")
    begins = replay.clause_begins[replay.clause_count - count : replay.clause_count + 1]
    are_as_long = np.array_equal(np.diff(begins), LITERAL_COLUMNS * lemmas.clauses.sizes)
    literals = replay.literals[begins[0] : begins[-1]]
    are_the_same = are_as_long and np.array_equal(literals, lemmas.clauses.literals.ravel())
    require(are_the_same, "it hands on a clause that it has not derived")


def _replay_case(replayer: Replayer, case: Case, given: Lemmas, lemmas: Lemmas, steps: bytes) -> None:
    if case.literal is not None:
        given = given._replace(bounds=np.vstack([given.bounds, case.literal]))
    verdict, replay = replayer(case.target, given, steps)
    if verdict == CONTRADICTED:
        return
    if case.is_leaf or verdict != UNPROVEN:
        require_contradiction(verdict)
    assert replay is not None
    # The replay itself is UNPROVEN only once it has run out of entries.
    require(replay.outcome == UNPROVEN, "a clause does not follow from its steps")
    _require_derived(replay, lemmas)


def _check_case(replayer: Replayer, folder: Path, case: Case, shop_bytes: int) -> None:
    inherited = b"" if case.parent is None else _opened(folder, case.parent)[0]
    own, steps = _opened(folder, case.digest)
    with room_for(shop_bytes + MEMORY_PER_BYTE * (len(inherited) + len(own) + len(steps))):
        given = NO_LEMMAS if case.parent is None else _unpacked(inherited, case.parent)
        lemmas = _unpacked(own, case.digest)
        try:
            _replay_case(replayer, case, given, lemmas, steps)
        except CertificateError as error:
            raise type(error)(f"in the part {case.digest}, {error}") from None


def case_check(
    replayer: Replayer, numbering: Any, folder: Path, case: Case, shop_bytes: int = 0
) -> PartCheck:
    """`numbering` holds the certificate's fields on which the variables and the steps depend.

    `shop_bytes` is the memory that the replayer takes for a part with nothing in it.
    """
    return PartCheck(case.digest, (numbering, case), partial(_check_case, replayer, folder, case, shop_bytes))


def _literal_in(row: Any) -> tuple[int, int] | None:
    if field(row, "case") is None:
        return None
    side, value = integers(row, "case", 2 - MAX_TIME, MAX_TIME, LITERAL_COLUMNS).tolist()
    return side, value


def _covers_all(literals: Sequence[tuple[int, int] | None]) -> bool:
    """Whether they are one case with no literal, or a literal and its denial."""
    if len(literals) != 2 or literals[0] is None:
        return list(literals) == [None]
    side, value = literals[0]
    # If a side is at most value - 1, then the other side, which is 1 minus it, is at least 2 - value.
    return literals[1] == (side ^ 1, 2 - value)


def cases_in(certificate: Certificate, highest_target: int) -> list[Case]:
    """The certificate's parts, once they are seen to form a tree whose cases leave nothing out."""
    rows = parts_in(certificate)
    require(rows, "there are no parts")
    require(field(rows[0], "parent") is None and _literal_in(rows[0]) is None, "the first part is no root")
    # A parent comes before its children, so no part can rest on itself.
    parents = [None, *(integer(rows[at], "parent", 0, at - 1) for at in range(1, len(rows)))]
    digests = list(map(digest_in, rows))
    literals = list(map(_literal_in, rows))
    below: dict[int | None, list[tuple[int, int] | None]] = {}
    for parent, literal in zip(parents, literals, strict=True):
        below.setdefault(parent, []).append(literal)
    require(all(map(_covers_all, below.values())), "the cases below some part leave something out")
    return [
        Case(
            digest=digests[at],
            target=integer(row, "refuted", 0, highest_target),
            parent=None if parent is None else digests[parent],
            literal=literals[at],
            is_leaf=at not in below,
        )
        for at, (row, parent) in enumerate(zip(rows, parents, strict=True))
    ]
