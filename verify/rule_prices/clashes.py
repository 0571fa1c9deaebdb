"""Short proofs that there is no schedule, each with the constraints that clash in the user's words."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.naming import Work
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import text
from schedcert.verify.declared import Checkers
from schedcert.verify.fields import CertificateError, field, integer, integers, require
from schedcert.verify.rule_prices.arcs import Arc, all_arcs, end_point, start_point
from schedcert.verify.rule_prices.time_windows import Load, overload
from schedcert.verify.rule_prices.windows import Cause, Windows

MOST_CONSTRAINTS_NAMED = 12
MOST_OPERATIONS_NAMED = 4


def _with_constraints(shop: Workshop, finding: str, sources: Iterable[int]) -> str:
    ordered = sorted(set(sources))
    named = [shop.all_constraints[at].described(shop.naming) for at in ordered[:MOST_CONSTRAINTS_NAMED]]
    if len(ordered) > len(named):
        named.append(f"and {len(ordered) - len(named)} more")
    return f"{finding}. This follows from {'; '.join(named)}" if named else finding


def _work_words(shop: Workshop, operation: int) -> str:
    job = int(shop.operations.job[operation])
    has_steps = shop.naming.step_counts[job] > 1
    return shop.naming.work_words(Work(job, int(shop.operations.step[operation]) if has_steps else None))


def _some_work_words(shop: Workshop, operations: list[int]) -> str:
    named = [_work_words(shop, operation) for operation in operations[:MOST_OPERATIONS_NAMED]]
    if len(operations) > len(named):
        named.append(f"and {len(operations) - len(named)} more")
    return "; ".join(named)


def _no_way(windows: Windows, operation: int) -> str:
    shop = windows.shop
    work = _work_words(shop, operation)
    if all(choice in windows.ruled_out for choice in windows.choices(operation)):
        sources = {source for choice in windows.choices(operation) for source in windows.ruled_out[choice]}
        if any(budget.source in sources for budget in shop.rules.budgets):
            finding = "even the cheapest modes that can be used pass a budget"
            if shop.rules.limits_machine_time:
                finding = "there is more work than the machines may do"
            return _with_constraints(shop, finding, sources)
        if any(resource.source in sources for resource in shop.rules.resources):
            return _with_constraints(shop, f"{work} needs more of a resource than there ever is", sources)
        return _with_constraints(shop, f"{work} is left with no machine that can do it", sources)

    def moment(time: int, *, is_end: bool = False) -> str:
        return shop.naming.moment(time * shop.unit, is_end=is_end)

    start, end = start_point(operation), end_point(operation)
    finding = f"{work} cannot start before {moment(windows.early[start])}"
    if windows.early[end] > windows.early[start] + int(shop.operations.shortest[operation]):
        finding += f" or end before {moment(windows.early[end], is_end=True)}"
    needs = []
    if windows.late[start] != math.inf:
        needs.append(f"start by {moment(windows.late[start])}")
    if windows.late[end] != math.inf:
        needs.append(f"end by {moment(windows.late[end], is_end=True)}")
    if needs:
        finding += f", which is too late to {' and '.join(needs)}"
    else:
        finding += ", and from then on no open time is long enough for it"
    cause = Cause((), (windows.why_early[operation], windows.why_late[operation]))
    return _with_constraints(shop, finding, cause.all_sources())


def _too_much_work(windows: Windows, load: Load) -> str:
    shop = windows.shop
    naming = shop.naming
    causes = [windows.why_late[operation] for operation in load.operations]
    causes += [windows.why_early[operation] for operation in load.operations]
    causes += [windows.own_cause(operation, windows.ways(operation)) for operation in load.operations]
    sources = Cause((), tuple(causes)).all_sources()
    if load.resource is None:
        stations = dict.fromkeys(shop.operations.pools[pool].station for pool in load.pools)
        what = " and ".join(naming.station_words(station) for station in stations) or "the modes"
        unit = shop.unit
    else:
        resource = shop.rules.resources[load.resource]
        sources.add(resource.source)
        what = f"the resource {resource.name}"
        unit = shop.unit * resource.unit
    first = naming.moment(load.first * shop.unit)
    last = naming.moment(load.last * shop.unit, is_end=True)
    finding = (
        f"from {first} to {last}, {what} can give {naming.length(load.supply * unit)} of work, but "
        f"{naming.length(load.need * unit)} must be done then ({_some_work_words(shop, load.operations)})"
    )
    return _with_constraints(shop, finding, sources)


def window_clash(shop: Workshop, certificate: Certificate) -> str:
    windows = Windows(shop, certificate, None, explains=True)
    if windows.clash is not None:
        return _no_way(windows, windows.clash)
    load = overload(windows, certificate)
    if load is None:
        raise CertificateError("every operation fits its window, and no load is too much")
    return _too_much_work(windows, load)


def _work_arcs(shop: Workshop) -> Iterator[Arc]:
    """An operation takes at least its least time, and at most its longest unless work can pause."""
    operations = shop.operations
    times = operations.time.tolist()
    for operation, (first, end) in enumerate(pairwise(operations.first_choice.tolist())):
        yield Arc(start_point(operation), end_point(operation), min(times[first:end]))
        if not shop.rules.can_pause:
            yield Arc(end_point(operation), start_point(operation), -max(times[first:end]))


def lag_cycle(shop: Workshop, certificate: Certificate) -> str:
    points = integers(certificate, "points", 0, 2 * len(shop.operations) - 1).tolist()
    longest: dict[tuple[int, int], Arc] = {}
    for arc in sorted((*all_arcs(shop), *_work_arcs(shop)), key=lambda arc: arc.length):
        longest[arc.earlier, arc.later] = arc
    steps = list(pairwise(points + points[:1]))
    require(all(step in longest for step in steps), "no arc joins two of the points")
    excess = sum(longest[step].length for step in steps)
    require(excess > 0, "the cycle asks for no time")
    moment = "end" if points[0] % 2 else "start"
    finding = (
        f"{_work_words(shop, points[0] // 2)} would have to {moment} "
        f"{shop.naming.length(excess * shop.unit)} after its own {moment}"
    )
    return _with_constraints(shop, finding, (source for step in steps for source in longest[step].sources))


def cap_below_bound(bounds: Checkers, shop: Workshop, certificate: Certificate) -> str:
    """A bound holds for every schedule, so it does no harm that its proof may use the cap itself."""
    cap = shop.rules.caps[integer(certificate, "cap", 0, len(shop.rules.caps) - 1)]
    objective = shop.objective_named(getattr(shop.all_constraints[cap.source], "objective", None))
    inner = field(certificate, "bound")
    kind = field(inner, "kind")
    require(isinstance(kind, str) and kind in bounds, "the bound is not of a kind that can pass a limit")
    bound = bounds[kind](shop, objective, inner)
    require(bound >= (cap.most + 1) * cap.goal.unit, "the bound does not pass the limit")
    limit = shop.all_constraints[cap.source].described(shop.naming)
    return f"no schedule has {objective} below {text(bound)}, which clashes with {limit}"
