"""From one operation of a job to the next: their order, transport, no-wait and blocking."""

from itertools import pairwise, product
from typing import NamedTuple

from schedcert.models.constrained.formulation.modeller import OUTSIDE, Condition, Interval, Term
from schedcert.models.constrained.formulation.variables import ModelVariables


class _Move(NamedTuple):
    """If it `is_made`, the job goes straight from one operation to the other, which takes `transport`."""

    before: int
    after: int
    transport: Term
    is_made: Condition


def _transport(variables: ModelVariables, before: int, after: int) -> Term:
    rules = variables.rules
    if rules.transport is None:
        return 0
    times = {}
    for one, other in product(variables.choices(before), variables.choices(after)):
        time = rules.transport_time(variables.pool[one], variables.pool[other])
        times[one, other] = variables.windows.clipped(time)
    least = min(times.values())
    most = max(times.values())
    if least == most:
        return least
    transport = variables.modeller.integer(least, most)
    for (one, other), time in times.items():
        variables.modeller.require(transport == time, variables.taken[one], variables.taken[other])
    return transport


def _moves(variables: ModelVariables, route: range) -> tuple[list[_Move], dict[int, Condition]]:
    """Also, for each operation that may be the job's last, whether it is."""
    if variables.operations.routing != "open":
        moves = [_Move(*pair, _transport(variables, *pair), True) for pair in pairwise(route)]
        return moves, {route[-1]: True}
    arcs = variables.modeller.path([True] * len(route))
    moves = [
        _Move(route[one], route[other], _transport(variables, route[one], route[other]), is_made)
        for (one, other), is_made in arcs.items()
        if OUTSIDE not in (one, other)
    ]
    return moves, {operation: arcs[place, OUTSIDE] for place, operation in enumerate(route)}


def _add_no_wait(variables: ModelVariables, moves: list[_Move]) -> None:
    for before, after, transport, is_made in moves:
        variables.modeller.require(variables.starts[after] <= variables.end(before) + transport, is_made)


def _add_blocking(variables: ModelVariables, moves: list[_Move], is_last: dict[int, Condition]) -> None:
    """An operation holds its machine until the job leaves for the next one."""
    modeller = variables.modeller
    windows = variables.windows
    for operation in sorted({move.before for move in moves}):
        start = variables.starts[operation]
        latest = max(windows.latest_end[each] for each in variables.route(variables.job[operation]))
        shortest = min(variables.time[choice] for choice in variables.choices(operation))
        leaves = modeller.integer(windows.earliest_end[operation], latest)
        length = modeller.integer(shortest, max(shortest, latest - windows.earliest_start[operation]))
        modeller.require(leaves == start + length)
        modeller.require(leaves >= variables.end(operation))
        if operation in is_last:
            modeller.require(leaves <= variables.end(operation), is_last[operation])
        variables.holds[operation] = Interval(("hold", operation), start, length, leaves)
    for before, after, transport, is_made in moves:
        modeller.require(variables.holds[before].end == variables.starts[after] - transport, is_made)


def add_routes(variables: ModelVariables) -> None:
    rules = variables.rules
    is_open = variables.operations.routing == "open"
    neighbours_matter = rules.transport is not None or rules.no_wait or rules.blocking
    for job in range(variables.operations.job_count):
        route = variables.route(job)
        if len(route) < 2:
            continue
        if is_open:
            spans = [variables.spans[operation] for operation in route]
            variables.modeller.keep_apart(spans, is_implied=neighbours_matter)
            if not neighbours_matter:
                continue
        moves, is_last = _moves(variables, route)
        for before, after, transport, is_made in moves:
            variables.modeller.require(variables.starts[after] >= variables.end(before) + transport, is_made)
        if rules.no_wait:
            _add_no_wait(variables, moves)
        elif rules.blocking:
            _add_blocking(variables, moves, is_last)
