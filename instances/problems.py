"""The table of problems. Whatever differs by problem is a module of that problem's name, found by `part`."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, unknown


@dataclass(frozen=True)
class Listing:
    class_name: str
    example_credit: str


PROBLEMS = {
    "cyclic": Listing("CyclicInstance", "El-Sawy and Tharwat's numerical example"),
    "single": Listing("SingleInstance", "Chachan's Table 1"),
    "shop": Listing("ShopInstance", "made by schedcert's generator"),
    "jobshop": Listing("JobShopInstance", "made by schedcert's generator"),
}


def part(problem: Any, place: str) -> Any:
    """A problem's module at a place such as "verify.{}" or "models.{}.cpsat"."""
    if not isinstance(problem, str) or problem not in PROBLEMS:
        raise unknown("problem", problem, PROBLEMS)
    return import_module(f"schedcert.{place.format(problem)}")


def instance_class(problem: Any) -> type[Instance]:
    return getattr(part(problem, "instances.{}"), PROBLEMS[problem].class_name)


def instance_from_json(data: Any) -> Instance:
    """The instance that a parsed JSON object, or a dict of the same shape, describes."""
    if not isinstance(data, Mapping) or "problem" not in data:
        raise InputError(f"expected an object whose key 'problem' is one of {', '.join(PROBLEMS)}")
    return instance_class(data["problem"]).from_json(data)
