"""The types of constraint, and the reading of a list of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from schedcert.instances.base import listed
from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.constraints.base import ListedConstraint
from schedcert.instances.constraints.blocking import Blocking
from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.no_wait import NoWait
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.constraints.transport import Transport
from schedcert.instances.constraints.window import Window
from schedcert.instances.errors import InputError, located, shown, unknown
from schedcert.instances.limits import check_constraint_count, check_demand_count

TYPES: dict[str, type[ListedConstraint]] = {
    each.type: each for each in (Precedence, Window, Transport, NoWait, Blocking, Closed, Resource, AtMost)
}


def _constraint(item: Any, naming: Naming) -> ListedConstraint:
    if not isinstance(item, Mapping) or "type" not in item:
        raise InputError(f"expected an object whose 'type' is one of {', '.join(TYPES)}, found {shown(item)}")
    if not isinstance(item["type"], str) or item["type"] not in TYPES:
        raise unknown("type", item["type"], TYPES)
    return TYPES[item["type"]].from_json(item, naming)


def check_counts(items: Sequence[Any], naming: Naming) -> None:
    """Before the long work of reading them. Each needs only its `type`."""
    check_constraint_count(len(items))
    kinds = (item.get("type") for item in items if isinstance(item, Mapping))
    resources = sum(isinstance(kind, str) and kind == Resource.type for kind in kinds)
    check_demand_count(resources * sum(naming.step_counts))


def read_constraints(given: Any, naming: Naming) -> tuple[ListedConstraint, ...]:
    items = listed(given, "constraints")
    check_counts(items, naming)
    constraints = []
    for number, item in enumerate(items, 1):
        with located(f"constraint {number}"):
            constraints.append(replace(_constraint(item, naming), number=number))
    return tuple(constraints)
