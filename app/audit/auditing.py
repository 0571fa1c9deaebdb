"""`audit`: a verdict on each value in a published table."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from schedcert.audit.instance_index import InstanceIndex, NotFound
from schedcert.audit.judging import judge, problems_of
from schedcert.audit.questions import OpenQuestion, doubted_accusations
from schedcert.audit.stated import Stated, as_stated, read_problem
from schedcert.audit.subjects import with_workloads
from schedcert.audit.verdicts import UNJUDGED, Audit, Verdict, missing, unjudged
from schedcert.formats.atomic_writes import check_writable
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.claims.reading import Claim, read_claim_table
from schedcert.formats.tables.claims.subjects import IN_NAMES, MAKESPAN
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, few, located
from schedcert.instances.features import BLOCKING, NO_WAIT
from schedcert.instances.files import PathLike
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import clock
from schedcert.output.file_names import file_names
from schedcert.result import Interrupted, Result
from schedcert.solving.choosing import choose
from schedcert.solving.options import Options
from schedcert.solving.saved_proofs import Posed, read_proofs, require_fitting

# Told how many instances are done, of how many, which is next, and about how many seconds are left.
Watch = Callable[[int, int, str, float | None], None]


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a folder ({error.strerror})") from None
    check_writable(path / "result.json")


def _with_own_options(message: str) -> str:
    """Here --columns and --sheet are about the claims, so advice on an instance must name the others."""
    return re.sub(r"--(columns|sheet)\b", r"--instance-\1", message)


def _look_up(
    names: list[str], index: InstanceIndex, options: Options
) -> tuple[dict[str, Instance], dict[str, InputError]]:
    """The instances, and for each of the other names why it is missing."""
    found = {}
    absent = {}
    for name in names:
        try:
            instance = index.instance(name)
        except InputError as error:
            absent[name] = type(error)(_with_own_options(str(error)))
            continue
        instance = copy(instance)
        instance.warnings = tuple(map(_with_own_options, instance.warnings))
        with located(name):
            instance.objective_named(options.objective)
            choose(instance.problem, options.method)
        found[name] = instance
    return found, absent


def _variant_marks(instance: Instance) -> list[str]:
    marks = [feature.name for feature in (NO_WAIT, BLOCKING) if feature in instance.feature_set]
    if isinstance(instance, ShopInstance) and instance.factories > 1:
        marks.append(f"{instance.factories}-factories")
    return marks or ["plain"]


def _save_proofs(folder: Path, file_name: str, results: list[Result]) -> None:
    """The first has the instance's name. Each later one adds how it differs from that."""
    first = results[0]
    uses: Counter[str] = Counter()
    for result in results:
        marks = []
        if result.objective_name != first.objective_name:
            marks.append(result.objective_name)
        if result.routing != first.routing:
            marks.append(str(result.routing))
        if _variant_marks(result.instance) != _variant_marks(first.instance):
            marks += _variant_marks(result.instance)
        stem = "@".join([file_name.removesuffix(".json"), *marks])
        uses[stem] += 1
        result.save(folder / (f"{stem}.json" if uses[stem] == 1 else f"{stem}@{uses[stem]}.json"))


def _objectives_taken(claims: list[Claim], verdicts: Mapping[int, Verdict]) -> tuple[list[str], list[str]]:
    """Notes on the words that chose an objective, and warnings where those were only part of some name."""
    places = {
        f"judged as {verdict.objective_name}, since {place} says {name}": place
        for row, verdict in sorted(verdicts.items())
        for name, place in claims[row].subject.objectives.items()
        if verdict.verdict not in ("missing", UNJUDGED) and name != MAKESPAN
    }
    notes = [line for line, place in places.items() if not place.startswith(IN_NAMES)]
    return notes, [f"{line}. --objective decides" for line in places if line not in notes]


def _reasons_left(verdicts: Mapping[int, Verdict], questions: Mapping[int, OpenQuestion]) -> list[str]:
    """A warning for each cause, with what would settle it."""
    rows_of: dict[str, list[int]] = {}
    for row, question in sorted(questions.items()):
        rows_of.setdefault(question.warning, []).append(row)
    warnings = []
    for warning, rows in rows_of.items():
        names = few(list(dict.fromkeys(verdicts[row].instance for row in rows)), 3)
        warnings.append(f"{counted(len(rows), 'claim')} left unjudged ({names}): {warning}")
    return warnings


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
    bound: Any = None,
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
    no_wait: bool = False,
    blocking: bool = False,
    factories: int | None = None,
    machine_hours: Any = None,
    resources: Any = None,
    transport: Any = None,
    problem: str | None = None,
    instance_columns: Any = None,
    instance_sheet: str | None = None,
    on_progress: Watch | None = None,
) -> Audit:
    """Judge every claim in a table. Each instance is solved once for each objective, as by `solve`.

    Parameters
    ----------
    claims
        A file, a list of rows or a data frame: instance, method and value, or a column for each method.
    instances
        Folders, files or instances; or a dict of them by name. Taillard's flow shops need none.
    objective, problem
        What the claims are about, whatever the table's words say. `problem="plain"` is each instance as read.
    time_limit
        Seconds for each instance.
    bound
        Earlier results, their paths or a folder of them. An instance that has one is not solved: the
        certificate and the schedule are checked again, and ground the verdicts.
    proofs
        A folder in which to save each instance's result, for `schedcert verify`.
    columns, sheet
        How to read the claims.
    format, machines, routing, setups, origin, calendar, time_unit, instance_columns, instance_sheet
        How to read the instances.
    no_wait, blocking, factories, machine_hours, resources, transport
        What to add to each instance, as in `read`.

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
    reading |= {"columns": instance_columns, "sheet": instance_sheet}
    reading |= {"no_wait": no_wait, "blocking": blocking, "factories": factories}
    reading |= {"machine_hours": machine_hours, "resources": resources, "transport": transport}
    Choices.parsed(**reading)
    stated = Stated(objective, read_problem(problem), routing)
    published = read_claim_table(claims, sheet=sheet, columns=columns)
    table, overruled = as_stated(with_workloads(published.claims), stated)
    rows_of: dict[str, list[int]] = {}
    for row, claim in enumerate(table):
        rows_of.setdefault(claim.instance, []).append(row)
    index = InstanceIndex(instances, reading, rows_of)
    found, absent = _look_up(list(rows_of), index, options)
    claims_on = {name: {row: table[row] for row in rows_of[name]} for name in found}
    options.proofs = tuple(read_proofs(bound))
    if options.proofs:
        posed = [
            Posed(name, *problem)
            for name, instance in found.items()
            for problem in problems_of(instance, claims_on[name], options)
        ]
        require_fitting(options.proofs, posed)
    if proofs is not None:
        _make_folder(Path(proofs))
    verdicts: dict[int, Verdict] = {
        row: missing(table[row], str(reason)) for name, reason in absent.items() for row in rows_of[name]
    }
    warnings = [*published.warnings, *overruled, *dict.fromkeys(index.warnings)]
    warnings += [
        f"{name} is not judged: {error}" for name, error in absent.items() if not isinstance(error, NotFound)
    ]
    questions: dict[int, OpenQuestion] = {}
    files = file_names(found)
    began = clock()
    interrupted = False
    try:
        for done, (name, instance) in enumerate(found.items()):
            options = replace(options, began=clock())
            if on_progress:
                options.watch = partial(_tell, on_progress, done, len(found), name, began, options)
            with located(name):
                judged = judge(instance, claims_on[name], options, stated)
            verdicts |= judged.verdicts
            questions |= judged.questions
            doubts = [warning for result in judged.results for warning in result.warnings]
            warnings += [f"{name}: {doubt}" for doubt in dict.fromkeys(doubts)]
            if proofs is not None and judged.results:
                _save_proofs(Path(proofs), files[name], judged.results)
            if interrupted := any(result.interrupted for result in judged.results):
                break
    except KeyboardInterrupt:
        interrupted = True
    if stated.problem is None:
        for row, question in doubted_accusations(table, verdicts).items():
            verdicts[row] = unjudged(table[row], question.note)
            questions[row] = question
    ordered = tuple(verdicts[row] for row in sorted(verdicts))
    warnings += [
        f"{each.instance}: {each.method}: {each.note}"
        for each in ordered
        if each.order not in (None, "confirms")
    ]
    notes, assumed = _objectives_taken(table, verdicts)
    warnings += [*assumed, *_reasons_left(verdicts, questions)]
    outcome = Audit(ordered, tuple(dict.fromkeys(warnings)), interrupted, (*published.notes, *notes))
    if interrupted:
        raise Interrupted(outcome)
    return outcome
