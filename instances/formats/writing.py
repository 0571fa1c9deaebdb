"""An instance in any format that can hold it."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from schedcert.instances import jsontext
from schedcert.instances.base import Instance
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError, located
from schedcert.instances.files import PathLike, write_text
from schedcert.instances.formats import sheet_writing
from schedcert.instances.formats.choices import FORMATS, Choices, one_of
from schedcert.instances.formats.instance_tables import table_instance
from schedcert.instances.formats.sources import Document
from schedcert.instances.numbers import Scaled, text
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance

Rows = list[Sequence[Any]]
_BY_SUFFIX = {".json": "json", ".csv": "table", ".tsv": "table", ".xlsx": "table"}


def _single_table(instance: SingleInstance) -> Rows:
    columns = (instance.jobs, instance.p, instance.d, instance.w, instance.h)
    return [("job", "p", "d", "w", "h"), *zip(*columns, strict=True)]


def _shop_table(instance: ShopInstance) -> Rows:
    rows: Rows = [("job", *instance.stages), ("machines", *instance.machines)]
    rows += [("routing", "open", *[None] * (instance.stage_count - 1))] if instance.routing == "open" else []
    return rows + [(job, *times) for job, times in zip(instance.jobs, instance.times, strict=True)]


def _cyclic_table(instance: CyclicInstance) -> Rows:
    separator = " " if all(isinstance(machine, int) for machine in instance.machines) else "; "
    lists = [separator.join(map(str, listed)) or None for listed in instance.predecessors]
    columns: dict[str, Any] = {
        "cycle": [cycle for cycle in instance.cycles for _ in instance.machines],
        "machine": instance.machines * instance.cycle_count,
        "predecessors": lists + [None] * (instance.run_count - instance.machine_count),
        "p": Scaled(instance.durations.ravel(), instance.unit).tolist(),
        **{field: Scaled(each.ints.ravel(), each.unit).tolist() for field, each in instance.moments.items()},
    }
    for field, side in (("early_penalty", instance.early), ("late_penalty", instance.late)):
        if not side.linear:
            raise InputError("a table holds penalties only as slopes: write this instance as JSON")
        slopes = Scaled(side.slope[side.curve.ravel()], instance.slope_unit).tolist()
        if set(slopes) != {1}:
            columns[field] = slopes
    return [tuple(columns), *zip(*columns.values(), strict=True)]


_TABLES: dict[str, Callable[[Any], Rows]] = {
    "single": _single_table,
    "shop": _shop_table,
    "cyclic": _cyclic_table,
}


def _has_names(instance: Instance) -> bool:
    return any(tuple(labels) != tuple(range(1, len(labels) + 1)) for labels in instance.labels)


def _table(instance: Instance) -> Rows:
    """The header and the rows. Names that would read as something else, such as a stage 'p', are refused."""
    rows = _TABLES[instance.problem](instance)
    if _has_names(instance):
        advice = "a table would not read back with these names: write this instance as JSON"
        try:
            (grid,) = Document(text=sheet_writing.table_text(rows[0], rows[1:])).grids(None)
            again = table_instance(grid, Choices())
        except InputError as error:
            raise InputError(f"{advice} ({error})") from None
        if _as_text(_TABLES[again.problem](again)) != _as_text(rows):
            raise InputError(advice)
    return rows


def _as_text(rows: Rows) -> list[list[str]]:
    return [[str(cell).strip() for cell in row] for row in rows]


def _cannot_hold(format: str, what: str) -> InputError:
    return InputError(f"the format {format} holds only {what}: write this instance as json or table")


def _single_layout(instance: Instance, format: str) -> Iterable[Sequence[Any]]:
    if not isinstance(instance, SingleInstance) or instance.w != instance.h:
        raise _cannot_hold(format, "single machines with h = w")
    if format == "orlib-wt":
        return [instance.p, instance.w, instance.d]
    return [[instance.job_count], *zip(instance.p, instance.d, instance.w, strict=True)]


def _shop_layout(instance: Instance, format: str) -> Iterable[Sequence[Any]]:
    routing = "open" if format == "openshop" else "flow"
    if not isinstance(instance, ShopInstance) or instance.routing != routing:
        raise _cannot_hold(format, f"{routing} shops")
    size, by_job = [instance.job_count, instance.stage_count], instance.times
    if format == "hfs":
        return [size, instance.machines, *zip(*by_job, strict=True)]
    if format == "hfs-jobs":
        return [size[:1], size[1:], instance.machines, *by_job]
    if max(instance.machines) > 1:
        raise _cannot_hold(format, "shops with one machine a stage")
    if format == "taillard":
        caption = "number of jobs, number of machines, initial seed, upper bound and lower bound :"
        return [[caption], [*size, 0, 0, 0], ["processing times :"], *zip(*by_job, strict=True)]
    if format == "orlib-flow":
        return [size, *([part for pair in enumerate(times) for part in pair] for times in by_job)]
    return [size, *by_job]


def instance_text(instance: Instance, format: str) -> str:
    """The content of a file. `table` gives CSV. The benchmark layouts have no place for names."""
    format = one_of("format", format, FORMATS) or "json"
    if format == "json":
        return jsontext.dumps(instance.to_json()) + "\n"
    if format == "table":
        header, *rows = _table(instance)
        return sheet_writing.table_text(header, rows)
    lines = (_single_layout if format in ("tanaka", "orlib-wt") else _shop_layout)(instance, format)
    if _has_names(instance):
        raise _cannot_hold(format, "numbers, and no names")
    return "".join(
        " ".join(each if isinstance(each, str) else text(each) for each in line) + "\n" for line in lines
    )


def write_instance(instance: Instance, path: PathLike, format: str | None = None) -> None:
    """Write a file atomically, in the given format or in the one that its name ends in."""
    suffix = Path(path).suffix.lower()
    with located(path):
        format = one_of("format", format, FORMATS) or _BY_SUFFIX.get(suffix)
        if format is None or suffix == ".xls":
            raise InputError("end the name in .json, .csv, .tsv or .xlsx, or give --format for a text file")
        if _BY_SUFFIX.get(suffix, format) != format:
            raise InputError(f"a {suffix} file cannot have the format {format}")
        rows = _table(instance) if format == "table" else []
        content = "" if rows else instance_text(instance, format)
    if rows:
        sheet_writing.write_table(path, rows[0], rows[1:], title=instance.problem)
    else:
        write_text(path, content)
