"""An instance as a file for another tool: a solver's model, or one of our own formats."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedcert.formats.atomic_writes import check_writable, replacing
from schedcert.formats.reading_options import FORMATS
from schedcert.formats.writing import write_instance
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located, unknown
from schedcert.instances.files import PathLike
from schedcert.numeric.numbers import text
from schedcert.solving.methods import problem_for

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


def _numbers(model: Any) -> Iterator[float]:
    """Every coefficient, constant and limit of a PuLP model."""
    yield from model.objective.values()
    for row in model.constraints():
        yield row.constant
        yield from row.values()
    for variable in model.variables():
        yield from filter(None, (variable.lowBound, variable.upBound))


def _loses_digits(model: Any) -> bool:
    """Whether writing changes a number by more than the noise of the floats that it was computed in."""
    numbers = set(_numbers(model))
    noise = 2e-15 * max(map(abs, numbers), default=0)
    return noise > 1 or any(abs(float(f"{each:.{WRITTEN_DIGITS}g}") - each) > noise for each in numbers)


def _milp(instance: Instance, objective: str, file: Path) -> Exported:
    builder = problem_for(instance, objective).milp_model
    builder.support.require(instance, "the MILP", verb="has no place for")
    model = builder.function(instance, objective)
    if file.suffix == ".lp":
        model.writeLP(str(file))
    else:
        model.writeMPS(str(file))
    kind = "MILP" if model.isMIP() else "LP"
    size = _size(model.numVariables(), model.numConstraints())
    warnings = []
    if _loses_digits(model):
        warnings.append(
            f"the file rounds numbers to {WRITTEN_DIGITS} digits, "
            "so its optimum may differ from the instance's"
        )
    return Exported([("model", f"{kind}, {size}")], warnings)


def _cpsat(instance: Instance, objective: str, file: Path) -> Exported:
    builder = problem_for(instance, objective).cpsat_model
    builder.support.require(instance, "the CP-SAT model", verb="has no place for")
    model = builder.function(instance, objective)
    if not model.export_to_file(str(file)):
        raise OSError(0, "CP-SAT could not write its model")
    size = _size(len(model.proto.variables), len(model.proto.constraints))
    facts = [("model", f"CP-SAT, {size}")]
    warnings = []
    # A model on a grid says so in its name.
    if model.name:
        facts.append(("variables", model.name))
    if "may miss" in model.name:
        warnings.append(
            "starts lie on a grid that may miss the optimum: the model's optimum is no lower bound"
        )
    return Exported(facts, warnings)


def _size(variables: int, constraints: int) -> str:
    return f"{counted(variables, 'variable')}, {counted(constraints, 'constraint')}"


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
    if problem_for(instance, objective).times_in_steps and instance.unit != 1:
        facts.append(("variables", f"times count in steps of {text(instance.unit)}"))
    return Exported(
        [*facts, ("objective", f"{objective}, minimised, in the instance's own units")], model.warnings
    )
