"""The instances and the policies that `certify_many` is given."""

import os
from collections.abc import Callable, Iterable, Mapping, Set
from contextlib import suppress
from typing import Any

from schedcert.api import as_instance
from schedcert.evaluating.members import members_of
from schedcert.formats.decoding.sequences import MACHINE_KEYS
from schedcert.formats.reading import read_all
from schedcert.formats.route_arrays import from_arrays
from schedcert.instances.base import Instance, counted, is_list, listed
from schedcert.instances.errors import InputError, located, shown

# Gives the schedule of the instance at a position.
Policy = Callable[[int], Any]
# The name of the one policy, where the user gave no dict.
UNNAMED = "schedules"


def _depth(value: Any) -> int:
    """How many lists lie within each other."""
    if hasattr(value, "ndim"):
        return int(value.ndim)
    return 1 + _depth(value[0]) if is_list(value) and len(value) else 0


def _each_read(sources: Iterable[Any], reader: Callable[[Any], Instance] = as_instance) -> list[Instance]:
    found = []
    for position, source in enumerate(sources):
        with located(f"instances[{position}]"):
            found.append(reader(source))
    return found


def _paired(batches: list[Any]) -> list[tuple[Any, Any]]:
    one, other = (listed(batch, "instances") for batch in batches)
    if len(one) != len(other):
        raise InputError(f"one array has {counted(len(one), 'instance')}, and the other {len(other)}")
    return list(zip(one, other, strict=True))


def _from_two(given: list[Any]) -> list[Instance]:
    """Two arrays of many instances have as many dimensions as two instances."""
    try:
        as_batches = _each_read(_paired(given), from_arrays)
    except InputError:
        with suppress(InputError):
            return _each_read(given)
        raise
    try:
        as_instances = _each_read(given)
    except InputError:
        return as_batches
    clear = [each for each in (as_batches, as_instances) if not any(shop.warnings for shop in each)]
    if len(clear) != 1:
        raise InputError(
            "instances could be two instances, or the times and machines of many: give "
            "{'times': ..., 'machines': ...}, or read each instance first"
        )
    return clear[0]


def instances_in(given: Any) -> list[Instance]:
    if isinstance(given, str | os.PathLike):
        return read_all(given)
    if isinstance(given, Mapping) and set(given) == {"times", "machines"} and _depth(given["times"]) == 3:
        pairs = _paired([given["times"], given["machines"]])
        return _each_read({"times": times, "machines": machines} for times, machines in pairs)
    if not isinstance(given, Iterable) or isinstance(given, Mapping | Set) or hasattr(given, "columns"):
        raise InputError(f"instances must be a list, even of one instance, not {shown(given)}")
    sources = list(given)
    if not sources:
        raise InputError("instances is empty")
    if len(sources) == 2 and all(_depth(source) == 3 for source in sources):
        return _from_two(sources)
    return _each_read(sources)


def _policy(given: Any, instances: list[Instance]) -> Policy:
    if callable(given):
        return lambda position: given(instances[position])
    members = members_of(instances[0], given)
    if len(members) != len(instances):
        raise InputError(
            f"{counted(len(members), 'schedule')} for {counted(len(instances), 'instance')}: "
            "give one for each, or a function of the instance"
        )
    return members.__getitem__


def policies_in(given: Any, instances: list[Instance]) -> dict[Any, Policy]:
    if not isinstance(given, Mapping):
        return {UNNAMED: _policy(given, instances)}
    if not given or given.keys() & MACHINE_KEYS:
        raise InputError(
            "a dict goes from each policy's name to its schedules. Sequences with their machines are a list, "
            "with a dict for each instance"
        )
    policies = {}
    for name, own in given.items():
        with located(f"policy {shown(name)}"):
            policies[name] = _policy(own, instances)
    return policies
