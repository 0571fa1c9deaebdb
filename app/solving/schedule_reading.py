"""Read a user's schedule, so that no verdict on it rests on a guess.

`formats.schedules` offers each way in which a file may be meant, and here the verifier decides among them.
What a file says outright has one reading, so a schedule that is invalid as it stands stays invalid.
"""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.decoding.factories import WAYS_TO_GIVE_FACTORIES, has_factories
from schedcert.formats.decoding.readings import Reading, Readings, possible
from schedcert.formats.decoding.schedule_machines import sound_rows, unsound_count
from schedcert.formats.decoding.timed_lists import OPEN_CHOICES_NOTE
from schedcert.formats.schedules import schedule_readings
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.machine_orders import operation_name
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled
from schedcert.verify.checkers import evaluate

# One wrong start may break a route, an end and two machines' turns, however short the schedule is.
FAULTS_OF_A_SLIP = 4
# The share of the instance's unit by which a MILP solver's numbers may be off.
SOLVER_NOISE = Fraction(1, 10**5)

# Readings, each with its number of violations.
CountedReadings = list[tuple[int, Reading]]


def _fault_count(instance: Instance, reading: Reading) -> int:
    """Under the makespan a single machine may be idle, so that only what no objective allows counts."""
    objective = "makespan" if isinstance(instance, Workshop) else instance.default_objective
    return len(evaluate(instance, objective, reading.schedule).violations)


def _facts(reading: Reading) -> list[tuple[object, ...]]:
    schedule = reading.schedule
    starts = Scaled(schedule.start, schedule.unit).tolist()
    return sorted(zip(*(each.tolist() for each in schedule.keys), starts, strict=True))


def _only_one(readings: list[Reading]) -> Reading:
    """Readings that are equally good must be the same schedule."""
    first, *others = readings
    for other in others:
        if _facts(other) != _facts(first):
            options = " or ".join(filter(None, (first.option, other.option)))
            way_out = f"choose with {options}" if options else "give rows under a header"
            raise InputError(f"the numbers could be {first.words}, or {other.words}: {way_out}")
    return first


def _warned(reading: Reading, warning: str) -> Schedule:
    warning += f": {reading.option} says so outright" if reading.option else ""
    return replace(reading.schedule, warnings=(*reading.schedule.warnings, warning))


def _only_feasible(reading: Reading) -> Schedule:
    return _warned(reading, f"the schedule is feasible only as {reading.words}, and was read so")


def _unsound_count(instance: Instance, reading: Reading) -> int:
    return unsound_count(instance, reading.schedule) if isinstance(instance, Workshop) else 0


def _first_starts_under_rules(shop: Workshop, schedule: Schedule, firsts: list[int], setup: int) -> list[int]:
    """Each row's first possible start, once its windows and its machine's closed times have had their say."""
    rules = shop.rules
    earliest: dict[int, int] = {}
    for limit in rules.limits:
        for operation in rules.operations_at(limit.point):
            earliest[operation] = max(earliest.get(operation, 0), limit.earliest or 0)
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    later = []
    for first, operation, choice in zip(firsts, found.tolist(), choices.tolist(), strict=True):
        start = max(first, earliest.get(operation, 0))
        closed = rules.closed[rules.operations.pool[choice]] if choice >= 0 else None
        if closed:
            start = max(start, closed.end_of(0, setup) or 0)
            start = closed.earliest_start(start, int(rules.operations.time[choice])) or start
        later.append(start)
    return later


def _begins_at_once(instance: Instance, reading: Reading) -> bool:
    """Whether some job starts as soon as it may. Ends or durations that are taken for starts never do."""
    if not isinstance(instance, Workshop):
        return True
    schedule = reading.schedule
    setup = max((int(each.max()) for each in instance.job_data.first_setups.values()), default=0)
    firsts = [release + setup for release in instance.operations.release[schedule.keys[0]].tolist()]
    if instance.listed_constraints:
        firsts = _first_starts_under_rules(instance, schedule, firsts, setup)
    pairs = zip(Scaled(schedule.start, schedule.unit).tolist(), firsts, strict=True)
    return any(start <= first * instance.unit for start, first in pairs)


def _among_fitting(instance: Instance, usual: Reading, readings: Readings) -> Schedule:
    """A feasible reading stands, unless all work waits under it and not under another."""
    if _begins_at_once(instance, usual):
        return usual.schedule
    for rival in possible(readings.rivals):
        if _begins_at_once(instance, rival) and not _fault_count(instance, rival):
            return _warned(
                rival, f"the schedule was read as {rival.words}, since only so does it begin at once"
            )
    if not usual.words:
        return usual.schedule
    return _warned(usual, f"the schedule was read as {usual.words}, though no job then starts at once")


def _is_credible(instance: Instance, reading: Reading, faults: int, *, is_usual: bool) -> bool:
    """Whether an infeasible reading looks like a faulty plan, and not like a misread one."""
    count = len(reading.schedule)
    unsound = _unsound_count(instance, reading)
    if not isinstance(instance, Workshop):
        return is_usual
    if not unsound:
        return reading.has_start_and_end or _begins_at_once(instance, reading)
    are_few = unsound < count and faults <= max(FAULTS_OF_A_SLIP, count // 4)
    return is_usual and are_few and _begins_at_once(instance, reading)


def _nearest(
    instance: Instance, usual: CountedReadings, rivals: CountedReadings, *, will_repair: bool
) -> Schedule:
    """No reading fits. The nearest gets a verdict, unless the file itself speaks against it."""
    if usual and not usual[0][1].words:
        return usual[0][1].schedule
    faults, reading = min((*usual, *rivals), key=lambda pair: pair[0])
    is_usual = any(reading is each for _, each in usual)
    said = f"no reading of the schedule is feasible, and the nearest is {reading.words}"
    if _is_credible(instance, reading, faults, is_usual=is_usual):
        noted = replace(reading.schedule, notes=(*reading.schedule.notes, said))
        return noted if is_usual else _warned(reading, said)
    if will_repair and usual:
        # A plan that is handed in for repair is expected to break rules.
        _, reading = min(usual, key=lambda pair: pair[0])
        return _warned(reading, f"the schedule breaks many rules, and was read as {reading.words}")
    way_out = f". To have it judged so, give {reading.option}" if reading.option else ""
    raise InputError(
        f"no reading of the schedule fits the instance. The nearest is {reading.words}, with "
        f"{counted(faults, 'violation')}. A header, --schedule-columns or --schedule-form says what the "
        f"numbers are{way_out}"
    )


def _soundest(instance: Instance, readings: Readings) -> list[Reading]:
    """The rivals that are worth verifying. Putting each fault of a far-fetched one into words takes long."""
    rivals = [(_unsound_count(instance, each), each) for each in possible(readings.rivals)]
    least = min((count for count, _ in rivals), default=0)
    return [each for count, each in rivals if count == least]


def _chosen(instance: Instance, readings: Readings, *, will_repair: bool) -> Schedule:
    if len(readings.usual) == 1 and not readings.usual[0].words and not readings.rivals:
        return readings.usual[0].schedule
    usual = [(_fault_count(instance, each), each) for each in readings.usual]
    if fitting := [each for faults, each in usual if not faults]:
        reading = _only_one(fitting)
        # Another reading, which only a clash on a machine refutes, may be what was meant.
        if any(faults and not _unsound_count(instance, each) for faults, each in usual):
            return _only_feasible(reading)
        return _among_fitting(instance, reading, readings)
    rivals = [(_fault_count(instance, each), each) for each in _soundest(instance, readings)]
    fitting = [each for faults, each in rivals if not faults]
    prompt = [each for each in fitting if _begins_at_once(instance, each)]
    if prompt or (fitting and not readings.fault):
        return _only_feasible(_only_one(prompt or fitting))
    if readings.fault:
        raise readings.fault
    return _nearest(instance, usual, rivals, will_repair=will_repair)


def _require_machines(shop: Workshop, schedule: Schedule) -> None:
    found, choices = shop.rows_as_choices(schedule.keys, schedule.machine)
    undecided = found[(found >= 0) & (choices < 0)]
    if schedule.machine is None and len(undecided):
        raise InputError(
            f"{operation_name(shop, int(undecided[0]))} names no machine, and which one it takes matters: "
            "add a column machine, or a list under the key 'machines'"
        )


def _breaks_a_limit(shop: Workshop, schedule: Schedule) -> bool:
    """A timed order keeps every rule but those that only an earlier start or another machine could keep."""
    has_limits = bool(shop.rules.limits or shop.rules.caps)
    return has_limits and _fault_count(shop, Reading(schedule)) > 0


def _doubts(shop: Workshop, schedule: Schedule) -> Iterator[str]:
    """What makes it likely that a schedule does not say what its author meant."""
    wrong = int((~sound_rows(shop, schedule)).sum())
    if len(schedule) > 2 and 2 * wrong > len(schedule):
        yield (
            "most rows of the schedule disagree with their operation's time or machine. If this is the right "
            "instance, --schedule-columns says what the columns hold"
        )
    if OPEN_CHOICES_NOTE in schedule.notes and _breaks_a_limit(shop, schedule):
        yield "the verdict is on our timing of the order. Another may keep the constraints: give its starts"
    if (schedule.unit / shop.unit).denominator * SOLVER_NOISE > 1:
        steps = [start * schedule.unit / shop.unit for start in schedule.start.tolist()]
        if 0 < max(abs(step - round(step)) for step in steps) < SOLVER_NOISE:
            yield "the starts are a hair off round numbers, as a solver's are, and were judged exactly"


@contextmanager
def _naming_the_schedules_options() -> Iterator[None]:
    """The code that finds a table serves instances too, and its messages name their options."""
    try:
        yield
    except InputError as error:
        error.args = (re.sub(r"--(?=(?:columns|sheet)\b)", "--schedule-", str(error)),)
        raise


def read_schedule(
    instance: Instance, source: Any, choices: ScheduleChoices | None = None, *, will_repair: bool = False
) -> Schedule:
    """A schedule from a path, a saved result, rows, a data frame, a job order or the lists of a heuristic."""
    if isinstance(source, Schedule):
        return source
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike):
            stack.enter_context(located(os.fsdecode(source)))
        stack.enter_context(_naming_the_schedules_options())
        readings = schedule_readings(instance, source, choices or ScheduleChoices())
        schedule = _chosen(instance, readings, will_repair=will_repair)
        if not isinstance(instance, Workshop):
            return schedule
        if schedule.machine is None and has_factories(instance):
            raise InputError(f"the schedule names no factories: {WAYS_TO_GIVE_FACTORIES}")
        if not will_repair:
            _require_machines(instance, schedule)
        return replace(schedule, warnings=(*schedule.warnings, *_doubts(instance, schedule)))
