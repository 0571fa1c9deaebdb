"""Give each reader changed inputs, and print what goes wrong.

Usage: PYTHONPATH=tests python -m fuzzing.trials [--rounds N] [--first N] [WORD ...]
A word keeps the targets whose name has it. A round's number is its seed. Needs Linux or macOS.
"""

import argparse
import random
import re
import signal
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path

import schedcert
from fuzzing.targets import TARGETS
from helpers.bound_runs import fresh_run
from schedcert.formats.writing import instance_text
from schedcert.numeric import jsontext
from schedcert.solving.methods import problem_for

MOST_SECONDS = 5
MOST_BYTES = 3 * 2**30
PLACE = re.compile(
    r"(?i)\b(line|row|column|cell|sheet|key|constraint|job|activity|schedule|mode|stage|machine|point|calendar"
    r"|origin|header|heading|route|resource|budget|entry|closed time|SSD)s?\b|--\w"
)
# These faults have no place but the whole input.
OF_THE_WHOLE = re.compile(
    r"is empty|neither text|is JSON|UTF-8|no such file|cannot be read|format version|manifest\.json|factories"
)


class Fault(Exception):
    pass


class Hang(BaseException):
    """No reader catches it."""


def _holds_together(instance):
    text = instance_text(instance, "json")
    again = schedcert.read(jsontext.loads(text))
    if instance_text(again, "json") != text:
        raise Fault("its JSON reads back as another instance")
    str(instance)
    for constraint in instance.listed_constraints:
        constraint.described(instance.naming)
    # A method may refuse an instance, as one that is too large for it.
    with suppress(schedcert.InputError):
        run, _ = fresh_run(instance, instance.default_objective, iterations=1)
        problem_for(instance, run.objective).quick_bounds(run)


def _names_a_place(message, sample):
    keys = sample if isinstance(sample, dict) else ()
    return PLACE.search(message) or OF_THE_WHOLE.search(message) or any(key in message for key in keys)


def _meaning(target, data, folder):
    with suppress(schedcert.InputError):
        return target.read(data, folder).meaning


def _is_dropped(target, change, reading, folder):
    """Whether it is read as the old value or as none, with no new warning."""
    sound = target.read(target.sample, folder)
    if reading.instance is not None and reading.instance.warnings != sound.instance.warnings:
        return False
    return reading.meaning in (sound.meaning, _meaning(target, change.without, folder))


def trial(target, change, folder):
    """Whether the changed input was read. A fault is raised."""
    try:
        reading = target.read(change.data, folder)
    except schedcert.InputError as error:
        if not _names_a_place(str(error), target.sample):
            raise Fault(f"the message names no place: {error}") from None
        return False
    if reading.instance is not None:
        _holds_together(reading.instance)
    if change.path and not target.idle(change.path) and _is_dropped(target, change, reading, folder):
        raise Fault("the value was dropped in silence")
    return True


def changes(name, seeds):
    target = TARGETS[name]
    return (target.mutate(target.sample, random.Random(f"{name} {seed}")) for seed in seeds)


def _hang(*_):
    raise Hang(f"more than {MOST_SECONDS} CPU seconds")


def _described(error):
    if isinstance(error, Fault):
        return str(error)[:300]
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.name != "_hang"]
    places = " < ".join(f"{Path(each.filename).name}:{each.lineno}" for each in frames[:-5:-1])
    return f"{type(error).__name__} at {places}: {error!s:.200}"


def fuzz(name, seeds, folder):
    target = TARGETS[name]
    # The sound input compiles what its reader needs, which is no hang.
    if instance := target.read(target.sample, folder).instance:
        _holds_together(instance)
    counts = Counter()
    for seed, change in zip(seeds, changes(name, seeds), strict=True):
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        try:
            counts["read" if trial(target, change, folder) else "refused"] += 1
        except (Exception, Hang) as error:
            counts["faults"] += 1
            print(f"FAULT {name}, round {seed}: {change.words:.400}\n    {ascii(_described(error))[1:-1]}")
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{name}: {dict(counts)}", flush=True)
    return counts["faults"]


def main():
    import resource

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""])
    parser.add_argument("--rounds", type=int, default=1000, help="for each target")
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    signal.signal(signal.SIGPROF, _hang)
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    seeds = range(options.first, options.first + options.rounds)
    names = [name for name in TARGETS if any(word in name for word in options.words)]
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(sum(fuzz(name, seeds, Path(folder)) for name in names) > 0)


if __name__ == "__main__":
    main()
