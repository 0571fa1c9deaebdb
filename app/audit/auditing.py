"""`audit`: a verdict on each value in a published table."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from schedcert import calls
from schedcert.audit.instance_index import InstanceIndex, NotFound
from schedcert.audit.orders import check_order
from schedcert.audit.verdicts import Audit, Verdict, judged, missing
from schedcert.formats.atomic_writes import check_writable
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.claims import Claim, read_claim_table
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located
from schedcert.instances.files import PathLike
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import plain
from schedcert.output.file_names import file_names
from schedcert.result import Interrupted, Result
from schedcert.solving.choosing import choose
from schedcert.solving.options import Options
from schedcert.solving.routings import as_published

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
) -> tuple[dict[str, Instance], dict[str, InputError]]:
    """The instances, and for each of the other names why it is missing."""
    found, absent = {}, {}
    for name in names:
        try:
            found[name] = index.instance(name)
        except InputError as error:
            absent[name] = error
        else:
            with located(name):
                found[name].objective_named(options.objective)
                choose(found[name].problem, options.method)
    return found, absent


def _judge(instance: Instance, claims: list[Claim], options: Options) -> tuple[list[Verdict], list[Result]]:
    """The verdicts on one instance's claims, and the results that they rest on."""
    meant, objective = as_published(instance), instance.objective_named(options.objective)
    checks = [
        check_order(meant, objective, each.order, each.value) if each.order else None for each in claims
    ]
    usable = [check for check in checks if check and check.schedule is not None]
    start = min(usable, key=lambda check: check.value or 0).schedule if usable else None
    results = calls.solve_for_claims(instance, options, [claim.value for claim in claims], start)
    verdicts = []
    for claim, check in zip(claims, checks, strict=True):
        found = judged(claim, results[0])
        if found.verdict == "impossible" and len(results) > 1:
            found = judged(claim, results[1]).noting(calls.impossible_as_published(results[0]))
        if check:
            value = None if check.value is None else plain(check.value)
            found = replace(found, order=check.outcome, order_value=value).noting(check.note)
        verdicts.append(found)
    return verdicts, results


def _tell(watch: Watch, done: int, total: int, name: str, began: float, options: Options, _: object) -> None:
    each = (options.began - began) / done if done else options.limit
    left = max(0.0, each - (clock() - options.began)) + each * (total - done - 1)
    watch(done, total, name, left if math.isfinite(left) else None)


def audit(
    claims: Any,
    instances: Any = None,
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
    setups: Any = None,
    origin: Any = None,
    calendar: str | None = None,
    time_unit: str | None = None,
    on_progress: Watch | None = None,
) -> Audit:
    """Judge every claim in a table. Each instance is solved once, with the options of `solve`.

    Parameters
    ----------
    claims
        A file, a list of rows or a data frame: instance, method and value, or a column for each method.
    instances
        Folders, files or instances; or a dict of them by name. Taillard's flow shops need none.
    time_limit
        Seconds for each instance.
    proofs
        A folder in which to save each instance's result, for `schedcert verify`.
    columns, sheet
        How to read the claims.
    format, machines, routing, setups, origin, calendar, time_unit
        How to read the instances.

    Raises
    ------
    InputError
        If the table or an option cannot be used. An instance that cannot be is only "missing".
    Interrupted
        On Ctrl-C, with the verdicts so far as its `result`.
    """
    options = Options(method, None, objective, time_limit, iterations, workers, seed, cross_check)
    reading = {"format": format, "machines": machines, "routing": routing, "setups": setups}
    reading |= {"origin": origin, "calendar": calendar, "time_unit": time_unit}
    Choices.parsed(**reading)
    published = read_claim_table(claims, sheet=sheet, columns=columns)
    table = published.claims
    rows_of: dict[str, list[int]] = {}
    for row, claim in enumerate(table):
        rows_of.setdefault(claim.instance, []).append(row)
    index = InstanceIndex(instances, reading, rows_of)
    found, absent = _look_up(list(rows_of), index, options)
    if proofs is not None:
        _make_folder(Path(proofs))
    verdicts: dict[int, Verdict] = {
        row: missing(table[row], str(reason)) for name, reason in absent.items() for row in rows_of[name]
    }
    warnings = [*published.warnings, *dict.fromkeys(index.warnings)]
    warnings += [
        f"{name} is not judged: {error}" for name, error in absent.items() if not isinstance(error, NotFound)
    ]
    files, began, interrupted = file_names(found), clock(), False
    try:
        for done, (name, instance) in enumerate(found.items()):
            options = replace(options, began=clock())
            if on_progress:
                options.watch = partial(_tell, on_progress, done, len(found), name, began, options)
            with located(name):
                judgements, results = _judge(instance, [table[row] for row in rows_of[name]], options)
            verdicts |= zip(rows_of[name], judgements, strict=True)
            doubts = [warning for result in results for warning in result.warnings]
            doubts += [
                f"{each.method}: {each.note}" for each in judgements if each.order not in (None, "confirms")
            ]
            warnings += [f"{name}: {doubt}" for doubt in dict.fromkeys(doubts)]
            if proofs is not None:
                for result, suffix in zip(results, (".json", "@flow.json"), strict=False):
                    result.save(Path(proofs, files[name].removesuffix(".json") + suffix))
            if interrupted := results[-1].interrupted:
                break
    except KeyboardInterrupt:
        interrupted = True
    outcome = Audit(
        tuple(verdicts[row] for row in sorted(verdicts)), tuple(warnings), interrupted, published.notes
    )
    if interrupted:
        raise Interrupted(outcome)
    return outcome
