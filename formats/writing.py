"""An instance in any format that can hold it."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schedcert.formats import benchmarks
from schedcert.formats.adjusting import squares_in
from schedcert.formats.atomic_writes import write_text
from schedcert.formats.benchmarks.layout import cannot_hold
from schedcert.formats.grids import sheet_writing
from schedcert.formats.grids.delimited import delimited_grid
from schedcert.formats.grids.grid import Grid
from schedcert.formats.plant import constraint_sheet
from schedcert.formats.reading_options import FORMATS, Choices
from schedcert.formats.rescaling import with_constraints
from schedcert.formats.tables.constraints.writing import with_constraint_columns
from schedcert.formats.tables.setups.adding import setup_sheets, with_setups
from schedcert.formats.tables.which_problem import table_instance
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located
from schedcert.instances.features import (
    ACTIVITIES,
    BUDGETS,
    CLASSIC_FEATURES,
    CONSTRAINT_FEATURES,
    FACTORIES,
    MACHINE_LIMITS,
    MODES,
    PRECEDENCES,
    RESOURCES,
    RULE_FEATURES,
    SETUPS,
    WINDOWS,
    Support,
)
from schedcert.instances.files import PathLike
from schedcert.instances.project import ProjectInstance
from schedcert.instances.settings import one_of
from schedcert.instances.workshop import Workshop
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import text

if TYPE_CHECKING:
    import schedcert.formats.tables.cyclic
    import schedcert.formats.tables.jobshop
    import schedcert.formats.tables.projects.table_rows
    import schedcert.formats.tables.shop
    import schedcert.formats.tables.single
else:
    from schedcert.numeric.late_imports import schedcert

Rows = list[Sequence[Any]]
_BY_SUFFIX = {".json": "json", ".csv": "table", ".tsv": "table", ".xlsx": "table"}
_ROWS_OF: dict[str, Callable[[Any], Rows]] = {
    "cyclic": schedcert.formats.tables.cyclic.rows_of,
    "single": schedcert.formats.tables.single.rows_of,
    "shop": schedcert.formats.tables.shop.rows_of,
    "jobshop": schedcert.formats.tables.jobshop.rows_of,
    "project": schedcert.formats.tables.projects.table_rows.rows_of,
}

WORKBOOK_SUPPORT = Support(CLASSIC_FEATURES | CONSTRAINT_FEATURES | MACHINE_LIMITS | {FACTORIES})
# Set-ups, and the constraints that are not about single jobs, need sheets of their own.
TABLE_SUPPORT = Support((CLASSIC_FEATURES - {SETUPS}) | {PRECEDENCES, WINDOWS, RESOURCES, FACTORIES})
# What some benchmark layout holds. Each layout's writer refuses more.
LAYOUT_SUPPORT = Support(CLASSIC_FEATURES)
PROJECT_SUPPORT = Support(CLASSIC_FEATURES | {ACTIVITIES, MODES, BUDGETS, PRECEDENCES, RESOURCES})


def _has_names(instance: Instance) -> bool:
    return any(tuple(labels) != tuple(range(1, len(labels) + 1)) for labels in instance.labels)


def _refuse_unwritten(instance: Instance, form: str, support: Support) -> None:
    if instance.timeline and instance.timeline.origin:
        raise InputError(f"{form} has no place for the origin and the calendar: write this instance as JSON")
    better = "xlsx or JSON" if WORKBOOK_SUPPORT.supports(instance) else "JSON"
    support.require(instance, form, verb="has no place for", advice=f"write this instance as {better}")


def _grid(rows: Rows) -> Grid:
    return delimited_grid(sheet_writing.table_text(rows[0], rows[1:]))


def _sheets(instance: Instance, *, is_workbook: bool) -> dict[str, Rows]:
    rows = _ROWS_OF[instance.problem](instance)
    if not isinstance(instance, Workshop):
        return {instance.problem: rows}
    sheets = {instance.problem: rows, **setup_sheets(instance)}
    if instance.listed_constraints and is_workbook:
        sheets[constraint_sheet.SHEET] = constraint_sheet.sheet_rows(instance)
    elif instance.listed_constraints:
        sheets[instance.problem] = with_constraint_columns(rows, instance)
    return sheets


def _read_back(sheets: dict[str, Rows]) -> Instance:
    table, *setups = (_grid(rows) for title, rows in sheets.items() if title != constraint_sheet.SHEET)
    again = table_instance(table, Choices())
    if setups and isinstance(again, Workshop):
        again = with_setups(again, squares_in(setups))
    if constraint_sheet.SHEET in sheets and isinstance(again, Workshop):
        constraints, _ = constraint_sheet.constraints_in(_grid(sheets[constraint_sheet.SHEET]), again)
        again = with_constraints(again, constraints)
    return again


def _comparable(value: Any) -> Any:
    """A table gives a name that is a number as text, and keys in an order of its own."""
    if isinstance(value, dict):
        return frozenset((str(key), _comparable(each)) for key, each in value.items())
    return tuple(map(_comparable, value)) if isinstance(value, list) else str(value)


def _refuse_lost_constraints(instance: Workshop, again: Workshop, advice: str) -> None:
    own, kept = (list(map(_comparable, shop.constraints)) for shop in (instance, again))
    missing = Counter(own) - Counter(kept)
    for constraint, spelt in zip(instance.listed_constraints, own, strict=True):
        if spelt in missing:
            raise InputError(f"a table has no place for {constraint.described(instance.naming)}. {advice}")
    if len(kept) > len(own):
        raise InputError(f"a table would not read back with these constraints. {advice}")


def _project_tables(project: ProjectInstance, *, is_workbook: bool) -> dict[str, Rows]:
    """A workbook has a sheet for the constraints. One table holds only least lags, among the predecessors."""
    _refuse_unwritten(project, "a table", Support(RULE_FEATURES))
    rows_of = _ROWS_OF[project.problem]
    in_table = project.unconstrained if is_workbook else project
    sheets = {project.problem: rows_of(in_table)}
    advice = "a table would not read back with these names: write this instance as JSON"
    with located(advice):
        again = _read_back(sheets)
    if again.problem != project.problem or _as_text(rows_of(again)) != _as_text(sheets[project.problem]):
        raise InputError(advice)
    if is_workbook and project.listed_constraints:
        sheets[constraint_sheet.SHEET] = constraint_sheet.sheet_rows(project)
        again = _read_back(sheets)
        assert isinstance(again, Workshop)
        _refuse_lost_constraints(project, again, "Write this instance as JSON")
    return sheets


def _tables(instance: Instance, *, is_workbook: bool = False) -> dict[str, Rows]:
    """By title, the instance's table and those beside it. What would read as something else is refused."""
    if isinstance(instance, ProjectInstance):
        return _project_tables(instance, is_workbook=is_workbook)
    _refuse_unwritten(instance, "a table", WORKBOOK_SUPPORT if is_workbook else TABLE_SUPPORT)
    sheets = _sheets(instance, is_workbook=is_workbook)
    has_constraints = isinstance(instance, Workshop) and bool(instance.listed_constraints)
    if not (_has_names(instance) or instance.machine_labels or len(sheets) > 1 or has_constraints):
        return sheets
    what = "names and constraints" if has_constraints else "names"
    better = "xlsx or JSON" if has_constraints and not is_workbook else "JSON"
    advice = f"a table would not read back with these {what}: write this instance as {better}"
    try:
        again = _read_back(sheets)
    except InputError as error:
        raise InputError(f"{advice} ({error})") from None
    if has_constraints and isinstance(instance, Workshop) and isinstance(again, Workshop):
        _refuse_lost_constraints(instance, again, f"Write this instance as {better}")
    written = [_sheets(each.unconstrained, is_workbook=is_workbook) for each in (instance, again)]
    first, second = (sorted(map(_as_text, each.values())) for each in written)
    if first != second:
        raise InputError(advice)
    return sheets


def _as_text(rows: Rows) -> list[list[str]]:
    return [[str(cell).strip() for cell in row] for row in rows]


def instance_text(instance: Instance, format: str) -> str:
    """The content of a file. `table` gives CSV. The benchmark layouts have no place for names."""
    format = one_of("format", format, FORMATS) or "json"
    if format == "json":
        return jsontext.dumps(instance.to_json()) + "\n"
    if format == "table":
        header, *rows = _tables(instance)[instance.problem]
        return sheet_writing.table_text(header, rows)
    is_project = format in benchmarks.PROJECT_NAMES
    _refuse_unwritten(instance, f"the format {format}", PROJECT_SUPPORT if is_project else LAYOUT_SUPPORT)
    lines = benchmarks.module_of(format).lines_of(instance)
    if _has_names(instance) and not is_project:
        raise cannot_hold(format, "numbers, and no names")
    return "".join(map(_line_text, lines))


def _line_text(line: Sequence[Any]) -> str:
    words = [each if isinstance(each, str) else text(each) for each in line]
    return " ".join(words) + "\n"


def write_instance(instance: Instance, path: PathLike, format: str | None = None) -> None:
    """Write a file atomically, in the given format or in the one that its name ends in."""
    suffix = Path(path).suffix.lower()
    with located(path):
        format = one_of("format", format, FORMATS) or _BY_SUFFIX.get(suffix)
        if format is None or suffix == ".xls":
            raise InputError("end the name in .json, .csv, .tsv or .xlsx, or give --format for a text file")
        if _BY_SUFFIX.get(suffix, format) != format:
            raise InputError(f"a {suffix} file cannot have the format {format}")
        tables = _tables(instance, is_workbook=suffix == ".xlsx") if format == "table" else {}
        content = "" if tables else instance_text(instance, format)
    sheets = {title: (rows[0], rows[1:]) for title, rows in tables.items()}
    if suffix == ".xlsx":
        sheet_writing.write_sheets(path, sheets)
    elif sheets:
        sheet_writing.write_table(path, *sheets[instance.problem])
    else:
        write_text(path, content)
