"""What the bounding of an instance found, against which every run on it is judged."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from schedcert.calls import NO_METHOD
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import exact_field
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import exact


def _number(fields: Any, name: str) -> Fraction | None:
    value = exact_field(fields, name)
    return None if value is None else exact(value)


@dataclass(frozen=True)
class Reference:
    description: str
    objective_name: str
    tolerance: Fraction
    # None if the instance has no schedule.
    bound: Score | None
    best: Fraction | None
    evidence: str
    source: str
    # Whether a saved result took the place of the bounding.
    is_saved: bool = False

    @classmethod
    def of(cls, saved_result: str) -> "Reference":
        fields = jsontext.loads(saved_result)
        try:
            instance = instance_from_json(fields["instance"])
            # Under `lex` each term has a bound of its own.
            holders = [fields, *fields.get("terms", [])[1:]]
            bound = tuple(low for each in holders if (low := _number(each, "lower_bound")) is not None)
            return cls(
                instance.describe(),
                fields["objective_name"],
                instance.tolerance,
                bound or None,
                _number(fields, "objective"),
                fields["evidence"],
                fields["bound_source"],
                fields.get("method") == NO_METHOD,
            )
        except (AttributeError, KeyError, TypeError):
            raise InputError("this is not a result: delete it, and the instance is bounded again") from None
