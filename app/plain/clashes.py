"""The few constraints that a certificate says have no schedule together."""

import copy

from schedcert.plain.basics import Json, need, wholes
from schedcert.plain.constraints import Constraints, closed_station
from schedcert.plain.shop import Shop


def constraints_alone(shop: Shop, sources: list[int]) -> Constraints:
    """Only those at these positions, on the same pools and in the same unit."""
    listed_count = len(shop.listed_constraints)
    fewer = copy.copy(shop)
    fewer.listed_constraints = [
        shop.listed_constraints[source] for source in sources if source < listed_count
    ]
    given = Constraints(fewer)
    # A project's own rules follow the list, which is now shorter.
    shift = listed_count - len(fewer.listed_constraints)
    kept = set(range(len(fewer.listed_constraints)))
    kept |= {source - shift for source in sources if source >= listed_count}
    given.lags = [lag for lag in given.lags if lag.source in kept]
    given.resources = [resource for resource in given.resources if resource.source in kept]
    given.budgets = [budget for budget in given.budgets if budget.source in kept]
    given.horizon = given.latest_end()
    return given


def clashing_constraints(shop: Shop, certificate: Json) -> Constraints:
    """Those that the certificate names. Any schedule of the whole instance is one of theirs, unless it needs
    a pause or a transport that is left out."""
    # The count has gone past the last constraint once all are read.
    last = Constraints(shop).source - 1
    sources = wholes(certificate, "constraints", len(certificate["constraints"]), 0, last)
    need(sources == sorted(set(sources)), "the constraints must rise")
    given = constraints_alone(shop, sources)
    # These operations could break a rule by working on in place of a pause.
    may_need_pause = {at for lag in given.lags if lag.later.is_end for at in lag.later.operations}
    may_need_pause |= {at for resource in given.resources for at, _ in resource.demand}
    may_need_pause |= set(range(len(shop.operations)) if given.no_wait else ())
    stations = {shop.pools[pool].station for at in may_need_pause for pool in shop.operations[at].times}
    for source, rule in enumerate(shop.listed_constraints):
        is_needed = rule["type"] == "transport" and (given.no_wait or given.blocking)
        if rule["type"] == "closed" and rule.get("pauses", True):
            is_needed = closed_station(shop, rule) in stations
        need(not is_needed or source in sources, f"constraint {source + 1} cannot be left out")
    return given
