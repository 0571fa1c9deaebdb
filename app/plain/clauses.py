"""The refutation of a target by clauses.

A step tightens only bounds that its rule implies. One that is cited wrongly therefore does nothing, and a
contradiction shows that no schedule obeys the rules.
"""

import base64
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from operator import length_hint

from schedcert.plain.basics import Failure, Forecast, Json, need, whole
from schedcert.plain.clause_rules import Arc, Clause, Member, Rules, opposite
from schedcert.plain.shop import REGULAR, Shop

BITS_PER_BYTE = 7
BYTE_VALUES = 2**BITS_PER_BYTE
# By the value of a byte, the places of the bits that are set in it.
SET_BITS = [[place for place in range(BITS_PER_BYTE) if (value >> place) & 1] for value in range(BYTE_VALUES)]


def numbers_in(proof: Iterator[int]) -> Iterator[int]:
    """A number has seven bits in each of up to five bytes, lowest first. A top bit says that more follow."""
    value = 0
    shift = 0
    for byte in proof:
        if byte < BYTE_VALUES:
            yield value + (byte << shift)
            value = 0
            shift = 0
        else:
            value += (byte - BYTE_VALUES) << shift
            shift += BITS_PER_BYTE
            if shift >= 5 * BITS_PER_BYTE:
                break
    raise Failure("the steps end with no contradiction")


class Replay:
    """What is known at one point of a proof. Each rule of inference has one method, whose name ends in
    `_step`, and one line in `steps`."""

    def __init__(self, rules: Rules, proof: bytes) -> None:
        self.rules = rules
        self.unread = iter(proof)
        self.numbers = numbers_in(self.unread)
        self.clauses = list(rules.clauses)
        self.lower = list(rules.lower)
        self.upper = list(rules.upper)
        self.is_contradicted = any(low > high for low, high in zip(self.lower, self.upper, strict=True))
        # Each side that the present entry has raised, with its opposite and the bound that it had before.
        self.changes: list[tuple[int, int, int]] = []
        # The proof's step number 1 is the first of these. Each clause that it derives is added at the end.
        members = range(len(rules.members))
        self.steps: list[Callable[[], None]] = [
            *(
                partial(self.window_step, member, mirrored)
                for member in members
                for mirrored in (False, True)
            ),
            *(partial(self.arc_step, arc) for arc in rules.arcs),
            *self.further_steps(),
            *(partial(self.clause_step, clause) for clause in rules.clauses),
        ]

    def further_steps(self) -> list[Callable[[], None]]:
        shop = self.rules.shop
        return [partial(self.cost_step, job) for job in range(shop.job_count) if not shop.is_max]

    def at_least(self, side: int, value: int) -> None:
        """Take it as known that the side is at least the value. Only here does a bound tighten."""
        if value > self.lower[side] and not self.is_contradicted:
            other_side = opposite(side)
            self.changes.append((side, other_side, self.lower[side]))
            self.lower[side] = value
            self.upper[other_side] = 1 - value
            self.is_contradicted = value > self.upper[side]

    def at_most(self, side: int, value: int) -> None:
        self.at_least(opposite(side), 1 - value)

    def undo_changes(self) -> None:
        for side, other_side, value in reversed(self.changes):
            self.lower[side] = value
            self.upper[other_side] = 1 - value
        self.is_contradicted = False

    def arc_step(self, arc: Arc) -> None:
        """Propagation of a precedence: if the guard holds, then later >= earlier + length."""
        guard, earlier, later, length = arc
        soonest = self.lower[earlier] + length
        if soonest > self.upper[later]:
            self.at_most(guard, 0)
        elif self.lower[guard] == 1:
            if soonest > self.lower[later]:
                self.at_least(later, soonest)
            latest = self.upper[later] - length
            if latest < self.upper[earlier]:
                self.at_most(earlier, latest)

    def clause_step(self, clause: Clause) -> None:
        """Unit propagation: if all literals but one are false, that one holds. If all are false, asserting
        any of them gives the contradiction."""
        survivor = None
        for side, value in clause:
            if value <= self.upper[side]:
                if survivor is not None:
                    return
                survivor = side, value
        side, value = survivor or clause[0]
        self.at_least(side, value)

    def cost_step(self, job: int) -> None:
        """Propagation of a linear inequality: the jobs' costs add up to at most the target.

        No cost falls as an end rises. So this job may cost only what the others leave at their earliest ends.
        A time on the grid was rounded down, so the true end is no sooner than the grid times it.
        """
        rules = self.rules
        shop = rules.shop
        costs = [shop.cost(each, rules.grid * self.lower[end]) for each, end in enumerate(rules.ends)]
        budget = rules.target - sum(costs) + costs[job]
        if sum(costs) > rules.target:
            self.at_most(rules.ends[job], -1)
        elif shop.counts_jobs and shop.weight[job] > budget:
            self.at_most(rules.ends[job], shop.due[job] // rules.grid)
        elif not shop.counts_jobs and shop.weight[job] > 0:
            self.at_most(rules.ends[job], (shop.due[job] + budget // shop.weight[job]) // rules.grid)

    def window_of(self, member: Member, is_mirrored: bool) -> tuple[int, int]:
        """The earliest start and the latest end of a hold. In the mirror the time t becomes -t, so that an
        end is a start, and "before" means "after"."""
        earliest_start = self.lower[member.start]
        latest_end = self.upper[member.start] + member.hold
        return (-latest_end, -earliest_start) if is_mirrored else (earliest_start, latest_end)

    def read_set(self, group: range) -> list[int]:
        """The members that the proof names, with one bit for each of the group."""
        named = []
        for first in group[::BITS_PER_BYTE]:
            for place in SET_BITS[next(self.numbers) % BYTE_VALUES]:
                if first + place < group.stop:
                    named.append(first + place)
        return named

    def window_step(self, number: int, is_mirrored: bool) -> None:
        """Edge finding (Carlier and Pinson) together with detectable precedences (Vilim).

        The proof names a set of members of one group. Of those and `last`, whichever runs last ends no sooner
        than their earliest start plus all their holds. That one is `last` if each of the others either
        precedes it or must end sooner.
        """
        last = self.rules.members[number]
        work = last.hold
        starts = []
        # The latest ends of the members of the set that are not known to precede `last`.
        rival_ends = []
        for other in self.read_set(last.group):
            if other == number:
                continue
            member = self.rules.members[other]
            earliest_start, latest_end = self.window_of(member, is_mirrored)
            order = (number, other) if is_mirrored else (other, number)
            if self.lower[self.rules.precedes[order]] == 1:
                self.at_least(last.taken, 1)
            elif self.lower[member.taken] == 1:
                rival_ends.append(latest_end)
            else:
                continue  # It may not be on this machine at all.
            starts.append(earliest_start)
            work += member.hold

        earliest_start, latest_end = self.window_of(last, is_mirrored)
        if rival_ends or not starts:  # Then `last` itself may be the first to start.
            starts.append(earliest_start)
        end = min(starts) + work
        if rival_ends and max(rival_ends) >= end:
            return
        if end > latest_end:
            self.at_most(last.taken, 0)
        elif self.lower[last.taken] == 1:
            if is_mirrored:
                self.at_most(last.start, -end)
            else:
                self.at_least(last.start, end - last.hold)

    def deny_literals(self) -> Clause:
        """Read an entry's literals, and assume that each is false."""
        clause = []
        for _ in range(next(self.numbers)):
            side = next(self.numbers)
            if side >= self.rules.time_sides:
                value = 1
            elif side % 2 == 0:
                value = next(self.numbers)  # The proof gives t in x >= t.
            else:
                value = 1 - next(self.numbers)  # The proof gives t in x <= t.
            clause.append((side, value))
            self.at_most(side, value - 1)
        return clause

    def add_clause(self, clause: Clause) -> None:
        self.clauses.append(clause)
        self.steps.append(partial(self.clause_step, clause))

    def has_entries(self) -> bool:
        return length_hint(self.unread) > 0

    def replay_entry(self) -> None:
        """Reverse unit propagation with hints, as in the LRAT proofs of SAT solvers.

        An entry has literals, and steps that end with a 0. If the steps contradict the denial of all the
        literals, those are a new clause. With no literals nothing is assumed, so the conclusions stay.
        """
        self.changes = []
        clause = self.deny_literals()
        for step in self.numbers:
            if step == 0:
                break
            self.steps[step - 1]()
        if clause:
            need(self.is_contradicted, "a clause does not follow from its steps")
            self.undo_changes()
            self.add_clause(clause)

    def refute(self) -> None:
        while not self.is_contradicted:
            self.replay_entry()


def inflated_steps(certificate: Json) -> bytes:
    deflated = base64.b64decode(certificate["steps"], validate=True)
    proof = zlib.decompressobj().decompress(deflated, 2**26)
    Forecast.add(1.2e-6 * len(proof))
    return proof


def refuted_bound(shop: Shop, certificate: Json) -> int:
    """A destructive bound, proven by the log of a search with lazy clause generation. A schedule whose value
    is at most the target would obey every rule, and the steps show that nothing can."""
    need(shop.routing != "permutation" and shop.operations, "this kind does not apply here")
    target = whole(certificate, "refuted")
    grid = whole(certificate, "grid", shop.horizon // 2**30 + 1)
    proof = inflated_steps(certificate)
    Replay(Rules(shop, target, grid), proof).refute()
    return target + 1


def clauses(shop: Shop, certificate: Json) -> int:
    need(shop.is_max, "this kind does not apply here")
    return refuted_bound(shop, certificate)


def sum_clauses(shop: Shop, certificate: Json) -> int:
    need(shop.objective in REGULAR and not shop.is_max, "this kind does not apply here")
    ceiling = (shop.horizon + max(map(abs, shop.due)) + 1) * (sum(shop.weight) + 1)
    need(ceiling < 2**61, "the costs are too large for a refutation")
    return refuted_bound(shop, certificate)
