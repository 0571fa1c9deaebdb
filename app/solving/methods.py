"""The tables of the problems, their methods and settings, and the reading of `NAME[setting=value,...]`."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from schedcert.instances.base import Instance
from schedcert.instances.bound import Certificate
from schedcert.instances.errors import InputError, shown, unknown
from schedcert.instances.features import Support
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.instances.problems import problem_name
from schedcert.numeric.late_imports import loaded

# The tables are built of this module's classes, so they can be imported only after it.
if TYPE_CHECKING:
    import schedcert.problems.cyclic.methods
    import schedcert.problems.jobshop.methods
    import schedcert.problems.project.methods
    import schedcert.problems.shop.methods
    import schedcert.problems.single.methods
else:
    from schedcert.numeric.late_imports import schedcert

# A function of a `Run`, and of any settings as keywords. Most are late references.
MethodFunction = Callable[..., object]
# By kind of certificate: the words, or a function of the instance and the certificate that gives them.
Proofs = dict[str, str | Callable[[Any, Certificate], str]]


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
            if self.most == math.inf:
                raise InputError(f"must be at least {self.least:g}, not {given}")
            raise InputError(f"must be from {self.least:g} to {self.most:g}, not {given}")
        if isinstance(self.default, int) and not number.is_integer():
            raise InputError(f"must be a whole number, not {given}")
        return type(self.default)(number)


@dataclass(frozen=True)
class Method:
    """What `--method` can name. `target` is called with the `Run`, and with every setting as a keyword."""

    name: str
    target: MethodFunction
    summary: str
    settings: Mapping[str, Setting] = field(default_factory=dict)
    source: str = "schedcert"
    _: KW_ONLY
    support: Support
    # Whether it begins from our constructive schedule. A paper's method must stand on its own.
    warm: bool = True
    # The iterations after which a paper's method stops, unless it is given others.
    paper_iterations: int | None = None
    # Whether it runs in a child process.
    isolated: bool = False


@dataclass(frozen=True)
class Tool:
    """A function of an instance that is no method, with the features that it handles."""

    function: Callable[..., Any]
    support: Support


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A table of all that `app` can do with a problem, or with one kind of its instances."""

    # What the quick bounds, the first schedule, `survey` and `tidy` handle. Each method declares its own.
    support: Support
    # What else the table asks of an instance and an objective, beyond their features.
    suits: Callable[[Any, str], bool] = lambda *_: True
    # Whether it minimises the `MACHINE_OBJECTIVES`. No other table is asked about them.
    takes_machine_time: bool = False
    # Further tables, which are tried in turn for an instance that this one does not take.
    variants: tuple["Problem", ...] = ()

    # Posts bounds that cost next to nothing, or refutes an infeasible instance. Runs before every method.
    quick_bounds: MethodFunction
    # Posts a first schedule, whatever the time limit.
    construct: MethodFunction
    # Must hold `auto`, `cpsat` and `milp`.
    methods: tuple[Method, ...]
    # What `bound` runs in the place of `auto`, if anything.
    survey: MethodFunction | None = None
    # What `solve` runs after `auto` or `search`, with the `board` too, to choose among equal schedules.
    tidy: MethodFunction | None = None

    # From an instance and an objective, the models that `export` writes.
    cpsat_model: Tool
    milp_model: Tool
    # Whether those count times in steps of the instance's unit, and not as the user does.
    times_in_steps: bool = True

    # The rest serves every instance of the problem. The variants are asked only for what this table lacks.
    # From an instance, an objective and a schedule that breaks a rule, one whose operations have moved later.
    repair: Tool
    # From a result and its lettering, the Gantt chart, or None if there is nothing to draw.
    gantt: Callable[..., Any]
    proofs: Proofs


@dataclass(frozen=True)
class ChosenMethod:
    """A method with a value for each of its settings, and the name under which to report it."""

    method: Method
    settings: Mapping[str, Any]
    label: str


MILP_SETTINGS = {"solver": Setting("highs", "the MILP solver", choices=("highs", "cbc"))}


def problem_named(name: str) -> Problem:
    tables = {
        "cyclic": schedcert.problems.cyclic.methods.PROBLEM,
        "single": schedcert.problems.single.methods.PROBLEM,
        "shop": schedcert.problems.shop.methods.PROBLEM,
        "jobshop": schedcert.problems.jobshop.methods.PROBLEM,
        "project": schedcert.problems.project.methods.PROBLEM,
    }
    return loaded(tables[problem_name(name)])


def tables_of(name: str) -> tuple[Problem, ...]:
    """The problem's own table, and then its variants."""
    problem = problem_named(name)
    return (problem, *problem.variants)


def problem_for(instance: Instance, objective: str) -> Problem:
    """The first table that takes this instance and objective. If none does, the features are refused."""
    is_machine_time = objective in MACHINE_OBJECTIVES
    tables = [table for table in tables_of(instance.problem) if table.takes_machine_time == is_machine_time]
    suited = [table for table in tables if table.suits(instance, objective)]
    nearest = min(suited, key=lambda table: len(table.support.refused(instance)))
    nearest.support.require(instance, f"the methods for a {instance.problem} instance")
    return nearest


def all_methods(name: str) -> dict[str, Method]:
    """Those that take some instance of the problem."""
    found: dict[str, Method] = {}
    for table in tables_of(name):
        for method in table.methods:
            found.setdefault(method.name, method)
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
    name, bracketed = match.groups(default="")
    return name, read_assignments([each for each in bracketed.split(",") if each.strip()])
