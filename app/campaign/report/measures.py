"""A campaign's runs as arrays by instance, method and seed. NaN marks a run that has no such figure."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from schedcert.campaign import records
from schedcert.campaign.folder import TRACES, Folder
from schedcert.instances.base import counted
from schedcert.numeric.numbers import Floats
from schedcert.verify.gap import deviation, gap

MOMENTS = 160
SHORTEST_SECONDS = 1e-4


class Measures:
    def __init__(self, folder: Folder, target: float, supplied: Mapping[str, Fraction] | None = None) -> None:
        plan = folder.plan
        self.folder = folder
        self.target = target
        # The best known values that the user gave. Elsewhere the best that was found stands in.
        self.supplied = supplied or {}
        self.best_known = {**folder.best, **self.supplied}
        self.instances = list(plan.instances)
        self.methods = list(plan.methods)
        self.references = [folder.references[name] for name in self.instances]
        self.value = np.full(plan.shape, np.nan)
        self.gap = np.full(plan.shape, np.nan)
        self.deviation = np.full(plan.shape, np.nan)
        self.runtime = np.full(plan.shape, np.nan)
        self.time_to_target = np.full(plan.shape, np.nan)
        # From the best known value, unless that is 0.
        self.relative_deviation = np.full(plan.shape, np.nan)
        self.optimal = np.zeros(plan.shape, dtype=bool)
        self.on_target = np.zeros(plan.shape, dtype=bool)
        # When each run found the schedule that counts.
        self.time_of_best = np.full(plan.shape, np.nan)
        # By instance and method, the exact least and greatest value.
        self.extremes: dict[tuple[int, int], tuple[Fraction, Fraction]] = {}
        # By method and status, how many runs failed so, and the first of them.
        self.failures: Counter[tuple[str, str]] = Counter()
        self.examples: dict[tuple[str, str], tuple[str, int, str]] = {}
        # By method, its runs that gave a schedule and have a message all the same.
        self.remarked: dict[str, list[tuple[str, int, str]]] = {}
        self._read_rows()
        longest = max(float(np.nanmax(self.runtime, initial=0)), 10 * SHORTEST_SECONDS)
        self.moments = np.geomspace(SHORTEST_SECONDS, longest * 1.05, MOMENTS)
        # By method and moment, the mean gap of the runs. NaN until every one of them has a schedule.
        self.convergence = self._read_traces()

    def _target_of(self, instance: str) -> Fraction:
        tolerance = self.folder.references[instance].tolerance
        return self.best_known[instance] * (1 + max(Fraction(str(self.target)) / 100, tolerance))

    def _read_rows(self) -> None:
        targets = {name: self._target_of(name) for name in self.folder.best}
        for row in self.folder.rows():
            place = self.folder.plan.place(*records.key_of(row))
            value = row["objective"]
            self.runtime[place] = row["runtime"]
            bound = self.references[place[0]].bound
            if value is None or bound is None:
                kind = row["method"], row["status"]
                self.failures[kind] += 1
                self.examples.setdefault(kind, (row["instance"], row["seed"], row["message"]))
                continue
            if row["message"]:
                remark = row["instance"], row["seed"], row["message"]
                self.remarked.setdefault(row["method"], []).append(remark)
            over = deviation(value, bound[0])
            self.value[place] = float(value)
            self.gap[place] = float(gap(value, bound[0]))
            self.deviation[place] = np.inf if over is None else float(over)
            if known := self.best_known[row["instance"]]:
                self.relative_deviation[place] = float((value - known) / Fraction(known))
            self.optimal[place] = row["status"] == "optimal"
            if value <= targets[row["instance"]]:
                self.on_target[place] = True
                self.time_to_target[place] = row["runtime"]
            least, greatest = self.extremes.get(place[:2], (value, value))
            self.extremes[place[:2]] = min(least, value), max(greatest, value)

    def _read_traces(self) -> Floats:
        sums = np.zeros((len(self.methods), MOMENTS))
        counts = np.zeros((len(self.methods), 1))
        targets = {name: float(self._target_of(name)) for name in self.folder.best}
        for key, trace in records.read_traces(self.folder.path / TRACES):
            place = self.folder.plan.place(*key)
            bound = self.references[place[0]].bound
            if not trace or bound is None or np.isnan(self.value[place]):
                continue
            self.time_of_best[place] = trace[-1][0]
            if self.on_target[place]:
                reached = (moment for moment, value in trace if value <= targets[key[0]])
                self.time_to_target[place] = next(reached, trace[-1][0])
            low = float(bound[0])
            gaps = np.array([np.nan, *(max(0.0, 1 - low / value) if value else 0.0 for _, value in trace)])
            sums[place[1]] += gaps[np.searchsorted([moment for moment, _ in trace], self.moments, "right")]
            counts[place[1]] += 1
        return sums / np.where(counts, counts, np.nan)

    @property
    def solvable(self) -> list[int]:
        return [at for at, reference in enumerate(self.references) if reference.bound is not None]

    @property
    def arpd_reference(self) -> str:
        """What the relative deviations are from."""
        if not self.supplied:
            return "best found"
        return "best known" if len(self.supplied) == len(self.best_known) else "best known or found"

    @property
    def arpd_in_words(self) -> str:
        found = len(self.best_known) - len(self.supplied)
        if not self.supplied:
            reference = "the best value found in this campaign"
        elif found:
            reference = f"the best known value, or on {counted(found, 'instance')} the best found here"
        else:
            reference = "the best known value, as supplied"
        words = f"the mean relative deviation from {reference}"
        if zeros := sum(not value for value in self.best_known.values()):
            words += f"; it leaves out {counted(zeros, 'instance')} where that is 0"
        return words

    def scores(self) -> Floats:
        """What the rank tests compare, on the instances that have a schedule: the gap, and 1 for a failure.

        Over a bound of zero every gap is 100%, so there a value counts as its share of the instance's worst.
        """
        scores = np.where(self.optimal, 0.0, self.gap)
        for at, reference in enumerate(self.references):
            if reference.bound is not None and not reference.bound[0]:
                scores[at] = self.value[at] / (np.nanmax(self.value[at], initial=0) or 1)
        return np.nan_to_num(scores[self.solvable], nan=1.0)
