"""How far from optimal is this schedule, and can you prove it?

The names in `__all__`, and `schedcert.verify.check`, are the public interface. They are imported on first
use, so that the command starts quickly.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from schedcert.version import VERSION as __version__

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import ParamSpec

    from schedcert import verify
    from schedcert.api import bound, certify, solve
    from schedcert.audit.auditing import audit
    from schedcert.campaign.many.certifying import certify_many
    from schedcert.campaign.running import bench
    from schedcert.evaluating.judging import evaluate
    from schedcert.formats import reading
    from schedcert.front import pareto
    from schedcert.instances import generators
    from schedcert.instances.cyclic import CyclicInstance
    from schedcert.instances.errors import InputError, InternalError
    from schedcert.instances.jobshop import JobShopInstance
    from schedcert.instances.project import ProjectInstance
    from schedcert.instances.shop import ShopInstance
    from schedcert.instances.single import SingleInstance
    from schedcert.result import Interrupted, Result
    from schedcert.simulation.simulating import simulate

    _Arguments = ParamSpec("_Arguments")

    def _of_any_problem(function: Callable[_Arguments, object]) -> Callable[_Arguments, Any]:
        """Only the input shows an instance's class, so a type checker must allow the fields of each."""
        return function

    read = _of_any_problem(reading.read)
    generate = _of_any_problem(generators.generate)

_HOMES = {
    "CyclicInstance": "instances.cyclic",
    "InputError": "instances.errors",
    "InternalError": "instances.errors",
    "Interrupted": "result",
    "JobShopInstance": "instances.jobshop",
    "ProjectInstance": "instances.project",
    "Result": "result",
    "ShopInstance": "instances.shop",
    "SingleInstance": "instances.single",
    "audit": "audit.auditing",
    "bench": "campaign.running",
    "bound": "api",
    "certify": "api",
    "certify_many": "campaign.many.certifying",
    "evaluate": "evaluating.judging",
    "generate": "instances.generators",
    "pareto": "front",
    "read": "formats.reading",
    "simulate": "simulation.simulating",
    "solve": "api",
}

__all__ = [
    "CyclicInstance",
    "InputError",
    "InternalError",
    "Interrupted",
    "JobShopInstance",
    "ProjectInstance",
    "Result",
    "ShopInstance",
    "SingleInstance",
    "__version__",
    "audit",
    "bench",
    "bound",
    "certify",
    "certify_many",
    "evaluate",
    "generate",
    "pareto",
    "read",
    "simulate",
    "solve",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name == "verify":
        return import_module("schedcert.verify")
    if name not in _HOMES:
        raise AttributeError(f"module 'schedcert' has no attribute {name!r}")
    return getattr(import_module(f"schedcert.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the folder `audit/` would otherwise put it in the place of the function `audit`.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
