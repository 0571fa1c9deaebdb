"""Each reader, with a valid input and a way to change it."""

import hashlib
import json
import shutil
import zlib
from collections.abc import Callable
from datetime import date, time, timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import schedcert
from fuzzing import samples
from fuzzing.mutations import Change, of_data, of_sheets, of_text
from helpers.format_files import Files
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.grids.sheet_writing import table_text
from schedcert.formats.writing import instance_text
from schedcert.front.given import read_given
from schedcert.instances.rows import schedule_rows
from schedcert.proving.manifest import sealed
from schedcert.proving.ordinary import OrdinaryMethods
from schedcert.replanning.situation import situation_of
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify.checkers import evaluate
from schedcert.verify.fronts.criteria import Criteria

STORED = Path(__file__).parents[1] / "samples"
OPTIMUM_OF_THE_PROOF = 597


class Reading(NamedTuple):
    """All that was understood, and the instance among it, if one was read."""

    meaning: Any
    instance: Any = None


class Target(NamedTuple):
    """`read` takes an input and a folder for its files. A value under a key of `idle` may go unread."""

    sample: Any
    mutate: Callable[[Any, Any], Change]
    read: Callable[[Any, Path], Reading]
    idle: Callable[[tuple], bool] = lambda path: False


def always(_):
    return True


def _understood(instance, *more):
    return Reading((instance_text(instance, "json"), instance.notes, instance.warnings, *more), instance)


def _instance(data, _, **options):
    return _understood(schedcert.read(data, **options))


def _text(text, folder, **options):
    return _instance(Files(folder).text(text.encode(errors="replace"), "data.txt"), folder, **options)


def _is_plain(cell):
    return not isinstance(cell, date | time | timedelta | bool | float)


def _file(sheets, folder):
    """One sheet goes into a CSV file, unless it has a cell that only a workbook can hold."""
    rows = [row for rows in sheets.values() for row in rows]
    if len(sheets) == 1 and rows and all(_is_plain(cell) for row in rows for cell in row):
        return Files(folder).text(table_text(rows[0], rows[1:]))
    return Files(folder).xlsx({title or "Sheet": rows for title, rows in sheets.items()} or {"Empty": []})


def _sheets(sheets, folder, **options):
    return _instance(_file(sheets, folder), folder, **options)


def _calendar(text, folder):
    return _instance(samples.OPERATIONS, folder, origin=samples.ORIGIN, calendar=text, time_unit="minutes")


def _keywords(options, folder):
    """A keyword that is misspelt is Python's to refuse."""
    known = {name: value for name, value in options.items() if name in samples.KEYWORDS}
    return _instance(samples.TABLES["waits and needs"]["Jobs"], folder, **known)


@cache
def _plant():
    return schedcert.read(samples.PLANT, origin=samples.ORIGIN)


def _situation(instance, now, previous):
    found = situation_of(instance, now, previous)
    planned = found.previous and [each.row for each in found.previous.planned.values()]
    return _understood(found.instance, found.now, planned)


def _progress(sheets, folder):
    return _situation(schedcert.read(_file(sheets, folder)), 40, samples.PREVIOUS)


def _progress_sheet(sheets, _):
    shop = schedcert.read(samples.PLANT | sheets, origin=samples.ORIGIN)
    return _situation(shop, "2027-03-01 10:00", samples.DATED_PREVIOUS)


def _previous(sheets, folder):
    return _situation(schedcert.read(samples.OPERATIONS), 40, _file(sheets, folder))


def _dated_previous(given, _):
    return _situation(_plant(), given.get("now", "2027-03-01 10:00"), given.get("previous"))


def _saved_previous(result, _):
    return _situation(schedcert.read(samples.PROJECT), 3, result)


def _schedule(shop, source, _):
    schedule = read_schedule(shop := _plant() if shop is None else schedcert.read(shop), source)
    violations = [each.message for each in evaluate(shop, "makespan", schedule).violations]
    return Reading((violations or schedule_rows(shop, schedule), schedule.notes, schedule.warnings))


def _population(shop, schedules, _):
    found = schedcert.evaluate(shop, schedules)
    assert len(found) == len(schedules), "a schedule was lost"
    for error in filter(None, (each.error for each in found)):
        raise error
    return Reading([(each.objective, each.violations, each.notes, each.warnings) for each in found])


def _front(front, _):
    given = read_given(Criteria(schedcert.read(samples.JOB_SHOP), samples.CRITERIA), front, ScheduleChoices())
    points = [(each.vector, each.violations) for each in given.candidates]
    if isinstance(front, list) and all(isinstance(each, dict) for each in front):
        assert len(points) == len(front), "a point was lost"
    if unreadable := [faults for vector, faults in points if vector is None]:
        raise schedcert.InputError(f"a point: {unreadable[0]}")
    return Reading((points, given.notes, given.warnings))


def _stored(name):
    return json.loads((STORED / name).read_text())


def _checked(saved, _, **options):
    return Reading(str(schedcert.verify.check(saved, **options)))


def _manifest(fields, folder):
    """The seal is made anew, since a broken one is refused before anything is read."""
    proof = shutil.copytree(STORED / "proof-1", folder / "proof", dirs_exist_ok=True)
    whole = _stored("proof-1/manifest.json")
    kept = {key: whole[key] for key in ("instance", "schedule")}
    (proof / "manifest.json").write_bytes(sealed(json.dumps(kept | fields, default=str)[1:].encode()))
    with (
        patch.object(OrdinaryMethods, "start"),
        patch.object(OrdinaryMethods, "due_stint", return_value=None),
    ):
        result = schedcert.bound("example:jobshop", proof=proof, time_limit=0.2, workers=1)
    assert result.checked_bound <= OPTIMUM_OF_THE_PROOF, "the bound is false"
    return Reading(result.checked_bound)


def _with_certificate(name, certificate, folder):
    saved = _stored(f"result-1/{name}.json") | {"certificate": certificate}
    return _checked(saved, folder, proof=STORED / "result-1" / name)


def _parts_of(name):
    parts = sorted((STORED / "result-1" / name / "parts").iterdir())
    return {path.name: zlib.decompress(path.read_bytes()) for path in parts}


def _of_parts(parts, dice):
    name = dice.choice(list(parts))
    content = parts[name]
    at = dice.randrange(min(len(content), dice.choice([16, 10**6])))
    new = dice.choice([b"", b"\0", b"\xff", b"\x80" * 12, b"\xff\xff\xff\x7f", dice.randbytes(1)])
    end = at + dice.choice([0, len(new), len(new), 1, len(content)])
    return Change(parts | {name: content[:at] + new + content[end:]}, f"{name[:8]}[{at}:{end}] = {new}")


def _with_parts(name, parts, folder):
    """Each part gets its new hash, since a wrong one is refused before anything is read."""
    text = (STORED / "result-1" / f"{name}.json").read_text()
    (folder / "parts").mkdir(exist_ok=True)
    for old, content in parts.items():
        packed = zlib.compress(content)
        digest = hashlib.sha256(packed).hexdigest()
        (folder / "parts" / digest).write_bytes(packed)
        text = text.replace(old, digest)
    return _checked(json.loads(text), folder, proof=folder)


def _instances():
    for name, data in samples.IN_JSON.items():
        yield f"json: {name}", Target(data, of_data, _instance)
    for name, text in samples.LAYOUTS.items():
        yield f"layout: {name}", Target(text, of_text, _text, _is_remark)
        yield f"stated layout: {name}", Target(text, of_text, partial(_text, format=name), _is_remark)
    for name, sheets in (samples.TABLES | samples.WORKBOOKS).items():
        yield f"table: {name}", Target(sheets, of_sheets, _sheets, _is_label)
    yield (
        "plant: workbook",
        Target(samples.PLANT, of_sheets, partial(_sheets, origin=samples.ORIGIN), _is_idle_in_a_plant),
    )
    yield (
        "plant: rows",
        Target(samples.PLANT, of_sheets, partial(_instance, origin=samples.ORIGIN), _is_idle_in_a_plant),
    )
    yield "plant: calendar", Target(samples.WEEK, of_text, _calendar)
    yield "plant: keywords", Target(samples.KEYWORDS, of_data, _keywords)


def _is_remark(path):
    """PSPLIB's due date, cost and critical path; Vallada's second line; a set-up from a job to itself."""
    line, number = path
    return line in ("1 2 0 3 1 3", "2") or (number == "0" and len(line) == len("0 2"))


def _is_label(path):
    """The numbers on a sheet of constraints only group its rows, and a matrix's corner is a title."""
    title, _, column = path
    return (title == "constraints" and column == 0) or path == ("Transport", 0, 0)


def _is_idle_in_a_plant(path):
    """Shifts are known by their cells, and a capacity of 20 or more is as good as unlimited."""
    return path in (("Shifts", 0, 0), ("Machines", 3, 3))


def _is_planned_length(path):
    """Work that is done has its actual one."""
    _, row, column = path
    return column == 3 and samples.PROGRESS[row][4] == "Done"


def _is_over(path):
    """Done work may be of an order or a step that is gone from the file."""
    return path in (("Progress", 1, 0), ("Progress", 1, 1))


def _is_heading(path):
    """A plan may have columns of any other kind."""
    return len(path) == 3 and path[1] == 0


def _is_count(path):
    """Beside a sequence, a number under `machines` is how many there are."""
    return path[-1] == "machines"


def _plans():
    yield "past: columns", Target({"Today": samples.PROGRESS}, of_sheets, _progress, _is_planned_length)
    yield "past: sheet", Target({"Progress": samples.PROGRESS_SHEET}, of_sheets, _progress_sheet, _is_over)
    yield "past: previous rows", Target({"Plan": samples.PREVIOUS}, of_sheets, _previous, _is_heading)
    dated = {"now": "2027-03-01 10:00", "previous": samples.DATED_PREVIOUS}
    yield "past: previous dates", Target(dated, of_data, _dated_previous, _is_heading)
    header, *rows = samples.PROJECT_ROWS
    saved = {
        "schedule": [dict(zip(header, row, strict=True)) for row in rows],
        "instance": {"problem": "project"},
    }
    yield "past: previous result", Target(saved, of_data, _saved_previous, lambda path: path == ("instance",))
    for name, (shop, schedule) in samples.SCHEDULES.items():
        yield f"schedule: {name}", Target(schedule, of_data, partial(_schedule, shop), _is_count)
    for name, (shop, schedules) in samples.POPULATIONS.items():
        yield f"population: {name}", Target(schedules, of_data, partial(_population, shop), _is_count)
    for name, front in samples.FRONTS.items():
        yield f"front: {name}", Target(front, of_data, _front, _is_count)


def _proofs():
    """A certificate has many values that may change and leave it true."""
    for name in ("jobshop-values", "jobshop-schedules", "single-job-sets"):
        yield f"stored front: {name}", Target(_stored(f"front-1/{name}.json"), of_data, _checked, always)
    for name in ("jobshop-clause-parts", "project-rule-clause-parts", "shop-end-tree-parts"):
        certificate = _stored(f"result-1/{name}.json")["certificate"]
        yield f"proof: {name}", Target(certificate, of_data, partial(_with_certificate, name), always)
        yield f"parts: {name}", Target(_parts_of(name), _of_parts, partial(_with_parts, name), always)
    fields = _stored("proof-1/manifest.json")
    state = {key: value for key, value in fields.items() if key not in ("sha256", "instance", "schedule")}
    yield "manifest", Target(state, of_data, _manifest, always)


TARGETS = dict([*_instances(), *_plans(), *_proofs()])
