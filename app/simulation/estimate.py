"""What a simulation found, as data and as text. `Simulation` adds the ways to save and draw it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from schedcert.instances.base import Instance, counted
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import Floats, Number
from schedcert.output.date_words import as_due_date, date_text
from schedcert.output.text import aligned, figure, instance_in_words
from schedcert.version import VERSION

PERCENTILES = (5, 25, 50, 75, 95)
MAX_LISTED_JOBS = 40
MAX_LISTED_RULES = 5


def rounded(value: float) -> str:
    """To about four digits, which is more than an estimate is good for."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def chance(share: float) -> str:
    """Never 0% or 100% unless no draw, or every draw, had it."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """An estimate by Monte Carlo, in floats."""

    instance: Instance
    objective_name: str
    planned: Number
    vary: float
    seed: int
    values: Floats
    jobs: list[dict[str, Any]]
    # The share of the draws in which each of these rules did not hold.
    broken: dict[str, float]
    notes: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def draws(self) -> int:
        return len(self.values)

    @property
    def mean(self) -> float:
        # Summing would add rounding errors to values that are all the same.
        return float(self.values[0] + (self.values - self.values[0]).mean())

    @property
    def standard_deviation(self) -> float:
        return float((self.values - self.values[0]).std(ddof=1)) if self.draws > 1 else 0.0

    @property
    def standard_error(self) -> float:
        """Of the mean."""
        return float(self.standard_deviation / self.draws**0.5)

    @cached_property
    def percentiles(self) -> dict[int, float]:
        return dict(zip(PERCENTILES, np.percentile(self.values, PERCENTILES).tolist(), strict=True))

    @property
    def method(self) -> str:
        draws = counted(self.draws, "draw") + (" (interrupted)" if self.interrupted else "")
        return f"{draws}, each time uniform within {100 * self.vary:g}% of the plan's, seed {self.seed}"

    def to_json(self) -> str:
        fields = {
            "schedcert_version": VERSION,
            "evidence": "estimate",
            "objective_name": self.objective_name,
            **jsontext.number_fields("planned", self.planned),
            "vary": self.vary,
            "draws": self.draws,
            "seed": self.seed,
            "interrupted": self.interrupted,
            "mean": self.mean,
            "standard_deviation": self.standard_deviation,
            "standard_error": self.standard_error,
            "percentiles": {str(share): value for share, value in self.percentiles.items()},
            "broken": self.broken,
            "notes": self.notes,
            "jobs": [{name: as_stored(cell) for name, cell in job.items()} for job in self.jobs],
            "values": self.values.tolist(),
        }
        return jsontext.dumps(fields) + "\n"

    def by_risk(self) -> list[dict[str, Any]]:
        """The jobs that have a due date, the least likely to keep it first."""
        dated = [job for job in self.jobs if job["on_time"] is not None]
        return sorted(dated, key=lambda job: job["on_time"])

    def _facts(self) -> list[tuple[str, str]]:
        low, _, median, _, high = map(rounded, self.percentiles.values())
        error = rounded(float(f"{self.standard_error:.2g}"))
        spread = f"standard deviation {rounded(self.standard_deviation)}"
        rows = [
            ("instance", instance_in_words(self.instance)),
            *(("note", note) for note in self.notes),
            ("planned", f"{figure(self.planned)} ({self.objective_name})"),
            ("mean", f"{rounded(self.mean)} (standard error {error})"),
            ("spread", f"{low} to {high} in 90% of the draws; median {median}, {spread}"),
        ]
        if dated := self.by_risk():
            expected = sum(job["on_time"] for job in dated)
            rows.append(("on time", f"{expected:.1f} of {len(dated)} on average"))
        broken = sorted(self.broken.items(), key=lambda rule: -rule[1])
        rows += [("broken", f"in {chance(share)}: {rule}") for rule, share in broken[:MAX_LISTED_RULES]]
        if len(broken) > MAX_LISTED_RULES:
            rows.append(("", f"and {len(broken) - MAX_LISTED_RULES:,} more, which the JSON lists"))
        rows.append(("evidence", "an estimate by Monte Carlo, and no proof"))
        rows.append(("method", self.method))
        return rows

    def _job_lines(self) -> list[str]:
        dated = self.by_risk()
        if not dated:
            return []
        suffix = "_at" if "due_at" in dated[0] else ""
        names = [name for name in ("job", "cycle", "machine") if name in dated[0]]
        times = [f"{name}{suffix}" for name in ("due", "planned_end", "median_end", "end_95")]
        shown: Callable[[Any], str] = date_text if suffix else rounded
        rows = [[*names, "on time", "due", "planned end", "median end", "95% end by"]]
        for job in dated[:MAX_LISTED_JOBS]:
            due, *ends = (job[name] for name in times)
            if suffix:
                due = as_due_date(due)
            subject = [job[name] for name in names]
            rows.append([*subject, chance(job["on_time"]), shown(due), *map(shown, ends)])
        lines = aligned(rows)
        if len(dated) > MAX_LISTED_JOBS:
            lines.append(f"and {len(dated) - MAX_LISTED_JOBS:,} more: -o FILE saves them")
        return [*lines, ""]

    def __str__(self) -> str:
        return "\n".join([*self._job_lines(), *aligned(self._facts())])

    def __repr__(self) -> str:
        return f"Simulation(draws={self.draws}, planned={self.planned}, mean={rounded(self.mean)})"


def as_stored(cell: Any) -> Any:
    return cell.isoformat() if isinstance(cell, datetime) else cell
