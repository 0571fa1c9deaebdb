"""The ways in which one file may be meant. The verifier, which reading may not call, decides among them."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule


@dataclass(frozen=True)
class Reading:
    """A schedule, and what was assumed to get it.

    Attributes
    ----------
    words
        What the numbers were taken for, as it follows "read as". Empty if the file says so outright.
    option
        The option that says the same outright, as it is typed, if there is one.
    has_start_and_end
        Whether its rows give both, so that the operations' times can bear the reading out.
    """

    schedule: Schedule
    words: str = ""
    option: str = ""
    has_start_and_end: bool = False


# Makes a reading, or raises `InputError` if the file cannot be meant so.
Attempt = Callable[[], Reading]


@dataclass(frozen=True)
class Readings:
    """All readings of one file.

    Attributes
    ----------
    usual
        Those that have an equal claim, the commonest first.
    rivals
        Those that count only if no usual one fits. They are made on demand, since most files need none.
    fault
        What to tell the user if no reading fits, in the place of a verdict.
    """

    usual: Sequence[Reading]
    rivals: Sequence[Attempt] = ()
    fault: InputError | None = None

    @classmethod
    def outright(cls, schedule: Schedule) -> Self:
        return cls([Reading(schedule)])

    def changed(self, change: Callable[[Schedule], Schedule]) -> Self:
        """With the same change to the schedule of each."""

        def of(reading: Reading) -> Reading:
            return replace(reading, schedule=change(reading.schedule))

        def later(attempt: Attempt) -> Attempt:
            return lambda: of(attempt())

        return replace(self, usual=list(map(of, self.usual)), rivals=list(map(later, self.rivals)))

    def noting(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> Self:
        more_notes = tuple(notes)
        more_warnings = tuple(warnings)
        return self.changed(
            lambda each: replace(each, notes=each.notes + more_notes, warnings=each.warnings + more_warnings)
        )


def possible(attempts: Iterable[Attempt]) -> Iterator[Reading]:
    for attempt in attempts:
        try:
            yield attempt()
        except InputError:
            continue


def with_first_note(schedule: Schedule, note: str) -> Schedule:
    return replace(schedule, notes=(note, *schedule.notes))


def columns_option(entries: Iterable[str]) -> str:
    return f"--schedule-columns {shlex.quote(','.join(entries))}"


def form_option(form: str) -> str:
    return f"--schedule-form {form}"
