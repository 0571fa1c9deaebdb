"""The part that each job has in a promise."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.errors import InputError, located
from schedcert.instances.workshop import Workshop
from schedcert.replanning.situation import Situation


@dataclass(frozen=True)
class Roles:
    """Jobs by position.

    Attributes
    ----------
    followers
        They wait for the promised job, directly or not.
    own
        The promised job, its followers, and the new jobs that only these wait for.
    others
        Those that make a plan without it. Any job that is in neither set is new, and unrelated.
    """

    job: int
    followers: frozenset[int]
    own: frozenset[int]
    others: frozenset[int]


def _reached(first: Iterable[int], arcs: Iterable[tuple[int, int]]) -> set[int]:
    """These jobs, and all that the arcs lead to."""
    heads: dict[int, list[int]] = {}
    for tail, head in arcs:
        heads.setdefault(tail, []).append(head)
    reached = set(first)
    waiting = list(reached)
    while waiting:
        fresh = set(heads.get(waiting.pop(), ())) - reached
        reached |= fresh
        waiting += fresh
    return reached


def _position(situation: Situation, as_read: Instance, name: Any) -> int:
    shop = situation.instance
    with located("--promise"):
        try:
            job = shop.naming.jobs.position(name)
        except InputError:
            if isinstance(as_read, Workshop):
                as_read.naming.jobs.position(name)
            raise InputError(f"job {name} is done or cancelled") from None
        if any(work.job == job for work in situation.begun):
            now = shop.naming.moment(situation.now)
            raise InputError(f"job {name} has begun by {now}, and only one that has not can be promised")
    return job


def roles_of(situation: Situation, as_read: Instance, name: Any) -> Roles:
    """With no previous plan, no job counts as new."""
    shop = situation.instance
    job = _position(situation, as_read, name)
    begun = {work.job for work in situation.begun}
    arcs = [
        (each.before.job, each.after.job)
        for each in shop.all_constraints
        if isinstance(each, Precedence) and each.after.job not in begun
    ]
    backwards = [(after, before) for before, after in arcs]
    waiting = _reached([job], arcs)
    known = set(range(shop.job_count))
    if situation.previous is not None:
        known = begun | {work.job for work in situation.previous.planned}
    others = _reached(known - waiting, backwards)
    own = _reached(waiting, backwards) - others
    return Roles(job, frozenset(waiting - {job}), frozenset(own), frozenset(others))
