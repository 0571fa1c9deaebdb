"""The past, from the surest evidence to the weakest: actual times, then status, then the previous plan."""

from collections.abc import Mapping
from dataclasses import replace

from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.naming import Work
from schedcert.instances.constraints.precedence import Precedence
from schedcert.replanning.matching import Planned
from schedcert.replanning.past.begun import Begun, Past
from schedcert.replanning.past.records import StepRecord
from schedcert.replanning.plant import PlantData

_NOTHING = StepRecord()
_OUT_OF_ORDER = (
    "a step is reported as begun or done although an earlier one is open, and the earlier is planned"
)
_OVERRUN = "work in progress should be over by now, and is taken to end at once"
_NO_ROOM = "work in progress clashes with other work that has begun, and is planned anew"
_CUT = (
    "actual times overlap on a machine or in a job, or leave no time for transport, so an end was cut short"
)
_GUESSED = "no machine is given for work that has begun, so one that was free is taken"
_NOT_BEGUN = (
    "work was planned to begin before now but cannot have, after a delay or a down time, and is planned anew"
)
_PASSED = "a step that the previous plan lacks comes before one that has begun, and is left out"
_DONE_ELSEWHERE = "work was done on a machine that is no longer in the instance, and is left out"
_STRANDED = "work had begun on a machine that is no longer in the instance, and is planned anew"
_UNREPORTED = "work with no status is taken to have begun as planned"


class _Reconstruction:
    def __init__(
        self, plant: PlantData, now: int, planned: Mapping[Work, Planned], records: Mapping[Work, StepRecord]
    ) -> None:
        self._plant = plant
        self._now = now
        self._planned = {work: each for work, each in planned.items() if work in plant.operation}
        self._records = dict(records)
        self._has_step_reports = any(each.state in ("begun", "open") for each in records.values())
        self.past = Past(plant, now)
        # The steps that the previous plan had begun by now, but that have not.
        self._delayed: set[Work] = set()
        self._down_times = [
            each for each in plant.shop.listed_constraints if isinstance(each, Closed) and not each.every
        ]
        self._waits: dict[Work, list[Precedence]] = {}
        for each in plant.shop.all_constraints:
            if isinstance(each, Precedence) and each.least >= 0:
                for work in plant.steps_of(each.after, is_end=False):
                    self._waits.setdefault(work, []).append(each)

    def _planned_start(self, work: Work) -> int | None:
        """Only one that is before now."""
        planned = self._planned.get(work)
        start = self._now if planned is None else self._plant.count(planned.start)
        return start if start < self._now else None

    def _planned_end(self, work: Work) -> int | None:
        end = self._planned[work].row.end if work in self._planned else None
        return None if end is None else self._plant.count(end)

    def _clear_lost_machines(self) -> None:
        """Such work must not be put on another machine, as if it had run there."""
        for work, planned in self._planned.items():
            record = self._records.get(work, _NOTHING)
            is_lost = planned.machine is None and planned.row.machine is not None and record.machine is None
            is_as_planned = record.state in (None, "started") and self._planned_start(work) is not None
            if not is_lost or not (record.has_begun or is_as_planned):
                continue
            is_done = record.state == "done" or (
                is_as_planned and (self._planned_end(work) or 0) <= self._now
            )
            self._records[work] = StepRecord("cancelled" if is_done else "open")
            self.past.remark(_DONE_ELSEWHERE if is_done else _STRANDED, work)

    def _follow_routes(self) -> None:
        """A step that has begun shows that those before it are done."""
        if self._plant.is_open_shop:
            return
        for route in self._plant.routes:
            records = [self._records.get(work, _NOTHING) for work in route]
            first_open = next((at for at, each in enumerate(records) if each.state == "open"), len(route))
            last = max((at for at in range(first_open) if records[at].has_begun), default=0)
            for work, record in zip(route[:last], records, strict=False):
                if record.state in (None, "started"):
                    self._records[work] = replace(record, state="done")
            for work, record in zip(route[first_open:], records[first_open:], strict=True):
                if record.has_begun:
                    self.past.remark(_OUT_OF_ORDER, work)
                    self._records[work] = StepRecord("cancelled" if record.state == "done" else "open")

    def _is_down(self, begun: Begun, first: int, last: int) -> bool:
        """Whether its machine is down in that time. Being closed by its usual hours does not count."""
        station, machine = begun.place
        start = first * self._plant.unit
        end = last * self._plant.unit
        return any(
            span[0] < end and start < span[1]
            for each in self._down_times
            if each.station == station and each.machine in (None, machine)
            for span in each.spans
        )

    def _begun_at(self, work: Work, machine: int, start: int) -> Begun | None:
        """The step from that start, with the end that is to be expected. None if it would never end."""
        plant = self._plant
        place = plant.place(work, machine)
        end = plant.hours(place).end_of(start, plant.time(work, machine))
        begun = Begun(work, machine, place, start, self._now if end is None else end)
        planned_end = self._planned_end(work)
        is_as_planned = self._planned_start(work) == start and self._planned[work].machine == machine
        if is_as_planned and planned_end is not None and start < planned_end <= self._now:
            # A quantity that has changed since does not change work that is over. A down time does.
            is_paused = begun.end > planned_end and self._is_down(begun, start, planned_end)
            if not is_paused and begun.end > start:
                return replace(begun, end=planned_end)
        elif is_as_planned and planned_end is not None and begun.end <= self._now < planned_end:
            # Today's file may no longer hold a down time by which it was delayed.
            begun.end = planned_end
        return None if end is None else begun

    def _start_to_end_at(self, work: Work, machine: int, end: int) -> int:
        """The latest start from which the step ends by then."""
        closed = self._plant.hours(self._plant.place(work, machine)).closed
        before = max(0, closed.outside_until(end) - self._plant.time(work, machine))
        return min(end, (closed.time_when_outside(before + 1) or 1) - 1)

    def _as_reported(self, work: Work, machine: int, record: StepRecord, start: int) -> Begun | None:
        """The step from that start, with its actual end, or else with one that agrees with its status."""
        begun = self._begun_at(work, machine, start)
        if record.end is not None and (begun is None or begun.end > start):
            return Begun(
                work, machine, self._plant.place(work, machine), start, self._plant.count(record.end)
            )
        if begun is not None and record.state == "done":
            begun.end = min(begun.end, self._now)
        elif begun is not None and record.state == "begun" and start < begun.end <= self._now:
            hours = self._plant.hours(begun.place)
            expected = hours.end_of(start, self._plant.time(work, machine)) or 0
            begun.end = expected if expected >= self._now else hours.end_of(self._now, 1) or self._now
            if expected < self._now:
                self.past.remark(_OVERRUN, work)
        return begun

    def _machines(self, work: Work, record: StepRecord) -> list[int]:
        planned = self._planned[work].machine if work in self._planned else None
        known = planned if record.machine is None else record.machine
        return list(self._plant.machines(work)) if known is None else [known]

    def _give_up(self, work: Work, record: StepRecord) -> None:
        if record.state == "done":
            self.past.leave_out(work)
        else:
            self._delayed.add(work)
            self.past.remark(_NO_ROOM, work)

    def _takes_time(self, begun: Begun) -> bool:
        return begun.end > begun.start or not self._plant.time(begun.work, begun.machine)

    def _earlier_steps(self, work: Work) -> list[Work]:
        route = self._plant.routes[work.job]
        return [] if self._plant.is_open_shop else route[: route.index(work)]

    def _is_in_route_order(self, begun: Begun) -> bool:
        return self._plant.is_open_shop or all(
            other.start <= begun.start if other.work < begun.work else begun.start <= other.start
            for other in self.past.of_job(begun.work.job)
        )

    def _add_timed(self, work: Work, record: StepRecord) -> None:
        """It has an actual start. Those that overlap it are cut short, or else it is."""
        assert record.start is not None
        start = self._plant.count(record.start)
        machines = self._machines(work, record)
        ways = [each for machine in machines if (each := self._as_reported(work, machine, record, start))]
        begun = next(filter(self.past.has_room_for, ways), ways[0] if ways else None)
        if begun is None or not self._takes_time(begun) or not self._is_in_route_order(begun):
            self._give_up(work, record)
            return
        pairs = [
            (other, begun.start - gap) if is_earlier else (begun, other.start - gap)
            for other, gap, is_earlier in self.past.neighbours(begun)
        ]
        cuts = [(first, end) for first, end in pairs if first.end > end]
        if any(end <= first.start for first, end in cuts):
            self._give_up(work, record)
            return
        for first, end in cuts:
            first.busy_until = max(first.busy_until, first.end)
            first.end = min(first.end, end)
            self.past.remark(_CUT, first.work)
        if len(machines) > 1:
            self.past.remark(_GUESSED, work)
        self.past.add(begun)

    def _fitted_in(self, work: Work, machine: int, record: StepRecord) -> Begun | None:
        """As near to its planned time as the actual times of others allow."""
        start = self._planned_start(work)
        end = None if record.end is None or record.state != "done" else self._plant.count(record.end)
        if end is not None and (start is None or start >= end):
            start = self._start_to_end_at(work, machine, end)
        elif start is None:
            if record.state != "begun":
                return None
            start = self._now
        earlier = [self.past.begun[step].end for step in self._earlier_steps(work) if step in self.past.begun]
        start = max([start, *earlier])
        while start <= self._now and (begun := self._as_reported(work, machine, record, start)):
            neighbours = list(self.past.neighbours(begun))
            free = max((other.end + gap for other, gap, is_earlier in neighbours if is_earlier), default=0)
            followers = [(other, gap) for other, gap, is_earlier in neighbours if not is_earlier]
            until = min([begun.end, *(other.start - gap for other, gap in followers)])
            if free > start:
                start = free
            elif until < begun.end and record.state == "begun":
                start = max(start + 1, min(other.end for other, _ in followers))
            else:
                begun.end = until
                return begun if self._takes_time(begun) and self._is_in_route_order(begun) else None
        return None

    def _add_untimed(self, work: Work, record: StepRecord) -> None:
        machines = self._machines(work, record)
        begun = next(filter(None, (self._fitted_in(work, machine, record) for machine in machines)), None)
        if begun is None and record.state != "started":
            self._give_up(work, record)
        elif begun is not None:
            self.past.add(begun)
            if len(machines) > 1:
                self.past.remark(_GUESSED, work)

    def _is_held_up(self, begun: Begun, wait: Precedence) -> bool:
        """Whether a delay of its predecessor has kept it from beginning as planned."""
        is_end = not wait.from_start
        steps = self._plant.steps_of(wait.before, is_end=is_end)
        if not self._delayed.isdisjoint(steps):
            return True
        moment = self.past.moment(wait.before, is_end=is_end)
        if moment is None:
            return False
        planned_moment = self._planned_end if is_end else self._planned_start
        # If the predecessor kept its time, then the rule is new, and has held nothing up.
        is_later_than_planned = all((planned_moment(step) or 0) < moment for step in steps)
        return is_later_than_planned and moment + self._plant.count(wait.least) > begun.start

    def _add_as_planned(self, work: Work, start: int) -> None:
        machines = self._machines(work, self._records.get(work, _NOTHING))
        ways = filter(None, (self._begun_at(work, machine, start) for machine in machines))
        begun = next(filter(self.past.has_room_for, ways), None)
        waiting = list(filter(self.past.is_open, self._earlier_steps(work)))
        if (
            begun is None
            or not self._is_in_route_order(begun)
            or any(step in self._planned or step in self._records for step in waiting)
            or self._is_down(begun, start, start + 1)
            or any(self._is_held_up(begun, wait) for wait in self._waits.get(work, ()))
        ):
            self._delayed.add(work)
            self.past.remark(_NOT_BEGUN, work)
            return
        for step in waiting:
            self.past.leave_out(step)
            self.past.remark(_PASSED, step)
        if len(machines) > 1:
            self.past.remark(_GUESSED, work)
        if self._has_step_reports and not self._records.get(work, _NOTHING).has_begun:
            self.past.remark(_UNREPORTED, work)
        self.past.add(begun)

    def _leave_out_passed_steps(self) -> None:
        """No step can be planned before one that has begun."""
        for work in list(self.past.begun):
            for step in filter(self.past.is_open, self._earlier_steps(work)):
                self.past.leave_out(step)
                self.past.remark(_CUT, step)

    def run(self) -> None:
        self._clear_lost_machines()
        self._follow_routes()
        for work, record in self._records.items():
            if record.state == "cancelled":
                self.past.leave_out(work)
            elif record.state == "open" or (
                record.state == "unfinished" and (self._planned_end(work) or 0) <= self._now
            ):
                self._delayed.add(work)
        reported = [(work, record) for work, record in self._records.items() if record.has_begun]
        timed = [(record.start, work) for work, record in reported if record.start is not None]
        for _, work in sorted(timed):
            self._add_timed(work, self._records[work])
        untimed = [work for work, record in reported if record.start is None]
        starts = {work: self._planned_start(work) for work in self._planned}
        in_order = sorted(
            (start, self._planned_end(work) or 0, work) for work, start in starts.items() if start is not None
        )
        turn = {work: at for at, (_, _, work) in enumerate(in_order)}
        for work in sorted(untimed, key=lambda work: (turn.get(work, len(turn)), work)):
            self._add_untimed(work, self._records[work])
        self._leave_out_passed_steps()
        for start, _, work in in_order:
            if self.past.is_open(work) and work not in self._delayed:
                self._add_as_planned(work, start)


def reconstructed(
    plant: PlantData, now: int, planned: Mapping[Work, Planned], records: Mapping[Work, StepRecord]
) -> Past:
    reconstruction = _Reconstruction(plant, now, planned, records)
    reconstruction.run()
    return reconstruction.past
