"""Times, jobs and machines in the user's names, with dates and hours where the instance has them."""

from collections.abc import Collection, Sequence
from datetime import date, time, timedelta
from fractions import Fraction

from schedcert.instances.base import counted
from schedcert.instances.timeline import TIME_UNITS
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, text

MAX_NAMED_JOBS = 3
MAX_NAMED_STATIONS = 4
_UNITS_OF_THE_CLOCK = ("seconds", "minutes", "hours")


def in_a_row(parts: Sequence[str]) -> str:
    """'A, B and C'."""
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def _hours_and_minutes(seconds: Number) -> str:
    minutes, seconds_over = divmod(seconds, 60)
    hours, minutes_over = divmod(minutes, 60)
    parts = ((hours, "h"), (minutes_over, "min"), (seconds_over, "s"))
    return " ".join(f"{text(count)} {unit}" for count, unit in parts if count) or "0 h"


class Wording:
    """Times count in `unit`. Nothing is rounded."""

    def __init__(self, shop: Workshop, unit: Fraction) -> None:
        self._shop = shop
        self._naming = shop.naming
        # Whole numbers multiply much faster than fractions.
        self._unit: Number = int(unit) if unit.denominator == 1 else unit

    def length(self, count: Number) -> str:
        """'2 h 30 min', '4 days' or '4'."""
        timeline = self._shop.timeline
        if timeline and timeline.origin and timeline.time_unit in _UNITS_OF_THE_CLOCK:
            return _hours_and_minutes(count * self._unit * TIME_UNITS[timeline.time_unit])
        return self._naming.length(Fraction(count * self._unit))

    def amount(self, count: Number) -> str:
        """A length that is never a bare number: '4 units'."""
        if self._shop.timeline:
            return self.length(count)
        return f"{self.length(count)} unit" + ("" if count * self._unit == 1 else "s")

    def moment(self, count: int, *, is_end: bool = False) -> str:
        return self._naming.moment(Fraction(count * self._unit), is_end=is_end)

    def due_date(self, count: int) -> str:
        """What is due at midnight is due by the end of the day before, as the planner wrote it."""
        timeline = self._shop.timeline
        if timeline and timeline.origin:
            moment = timeline.moment(Fraction(count * self._unit), is_end=True)
            if moment and moment.time() == time() and moment.date() > date.min:
                day = moment.date() - timedelta(days=1)
                return f"the end of {day:%a} {day.isoformat()}"
        return self.moment(count, is_end=True)

    def job(self, job: int) -> str:
        return f"job {self._shop.jobs[job]}"

    def jobs(self, jobs: Sequence[int], count: int | None = None) -> str:
        """'jobs A, B, C and 4 others'. `count` is how many there are, if not all are given."""
        count = count or len(jobs)
        names = [str(self._shop.jobs[job]) for job in jobs[:MAX_NAMED_JOBS]]
        if count > len(names):
            names.append(counted(count - len(names), "other"))
        return f"{'job' if count == 1 else 'jobs'} {in_a_row(names)}"

    def machine(self, pool: int, machine: int) -> str:
        """'machine Saw', 'stage 2' or 'machine 1 of stage 2'. A project has none."""
        naming = self._naming
        station = self._shop.operations.pools[pool].station
        if not len(naming.stations):
            return ""
        if not self._shop.has_machines:
            return "the machine"
        if self._shop.operations.factory_count > 1:
            return f"{naming.station_words(station)} of factory {machine + 1}"
        if naming.machine_counts is None:
            name = naming.stations.names[station]
            descriptions = self._shop.descriptions
            is_outside = descriptions.is_outside(name)
            return descriptions.machine_shown(name) if is_outside else naming.station_words(station)
        return naming.station_words(station, machine if naming.machine_counts[station] > 1 else None)

    def _work_centre(self, stations: list[int]) -> str | None:
        """Its name, if these machines of a job shop are all of one."""
        centres = list(map(self._shop.descriptions.work_centre, self._naming.stations.names))
        centre = centres[stations[0]]
        is_whole = stations == [at for at, each in enumerate(centres) if each == centre]
        return centre if is_whole else None

    def machines(self, positions: Collection[int]) -> str:
        """All the machines of these pools: 'machines A and B', or 'the 3 machines of stage 2'."""
        all_pools = self._shop.operations.pools
        pools = [all_pools[position] for position in sorted(positions)]
        count = sum(pool.machine_count for pool in pools)
        if count == 1:
            return self.machine(min(positions), pools[0].first_machine)
        stations = sorted({pool.station for pool in pools})
        if centre := self._work_centre(stations):
            return f"the {count} machines of {centre}"
        if len(stations) > 1 and len(pools) == len(all_pools):
            return f"the shop's {count} machines"
        names = [str(self._naming.stations.names[station]) for station in stations[:MAX_NAMED_STATIONS]]
        if len(stations) > len(names):
            names.append(counted(len(stations) - len(names), "other"))
        if not self._naming.has_stages:
            return f"machines {in_a_row(names)}"
        is_whole = len(pools) == sum(pool.station in stations for pool in all_pools)
        stages = f"stage{'s' if len(stations) > 1 else ''} {in_a_row(names)}"
        return f"{'the ' if is_whole else ''}{counted(count, 'machine')} of {stages}"
