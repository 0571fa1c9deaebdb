"""Methods, their settings, and the reading of `NAME[setting=value,...]`."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, shown, unknown
from schedcert.instances.problems import part


@dataclass(frozen=True)
class Setting:
    """One of a method's settings. Its type is that of its default."""

    default: int | float | str
    meaning: str
    least: float = 0
    most: float = math.inf
    choices: tuple[str, ...] = ()

    def read(self, given: object) -> int | float | str:
        if isinstance(self.default, str):
            if str(given).lower() not in self.choices:
                raise unknown("value", given, self.choices)
            return str(given).lower()
        try:
            number = float(str(given))
        except ValueError:
            raise InputError(f"{shown(given)} is not a number") from None
        if not (math.isfinite(number) and self.least <= number <= self.most):
            allowed = (
                f"from {self.least:g} to {self.most:g}"
                if self.most < math.inf
                else f"at least {self.least:g}"
            )
            raise InputError(f"must be {allowed}, not {given}")
        if isinstance(self.default, int) and not number.is_integer():
            raise InputError(f"must be a whole number, not {given}")
        return type(self.default)(number)


@dataclass(frozen=True)
class Method:
    """`target` is `module:function`, called with the `Run` and every setting as a keyword."""

    name: str
    target: str
    summary: str
    settings: Mapping[str, Setting] = field(default_factory=dict)
    source: str = "schedcert"
    # Whether it begins from our constructive schedule. A paper's method must stand on its own.
    warm: bool = True
    # Whether it runs in a child process.
    isolated: bool = False


@dataclass(frozen=True)
class Problem:
    """What `app` knows of a problem. Targets are as in `Method`."""

    # Posts bounds that cost next to nothing, or refutes an infeasible instance. Runs before every method.
    quick_bounds: str
    # Posts a first schedule, whatever the time limit.
    construct: str
    # Must hold `auto`, `cpsat` and `milp`.
    methods: tuple[Method, ...]
    # What `bound` runs in the place of `auto`, if anything.
    survey: str | None = None
    # What `solve` runs after `auto` or `search`, with the `board` too, to choose among equal schedules.
    tidy: str | None = None
    # Whether exported models count times in steps of the instance's unit, and not as the user does.
    times_in_steps: bool = True
    # The package of `models` whose `cpsat` and `milp` are exported, if not the problem's own.
    models: str | None = None
    # Other tables under `problems`, and which of them, if any, is for this instance and objective.
    variants: tuple[str, ...] = ()
    variant_for: Callable[[Any, str], str | None] = lambda *_: None


@dataclass(frozen=True)
class Choice:
    """A method with a value for each of its settings, and the name under which to report it."""

    method: Method
    settings: Mapping[str, Any]
    label: str


MILP_SETTINGS = {"solver": Setting("highs", "the MILP solver", choices=("highs", "cbc"))}


def problem_named(name: str) -> Problem:
    return part(name, "problems.{}.methods").PROBLEM


def _variant(name: str) -> Problem:
    return import_module(f"schedcert.problems.{name}.methods").PROBLEM


def problem_for(instance: Instance, objective: str) -> Problem:
    """The table whose methods take this instance and objective."""
    problem = problem_named(instance.problem)
    variant = problem.variant_for(instance, objective)
    return problem if variant is None else _variant(variant)


def all_methods(name: str) -> dict[str, Method]:
    """Those that take some instance of the problem."""
    problem = problem_named(name)
    found: dict[str, Method] = {}
    for table in (problem, *map(_variant, problem.variants)):
        found |= {method.name: method for method in table.methods if method.name not in found}
    return found


def read_assignments(parts: list[str]) -> dict[str, str]:
    """['w=0.5', 'particles=80'] as a dict."""
    found = {}
    for setting in parts:
        name, sign, value = (piece.strip() for piece in setting.partition("="))
        if not (name and sign and value):
            raise InputError(f"a setting is written NAME=VALUE, not {shown(setting)}")
        if name in found:
            raise InputError(f"the setting {shown(name)} is given twice")
        found[name] = value
    return found


def name_and_settings(spec: object) -> tuple[str, dict[str, str]]:
    """'pso[w=0.5]' as 'pso' and {'w': '0.5'}."""
    match = re.fullmatch(r"\s*([^\[\]]+?)\s*(?:\[([^\[\]]*)\])?\s*", spec) if isinstance(spec, str) else None
    if match is None:
        raise InputError(f"a method is written NAME or NAME[setting=value,...], not {shown(spec)}")
    return match[1], read_assignments([each for each in (match[2] or "").split(",") if each.strip()])
