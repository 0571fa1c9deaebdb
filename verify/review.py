"""A saved result under review, and what has been found of it so far."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from schedcert.instances.errors import located, shown
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import exact_field
from schedcert.verify.claims import holds, stated_number
from schedcert.verify.report import Report
from schedcert.version import VERSION

OF_A_SOLUTION = ("gap", "jobs", "terms", "best_known", "best_schedule")
# The fields that `check` derives, or lists as not checked. The report names any other as not judged.
JUDGED = {
    *("format_version", "instance", "certificate", "status", "objective_name", "objective", "schedule"),
    *("lower_bound", "checked_bound", "bounds", "evidence", "violations", "reason", "tolerance"),
    *("verdict", "claimed_value", "claimed_gap", "routing", "promise", *OF_A_SOLUTION),
}


class Review:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = data
        with located("instance"):
            self.instance = instance_from_json(data.get("instance"))
        self.objective = self.instance.objective_named(data.get("objective_name") or "")
        self.status = data.get("status")
        self.found = Report(
            not_judged=[name for name in data if str(name).removesuffix("_exact") not in JUDGED]
        )
        # The first release wrote no tolerance, and allowed the instance's for the status and any claim.
        self.is_first_release = "tolerance" not in data

    def tolerance(self) -> Fraction:
        return self.instance.tolerance if self.is_first_release else stated_number(self.data, "tolerance")

    def within(self) -> str:
        whose = "release 0.1.0" if self.is_first_release else "a rounded float"
        return f" to within {float(self.tolerance()):g} of its value, the tolerance of {whose}"

    def same_words(self, name: str, stated: list[Any], derived: list[str]) -> None:
        """Another release may have put the same facts in other words, which cannot be judged."""
        if not stated or sorted(map(str, stated)) == sorted(derived):
            return
        odd = next((words for words in stated if words not in derived), None)
        which = f"{name!r} is not complete" if odd is None else f"{name!r} says {shown(odd)}"
        holds(
            self.is_first_release or self.data.get("schedcert_version") != VERSION,
            f"{which}, but that is not what was derived",
        )
        self.found.not_checked.append(f"{which}, in the words of another release")

    def absent(self, *fields: str) -> None:
        for name in fields:
            stated = exact_field(self.data, name)
            holds(stated is None or stated == [], f"{name!r} has no place in this result")
