"""Closed times: when an operation may start, how long it then takes, and how much open time has gone by."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from schedcert.instances.constraints.closed_times import ClosedTimes, Span
from schedcert.models.constrained.formulation.modeller import Condition, Modeller, Range, Term

# A window of more periods than this is folded. That keeps the model small, though it propagates less.
MOST_LISTED_PERIODS = 4


class Folded(NamedTuple):
    """A moment as `position` plus so many `periods`. The position is from `first` to `last`."""

    position: Term
    periods: Term
    first: int
    last: int


class Pattern(NamedTuple):
    """A choice, with one pattern of pauses. Its `length` includes them."""

    is_taken: Condition
    choice: int
    length: int
    # The closed spans in which it pauses, if they were asked for. They lie `shift` later than is said here.
    pauses: tuple[Span, ...] = ()
    shift: Term = 0


def folded(modeller: Modeller, times: ClosedTimes, moment: Term, window: Range) -> Folded:
    """Where closed times repeat, a moment of a long window is stated by its place in their first period."""
    first, last = window
    repeats_from = max(first, times.settled)
    is_constant = times.closed.outside_per_period in (0, times.period)
    if is_constant or last < repeats_from + MOST_LISTED_PERIODS * times.period:
        return Folded(moment, 0, first, last)
    last_position = repeats_from + times.period - 1
    position = modeller.integer(first, last_position)
    periods = modeller.integer(0, (last - repeats_from) // times.period)
    repeats = modeller.boolean()
    modeller.require(moment == position + times.period * periods)
    modeller.require(position >= repeats_from, repeats)
    modeller.require(periods <= 0, modeller.negated(repeats))
    return Folded(position, periods, first, last_position)


def _start_ranges(times: ClosedTimes, work: int, window: Range) -> Iterator[tuple[Range, int]]:
    """Ranges of allowed starts from which the work pauses in the same spans, each with the work's length."""
    first, last = window
    start = times.earliest_start(first, work)
    while start is not None and start <= last:
        end = times.end_of(start, work)
        assert end is not None
        room = last - start
        # Both its first and its last moment of work must stay in the open time in which they are.
        for moment in (start, max(start, end - 1)):
            closing = times.closed.next_inside(moment)
            if closing is not None:
                room = min(room, closing - moment - 1)
        yield (start, start + room), end - start
        start = times.earliest_start(start + room + 1, work)


def patterns_of(
    modeller: Modeller,
    times: ClosedTimes,
    start: Folded,
    unpaused: Pattern,
    latest_end: int,
    *,
    by_pauses: bool,
) -> list[Pattern]:
    """Split a choice by its length with pauses, or `by_pauses` by the very spans in which it pauses."""
    ranges: dict[tuple[int, tuple[Span, ...]], list[Range]] = defaultdict(list)
    size = 0
    for (first, last), length in _start_ranges(times, unpaused.length, (start.first, start.last)):
        if first + length > latest_end:
            break
        spans = times.closed.between(first, first + length) if by_pauses else ()
        pauses = tuple(islice(spans, modeller.most_size))
        ranges[length, pauses].append((first, last))
        size += 1 + len(pauses)
        modeller.check_room(size)
    patterns = []
    shift = 0 if isinstance(start.periods, int) else times.period * start.periods
    conditions = modeller.one_of(len(ranges), unpaused.is_taken)
    for is_taken, ((length, pauses), starts) in zip(conditions, ranges.items(), strict=True):
        modeller.require_within(start.position, starts, is_taken)
        patterns.append(Pattern(is_taken, unpaused.choice, length, pauses, shift))
    return patterns


def _stretches(times: ClosedTimes, first: int, last: int) -> Iterator[tuple[Range, bool]]:
    """The moments from first to last, as ranges that are closed or not."""
    for start, end in times.closed.between(first, last + 1):
        if first < start:
            yield (first, start - 1), False
        yield (start, end - 1), True
        first = end
    if first <= last:
        yield (first, last), False


def open_time_before(modeller: Modeller, times: ClosedTimes, moment: Term, window: Range) -> Term:
    """How long the machine has been open, from time 0 to a moment within the window."""
    position, periods, first, last = folded(modeller, times, moment, window)
    stretches = list(islice(_stretches(times, first, last), modeller.most_size))
    modeller.check_room(4 * len(stretches))
    opened = modeller.integer(times.open_between(0, first), times.open_between(0, last))
    for is_here, ((start, end), is_closed) in zip(modeller.one_of(len(stretches)), stretches, strict=True):
        before = times.open_between(0, start)
        modeller.require_within(position, [(start, end)], is_here)
        modeller.require(opened == (before if is_closed else before + position - start), is_here)
    return opened if isinstance(periods, int) else opened + times.closed.outside_per_period * periods
