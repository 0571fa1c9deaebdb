"""The problems that there are, and the class of each one's instances."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, unknown
from schedcert.numeric.late_imports import loaded

if TYPE_CHECKING:
    import schedcert.instances.cyclic
    import schedcert.instances.jobshop
    import schedcert.instances.project
    import schedcert.instances.shop
    import schedcert.instances.single
else:
    from schedcert.numeric.late_imports import schedcert


@dataclass(frozen=True)
class ProblemEntry:
    # A late reference, which `instance_class` loads.
    instance_class: type[Instance]
    example_credit: str


PROBLEMS = {
    "cyclic": ProblemEntry(
        schedcert.instances.cyclic.CyclicInstance, "El-Sawy and Tharwat's numerical example"
    ),
    "single": ProblemEntry(schedcert.instances.single.SingleInstance, "Chachan's Table 1"),
    "shop": ProblemEntry(schedcert.instances.shop.ShopInstance, "made by schedcert's generator"),
    "jobshop": ProblemEntry(schedcert.instances.jobshop.JobShopInstance, "made by schedcert's generator"),
    "project": ProblemEntry(schedcert.instances.project.ProjectInstance, "made up for schedcert"),
}


def problem_name(given: object) -> str:
    """The name itself, once it is known to be a problem's."""
    if not isinstance(given, str) or given not in PROBLEMS:
        raise unknown("problem", given, PROBLEMS)
    return given


def instance_class(problem: object) -> type[Instance]:
    return loaded(PROBLEMS[problem_name(problem)].instance_class)


def instance_from_json(data: Any) -> Instance:
    """The instance that a parsed JSON object, or a dict of the same shape, describes."""
    if not isinstance(data, Mapping) or "problem" not in data:
        raise InputError(f"expected an object whose key 'problem' is one of {', '.join(PROBLEMS)}")
    return instance_class(data["problem"]).from_json(data)
