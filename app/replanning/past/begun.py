"""The work that began before now: when and where it ran, and what had to be assumed or relaxed for it."""

from bisect import bisect_left, insort
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from schedcert.instances.constraints.naming import Work
from schedcert.replanning.plant import Place, PlantData

NAMED_IN_A_WARNING = 3


@dataclass
class Begun:
    """`end` may lie after now. `busy_until` is later still if the end had to be cut short."""

    work: Work
    machine: int
    place: Place
    start: int
    end: int
    busy_until: int = 0


class Past:
    """Times count in the plant's unit.

    Attributes
    ----------
    left_out
        The steps that are cancelled, or done at a time that is not known.
    """

    def __init__(self, plant: PlantData, now: int) -> None:
        self.plant = plant
        self.now = now
        self.begun: dict[Work, Begun] = {}
        self.left_out: set[Work] = set()
        # What has begun, in order of start. The key is a job or a place.
        self._lines: dict[Hashable, list[Begun]] = {}
        self._remarks: dict[str, dict[str, None]] = {}

    def remark(self, finding: str, subject: Work | str) -> None:
        """Subjects with the same finding share one warning."""
        words = subject if isinstance(subject, str) else self.plant.words(subject)
        self._remarks.setdefault(finding, {})[words] = None

    @property
    def warnings(self) -> Iterator[str]:
        for finding, subjects in self._remarks.items():
            names = list(subjects)
            if len(names) > NAMED_IN_A_WARNING:
                names[NAMED_IN_A_WARNING:] = [f"and {len(names) - NAMED_IN_A_WARNING:,} more"]
            yield f"{finding}: {'; '.join(names)}"

    def on_machine(self, place: Place) -> list[Begun]:
        """In order of start, as is `of_job`."""
        return self._lines.get(place, [])

    def of_job(self, job: int) -> list[Begun]:
        return self._lines.get(job, [])

    @property
    def places(self) -> list[Place]:
        return [key for key, line in self._lines.items() if isinstance(key, tuple) and line]

    def _keys(self, begun: Begun) -> list[Hashable]:
        return [begun.work.job, begun.place] if self.plant.has_machines else [begun.work.job]

    def add(self, begun: Begun) -> None:
        self.begun[begun.work] = begun
        for key in self._keys(begun):
            insort(self._lines.setdefault(key, []), begun, key=lambda each: (each.start, each.end))

    def leave_out(self, work: Work) -> None:
        self.left_out.add(work)
        if begun := self.begun.pop(work, None):
            for key in self._keys(begun):
                self._lines[key].remove(begun)

    def neighbours(self, begun: Begun) -> Iterator[tuple[Begun, int, bool]]:
        """For one that is not yet added: those next to it in its job and on its machine.

        Each comes with the time that must lie between the two, and whether it starts first.
        """
        for key in self._keys(begun):
            line = self._lines.get(key, [])
            # Among those that start together, work of no length goes first.
            first_later_start = begun.start + 1 if begun.end > begun.start else begun.start
            at = bisect_left(line, first_later_start, key=lambda each: each.start)
            is_job = not isinstance(key, tuple)
            for other in line[max(at - 1, 0) : at]:
                yield other, self.plant.transport(other.place, begun.place) if is_job else 0, True
            for other in line[at : at + 1]:
                yield other, self.plant.transport(begun.place, other.place) if is_job else 0, False

    def has_room_for(self, begun: Begun) -> bool:
        return all(
            other.end + gap <= begun.start if is_earlier else begun.end + gap <= other.start
            for other, gap, is_earlier in self.neighbours(begun)
        )

    def is_open(self, work: Work) -> bool:
        """Whether it is still to be planned."""
        return work not in self.begun and work not in self.left_out

    def moment(self, work: Work, *, is_end: bool) -> int | None:
        """The start or the end of a step or a whole job, if the past has settled it."""
        steps = self.plant.steps_of(work, is_end=is_end)
        known = [self.begun[step] for step in steps if step in self.begun]
        if not known or (is_end and any(map(self.is_open, steps))):
            return None
        return max(each.end for each in known) if is_end else min(each.start for each in known)

    def is_lost(self, work: Work, *, is_end: bool) -> bool:
        """Whether that start or end went with a step that is left out."""
        lost = [step in self.left_out for step in self.plant.steps_of(work, is_end=is_end)]
        return all(lost) if is_end else any(lost)

    def leaves(self, begun: Begun) -> int | None:
        """When its job left the machine. None if it is still blocking it."""
        if not self.plant.shop.rules.blocking:
            return begun.end
        own = self.of_job(begun.work.job)
        following = own[own.index(begun) + 1 :]
        if following:
            return following[0].start - self.plant.transport(begun.place, following[0].place)
        return None if any(map(self.is_open, self.plant.routes[begun.work.job])) else begun.end
