"""An instance as a file for another tool: a solver's model, or one of our own formats."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from schedcert.formats.atomic_writes import check_writable, replacing
from schedcert.formats.reading_options import FORMATS
from schedcert.formats.writing import write_instance
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located, unknown
from schedcert.instances.files import PathLike
from schedcert.numeric.numbers import text
from schedcert.solving.methods import problem_for, problem_named

MODEL_FORMS = ("lp", "mps", "cpsat", "cpsat-text")
BY_EXTENSION = {
    ".lp": "lp",
    ".mps": "mps",
    ".pb": "cpsat",
    ".pbtxt": "cpsat-text",
    ".pb.txt": "cpsat-text",
    ".json": "json",
    ".csv": "table",
    ".tsv": "table",
    ".xlsx": "table",
}
# PuLP writes no more.
WRITTEN_DIGITS = 12


@dataclass(frozen=True)
class Exported:
    """What a user needs to know of the file, as labels and texts."""

    facts: list[tuple[str, str]]
    warnings: list[str]


def export_form(path: PathLike, form: str | None) -> str:
    """The form that `--to` or else the extension names, once the file is known to be writable."""
    name = Path(path).name.lower()
    implied = next((each for extension, each in BY_EXTENSION.items() if name.endswith(extension)), None)
    if form is not None and form.lower() not in (*MODEL_FORMS, *FORMATS):
        with located("--to"):
            raise unknown("format", form, (*MODEL_FORMS, *FORMATS))
    chosen = implied if form is None else form.lower()
    with located(path):
        if name.endswith(".xls"):
            raise InputError("old xls files are read, but not written: end the name in .xlsx")
        if chosen is None:
            raise InputError(f"end the name in one of {', '.join(BY_EXTENSION)}, or name a format with --to")
        if implied not in (None, chosen):
            raise InputError(f"the name says {implied}, but --to says {chosen}")
    check_writable(path)
    return chosen


def _numbers(problem: Any) -> Iterator[float]:
    yield from problem.objective.values()
    for row in problem.constraints():
        yield row.constant
        yield from row.values()
    for variable in problem.variables():
        yield from filter(None, (variable.lowBound, variable.upBound))


def _loses_digits(problem: Any) -> bool:
    """Whether writing changes a number by more than the noise of the floats that it was computed in."""
    numbers = set(_numbers(problem))
    noise = 2e-15 * max(map(abs, numbers), default=0)
    return noise > 1 or any(abs(float(f"{each:.{WRITTEN_DIGITS}g}") - each) > noise for each in numbers)


def _models(instance: Instance, objective: str, solver: str) -> Any:
    package = problem_for(instance, objective).models or instance.problem
    return import_module(f"schedcert.models.{package}.{solver}")


def _milp(instance: Instance, objective: str, file: Path) -> Exported:
    problem = _models(instance, objective, "milp").export_model(instance, objective)
    (problem.writeLP if file.suffix == ".lp" else problem.writeMPS)(str(file))
    size = f"{counted(problem.numVariables(), 'variable')}, {counted(problem.numConstraints(), 'constraint')}"
    rounded = (
        f"the file rounds numbers to {WRITTEN_DIGITS} digits, so its optimum may differ from the instance's"
    )
    return Exported(
        [("model", f"{'MILP' if problem.isMIP() else 'LP'}, {size}")], [rounded] * _loses_digits(problem)
    )


def _cpsat(instance: Instance, objective: str, file: Path) -> Exported:
    model = _models(instance, objective, "cpsat").export_model(instance, objective)
    proto = model.proto
    if not model.export_to_file(str(file)):
        raise OSError(0, "CP-SAT could not write its model")
    size = f"{counted(len(proto.variables), 'variable')}, {counted(len(proto.constraints), 'constraint')}"
    # A model on a grid says so in its name.
    inexact = "starts lie on a grid that may miss the optimum: the model's optimum is no lower bound"
    facts = [("model", f"CP-SAT, {size}"), *[("variables", model.name)] * bool(model.name)]
    return Exported(facts, [inexact] * ("may miss" in model.name))


# The libraries choose a form by the file's name, so a model is first written under a name of ours.
_MODELS: dict[str, tuple[Callable[[Instance, str, Path], Exported], str]] = {
    "lp": (_milp, "model.lp"),
    "mps": (_milp, "model.mps"),
    "cpsat": (_cpsat, "model.pb"),
    "cpsat-text": (_cpsat, "model.txt"),
}


def export(
    instance: Instance, path: PathLike, form: str | None = None, objective: str | None = None
) -> Exported:
    """Write the file atomically. A model's objective is in the user's units."""
    form = export_form(path, form)
    if form not in _MODELS:
        if objective is not None:
            raise InputError("an instance file holds no objective: --objective is for models")
        write_instance(instance, path, form)
        return Exported([("file", f"{path} ({form})")], [])
    objective = instance.objective_named(objective)
    write, name = _MODELS[form]
    with replacing(path) as scratch, tempfile.TemporaryDirectory() as folder:
        model = write(instance, objective, Path(folder, name))
        scratch.write_bytes(Path(folder, name).read_bytes())
    facts = [("file", f"{path} ({form})"), *model.facts]
    if problem_named(instance.problem).times_in_steps and instance.unit != 1:
        facts.append(("variables", f"times count in steps of {text(instance.unit)}"))
    return Exported(
        [*facts, ("objective", f"{objective}, minimised, in the instance's own units")], model.warnings
    )
