"""A refutation by clauses in parts, which form a tree of cases."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Failure, Json, listed, need, whole, wholes
from schedcert.plain.clause_rules import Clause, Rules, opposite
from schedcert.plain.clauses import Replay
from schedcert.plain.proof_folders import check_each, part_content, part_file
from schedcert.plain.shop import REGULAR, Shop


class PartOfTree(NamedTuple):
    """One file of steps. `case` has the one literal that it assumes, or none."""

    file: Path
    target: int
    parent: Path | None
    case: Clause
    is_leaf: bool


def read_part(file: Path) -> tuple[Clause, list[Clause], bytes]:
    """The bounds and the clauses that it hands on, and its steps."""
    content = part_content(file)
    words = np.frombuffer(content, "<i4", len(content) // 4)
    need(len(words) >= 3, f"the part {file.name} is too short")
    counts = words[:3].tolist()
    bound_count, clause_count, literal_count = counts
    length = 3 + 2 * bound_count + clause_count + 2 * literal_count
    need(min(counts) >= 0 and length <= len(words), f"the part {file.name} is too short")
    numbers = iter(words[3:length].tolist())
    # Each literal takes the next two numbers.
    literals = zip(numbers, numbers, strict=False)
    bounds = list(islice(literals, bound_count))
    sizes = list(islice(numbers, clause_count))
    is_whole = min(sizes, default=1) > 0 and sum(sizes) == literal_count
    need(is_whole, f"the part {file.name} has lemmas whose sizes do not add up")
    return bounds, [list(islice(literals, size)) for size in sizes], content[4 * length :]


def require_sides(replay: Replay, literals: Clause) -> None:
    need(all(0 <= side < len(replay.lower) for side, _ in literals), "a literal is on no side of this shop")


def replay_part(new_replay: Callable[[int, bytes], Replay], part: PartOfTree) -> None:
    """From its parent's lemmas and its case, it must reach a contradiction or, unless a leaf, its lemmas."""
    given_bounds, given_clauses = read_part(part.parent)[:2] if part.parent else ([], [])
    bounds, handed_on, steps = read_part(part.file)
    try:
        replay = new_replay(part.target, steps)
        for literals in (given_bounds, part.case, *given_clauses):
            require_sides(replay, literals)
        for side, value in given_bounds + part.case:
            replay.at_least(side, value)
        for clause in given_clauses:
            replay.add_clause(clause)
        while replay.has_entries() and not replay.is_contradicted:
            replay.replay_entry()
        if replay.is_contradicted:
            return
        need(not part.is_leaf, "the steps end with no contradiction")
        require_sides(replay, bounds)
        need(all(replay.lower[side] >= value for side, value in bounds), "a bound was not derived")
        need(not handed_on or replay.clauses[-len(handed_on) :] == handed_on, "a clause was not derived")
    except (Failure, IndexError) as error:
        raise Failure(f"in the part {part.file.name}, {error}") from None


def tree_of_parts(certificate: Json) -> list[PartOfTree]:
    """Below a part there is nothing, or one part that assumes nothing more, or a literal and its denial."""
    rows = listed(certificate["parts"])
    need(rows and rows[0]["parent"] is None and rows[0]["case"] is None, "the first part is no root")
    files = [part_file(certificate, row) for row in rows]
    parents: list[Path | None] = [None]
    cases: list[Clause] = [[]]
    below: list[list[Clause]] = [[] for _ in rows]
    for at, row in enumerate(rows[1:], 1):
        parent = whole(row, "parent", 0, at - 1)
        case = []
        if row["case"] is not None:
            side, value = wholes(row, "case", 2, 2 - 2**30, 2**30)
            case = [(side, value)]
        parents.append(files[parent])
        cases.append(case)
        below[parent].append(case)
    for children in below:
        match children:
            case [] | [[]]:
                pass
            case [[(side, value)], [denial]] if denial == (opposite(side), 2 - value):
                pass
            case _:
                raise Failure("the cases below some part leave something out")
    return [
        PartOfTree(files[at], whole(row, "refuted"), parents[at], cases[at], not below[at])
        for at, row in enumerate(rows)
    ]


def least_refuted(certificate: Json, new_replay: Callable[[int, bytes], Replay]) -> int:
    """Cube and conquer (Heule, Kullmann, Wieringa and Biere), with lemmas handed on.

    A schedule that met every part's target would obey the lemmas of the root, lie in one of the cases below
    it, obey that part's lemmas, and so on down to a leaf. But a leaf ends in a contradiction.
    """
    parts = tree_of_parts(certificate)
    seconds = 3e-6 * sum(part.file.stat().st_size for part in parts)
    check_each(partial(replay_part, new_replay), parts, seconds)
    return min(part.target for part in parts)


def shop_replay(shop: Shop, grid: int, target: int, steps: bytes) -> Replay:
    return Replay(Rules(shop, target, grid), steps)


def clause_parts(shop: Shop, certificate: Json) -> int:
    """A destructive bound. The variables mean the same under every target, so the least is refuted."""
    applies = shop.objective in REGULAR and shop.routing != "permutation" and shop.operations
    need(applies, "this kind does not apply here")
    grid = whole(certificate, "grid", shop.horizon // 2**30 + 1)
    return least_refuted(certificate, partial(shop_replay, shop, grid)) + 1
