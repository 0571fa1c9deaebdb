"""One job or operation starts within some time of another's start or end."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from schedcert.instances.constraints.base import ListedConstraint, given_numbers, optional_number
from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import checked_keys, located, unknown
from schedcert.instances.features import PRECEDENCES

_ANCHORS = ("end", "start")


def _work(data: Mapping[str, Any], key: str, naming: Naming) -> Work:
    with located(key):
        return naming.work(checked_keys(data[key], ("job",), (naming.step_key,)))


@dataclass(frozen=True, eq=False)
class Precedence(ListedConstraint):
    """`after` starts from `least` to `most` after the end of `before`, or after its start."""

    type = "precedence"
    feature = PRECEDENCES

    before: Work
    after: Work
    least: Fraction = Fraction(0)
    most: Fraction | None = None
    from_start: bool = False

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self:
        checked_keys(data, ("type", "before", "after"), ("min", "max", "from"))
        anchor = data.get("from", "end")
        if not isinstance(anchor, str) or anchor not in _ANCHORS:
            raise unknown("'from'", anchor, _ANCHORS)
        return cls(
            _work(data, "before", naming),
            _work(data, "after", naming),
            optional_number(data, "min") or Fraction(0),
            optional_number(data, "max"),
            from_start=anchor == "start",
        )

    def to_json(self, naming: Naming) -> dict[str, Any]:
        return {
            "before": naming.work_json(self.before),
            "after": naming.work_json(self.after),
            **given_numbers(min=self.least or None, max=self.most),
            **({"from": "start"} if self.from_start else {}),
        }

    def words(self, naming: Naming) -> str:
        anchor = f"the {'start' if self.from_start else 'end'} of {naming.work_words(self.before)}"
        if self.most == self.least:
            when = f"exactly {naming.length(self.least)} after" if self.least else "right at"
        elif self.most is not None and not self.least:
            when = f"within {naming.length(self.most)} after"
        elif self.most is not None:
            when = f"from {naming.length(self.least)} to {naming.length(self.most)} after"
        elif self.least < 0:
            when = f"at most {naming.length(-self.least)} before"
        else:
            when = f"at least {naming.length(self.least)} after" if self.least else "no earlier than"
        return f"{naming.work_words(self.after)} starts {when} {anchor}"

    def times(self) -> Iterable[Fraction]:
        return (self.least, self.most or Fraction(0))

    def add_to(self, rules: RulesBuilder) -> None:
        anchor = rules.point(self.before, is_end=not self.from_start)
        start = rules.point(self.after, is_end=False)
        rules.add_lag(anchor, start, self.least)
        if self.most is not None:
            rules.add_lag(start, anchor, -self.most)
