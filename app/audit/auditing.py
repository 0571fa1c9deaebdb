"""`audit`: a verdict on each value in a published table."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from schedcert import calls
from schedcert.audit.instance_index import InstanceIndex
from schedcert.audit.verdicts import Audit, Verdict, judged, missing
from schedcert.formats.atomic_writes import check_writable
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.claims import read_claims
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located
from schedcert.instances.files import PathLike
from schedcert.numeric.compiling import clock
from schedcert.output.file_names import file_names
from schedcert.result import Interrupted
from schedcert.solving.choosing import choose
from schedcert.solving.options import Options

# Told how many instances are done, of how many, which is next, and about how many seconds are left.
Watch = Callable[[int, int, str, float | None], None]


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a folder ({error.strerror})") from None
    check_writable(path / "result.json")


def _look_up(
    names: list[str], index: InstanceIndex, options: Options
) -> tuple[dict[str, Instance], dict[str, str]]:
    """The instances, and for each of the other names why it is missing."""
    found, absent = {}, {}
    for name in names:
        try:
            found[name] = index.instance(name)
        except InputError as error:
            absent[name] = str(error)
        else:
            with located(name):
                found[name].objective_named(options.objective)
                choose(found[name].problem, options.method)
    return found, absent


def _tell(watch: Watch, done: int, total: int, name: str, began: float, options: Options, _: object) -> None:
    each = (options.began - began) / done if done else options.limit
    left = max(0.0, each - (clock() - options.began)) + each * (total - done - 1)
    watch(done, total, name, left if math.isfinite(left) else None)


def audit(
    claims: Any,
    instances: Any,
    *,
    method: Any = "auto",
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    seed: int = 0,
    cross_check: bool = False,
    proofs: PathLike | None = None,
    columns: Any = None,
    sheet: str | None = None,
    format: str | None = None,
    machines: Any = None,
    routing: str | None = None,
    on_progress: Watch | None = None,
) -> Audit:
    """Judge every claim in a table. Each instance is solved once, with the options of `solve`.

    Parameters
    ----------
    claims
        A file, a list of rows or a data frame: instance, method and value, or a column for each method.
    instances
        Folders, files or instances; or a dict of them by name.
    time_limit
        Seconds for each instance.
    proofs
        A folder in which to save each instance's result, for `schedcert verify`.
    columns, sheet
        How to read the claims.
    format, machines, routing
        How to read the instances.

    Raises
    ------
    InputError
        If the table or an option cannot be used. An instance that cannot be is only "missing".
    Interrupted
        On Ctrl-C, with the verdicts so far as its `result`.
    """
    options = Options(method, None, objective, time_limit, iterations, workers, seed, cross_check)
    reading = {"format": format, "machines": machines, "routing": routing}
    Choices.parsed(**reading)
    table = read_claims(claims, sheet=sheet, columns=columns)
    rows_of: dict[str, list[int]] = {}
    for row, claim in enumerate(table):
        rows_of.setdefault(claim.instance, []).append(row)
    found, absent = _look_up(list(rows_of), InstanceIndex(instances, reading), options)
    if proofs is not None:
        _make_folder(Path(proofs))
    verdicts: dict[int, Verdict] = {
        row: missing(table[row], reason) for name, reason in absent.items() for row in rows_of[name]
    }
    warnings: list[str] = []
    files, began, interrupted = file_names(found), clock(), False
    try:
        for done, (name, instance) in enumerate(found.items()):
            options = replace(options, began=clock())
            if on_progress:
                options.watch = partial(_tell, on_progress, done, len(found), name, began, options)
            with located(name):
                result = calls.solve(instance, options)
            verdicts |= {row: judged(table[row], result) for row in rows_of[name]}
            warnings += [f"{name}: {warning}" for warning in result.warnings]
            if proofs is not None:
                result.save(Path(proofs, files[name]))
            if interrupted := result.interrupted:
                break
    except KeyboardInterrupt:
        interrupted = True
    outcome = Audit(tuple(verdicts[row] for row in sorted(verdicts)), tuple(warnings), interrupted)
    if interrupted:
        raise Interrupted(outcome)
    return outcome
