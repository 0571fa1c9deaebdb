"""The table of problems."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, unknown

INSTANCE_CLASSES = {"cyclic": "CyclicInstance", "single": "SingleInstance", "shop": "ShopInstance"}


def instance_class(problem: Any) -> type[Instance]:
    if not isinstance(problem, str) or problem not in INSTANCE_CLASSES:
        raise unknown("problem", problem, INSTANCE_CLASSES)
    return getattr(import_module(f"schedcert.instances.{problem}"), INSTANCE_CLASSES[problem])


def instance_from_json(data: Any) -> Instance:
    """The instance that a parsed JSON object, or a dict of the same shape, describes."""
    if not isinstance(data, Mapping) or "problem" not in data:
        raise InputError(f"expected an object whose key 'problem' is one of {', '.join(INSTANCE_CLASSES)}")
    return instance_class(data["problem"]).from_json(data)
