"""A piece of time, and what it went on."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from schedcert.explaining.wording import Wording


class Cause(StrEnum):
    """A result's `why_late` stores these values. docs/explanations.md says what each means."""

    WORK = "work"
    RELEASE = "release"
    EARLIEST_START = "earliest-start"
    PREDECESSOR = "predecessor"
    LAG = "lag"
    TRANSPORT = "transport"
    BUSY = "busy"
    SETUP = "setup"
    BLOCKED = "blocked"
    RESERVED = "reserved"
    CLOSED = "closed"
    CLOSING = "closing"
    RESOURCE = "resource"
    HELD = "held"
    FIXED = "fixed"
    PAST = "past"
    IDLE = "idle"


class Piece(NamedTuple):
    """`place` is a machine or a resource in words. `jobs` are the first few of `job_count` others."""

    cause: Cause
    time: int
    place: str = ""
    jobs: tuple[int, ...] = ()
    job_count: int = 0
    # The moment that was waited for, if the cause is a date.
    until: int | None = None


_PHRASES = {
    Cause.WORK: "of its own work",
    Cause.RELEASE: "waiting for its release at {until}",
    Cause.EARLIEST_START: "waiting until {until}, before which it may not start",
    Cause.PREDECESSOR: "waiting for {jobs}, which must come first",
    Cause.LAG: "of required waiting after {jobs}",
    Cause.TRANSPORT: "of transport to {place}",
    Cause.BUSY: "waiting for {place}, busy with {jobs}",
    Cause.SETUP: "of set-ups on {place}",
    Cause.BLOCKED: "waiting for {place}, blocked by {jobs}",
    Cause.RESERVED: "while {place} was kept free for {jobs}",
    Cause.CLOSED: "while {place} was closed or down",
    Cause.CLOSING: "when too little time was left before {place} closed",
    Cause.RESOURCE: "waiting for {place}",
    Cause.HELD: "held back, so as not to wait too long at a later step",
    Cause.FIXED: "before a start that is past or fixed",
    Cause.PAST: "in the past, when {place} stood unused",
    Cause.IDLE: "idle, with nothing in the way",
}
# For several pieces of one cause.
IN_GENERAL = {
    Cause.WORK: "of work",
    Cause.RELEASE: "before a release",
    Cause.EARLIEST_START: "before an earliest start",
    Cause.PREDECESSOR: "waiting for jobs that come first",
    Cause.LAG: "of required waiting",
    Cause.TRANSPORT: "of transport",
    Cause.BUSY: "waiting for busy machines",
    Cause.SETUP: "of set-ups",
    Cause.BLOCKED: "of blocking",
    Cause.RESERVED: "while machines were kept free",
    Cause.CLOSED: "while machines were closed",
    Cause.CLOSING: "lost before closed times",
    Cause.RESOURCE: "waiting for resources",
    Cause.HELD: "held back",
    Cause.FIXED: "before fixed starts",
    Cause.PAST: "that went unused in the past",
    Cause.IDLE: "idle, with nothing in the way",
}


def piece_in_words(piece: Piece, wording: Wording) -> str:
    """'2 h waiting for machine Saw, busy with jobs A and B'."""
    jobs = wording.jobs(piece.jobs, piece.job_count) if piece.jobs else "its step before"
    until = "" if piece.until is None else wording.moment(piece.until)
    # A project has no machines to name.
    phrases = IN_GENERAL if piece.cause is Cause.PAST and not piece.place else _PHRASES
    phrase = phrases[piece.cause].format(place=piece.place, jobs=jobs, until=until)
    return f"{wording.length(piece.time)} {phrase}"


def cause_in_words(pieces: Sequence[Piece], wording: Wording) -> str:
    """Pieces of one cause, the longest first: '5 h waiting for busy machines, longest at machine Saw'."""
    longest = pieces[0]
    if len(pieces) == 1:
        return piece_in_words(longest, wording)
    words = f"{wording.length(sum(piece.time for piece in pieces))} {IN_GENERAL[longest.cause]}"
    if longest.cause is Cause.PREDECESSOR:
        return f"{words}, longest for {wording.jobs(longest.jobs)}"
    if longest.cause is Cause.RESOURCE:
        return f"{words}, longest for {longest.place}"
    if longest.cause is Cause.BUSY:
        return f"{words}, longest at {longest.place} behind {wording.jobs(longest.jobs, longest.job_count)}"
    return f"{words}, longest at {longest.place}" if longest.place else words


def merged(pieces: Iterable[Piece]) -> list[Piece]:
    """Those that differ only in their time as one, the longest first. None is empty."""
    times: dict[tuple[Cause, str, tuple[int, ...], int, int | None], int] = {}
    for cause, time, place, jobs, job_count, until in pieces:
        if time:
            key = (cause, place, jobs, job_count, until)
            times[key] = times.get(key, 0) + time
    whole = [Piece(key[0], time, *key[1:]) for key, time in times.items()]
    return sorted(whole, key=lambda piece: -piece.time)
