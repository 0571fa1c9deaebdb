"""The formulation in CP-SAT: intervals, no-overlap, cumulative and circuit."""

from collections.abc import Hashable, Sequence
from typing import Any

from ortools.sat.python import cp_model

from schedcert.models.constrained.formulation.modeller import (
    OUTSIDE,
    Condition,
    Interval,
    Modeller,
    Range,
    Term,
)


class CpSatModeller(Modeller):
    title = "CP-SAT's model"
    most_size = 1_000_000

    def __init__(self) -> None:
        super().__init__()
        self.model = cp_model.CpModel()
        self._intervals: dict[Hashable, Any] = {}

    def integer(self, least: int, most: int, name: str = "") -> Term:
        self._grow()
        return self.model.new_int_var(least, most, name)

    def boolean(self, name: str = "") -> Condition:
        self._grow()
        return self.model.new_bool_var(name)

    def negated(self, condition: Condition) -> Condition:
        return ~condition

    def total(self, terms: Sequence[Term]) -> Term:
        numbers = sum(term for term in terms if isinstance(term, int))
        others = [term for term in terms if not isinstance(term, int)]
        return cp_model.LinearExpr.sum(others) + numbers if others else numbers

    def require(self, comparison: Any, *conditions: Condition) -> None:
        if comparison is not True:
            self._grow()
            self.model.add(comparison).only_enforce_if([each for each in conditions if each is not True])

    def require_within(self, variable: Term, ranges: Sequence[Range], condition: Condition) -> None:
        self._grow(len(ranges))
        domain = cp_model.Domain.from_intervals([list(each) for each in ranges])
        within = self.model.add_linear_expression_in_domain(variable, domain)
        if condition is not True:
            within.only_enforce_if(condition)

    def _selected(self, conditions: Sequence[Condition], values: Sequence[int]) -> Term:
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        for condition, value in zip(conditions, values, strict=True):
            self.require(variable == value, condition)
        return variable

    def _interval(self, interval: Interval) -> Any:
        if interval.key not in self._intervals:
            self._grow()
            times = (interval.start, interval.length, interval.end)
            if interval.is_there is True:
                self._intervals[interval.key] = self.model.new_interval_var(*times, "")
            else:
                self._intervals[interval.key] = self.model.new_optional_interval_var(
                    *times, interval.is_there, ""
                )
        return self._intervals[interval.key]

    def keep_apart(self, intervals: Sequence[Interval], *, is_implied: bool = False) -> None:
        self.model.add_no_overlap([self._interval(interval) for interval in intervals])

    def share(self, intervals: Sequence[Interval], capacity: int, *, is_implied: bool = False) -> None:
        stated = [self._interval(interval) for interval in intervals]
        self.model.add_cumulative(stated, [interval.demand for interval in intervals], capacity)

    def _path(self, arcs: dict[tuple[int, int], Condition], visits: Sequence[Condition]) -> None:
        circuit = [(one - OUTSIDE, other - OUTSIDE, follows) for (one, other), follows in arcs.items()]
        # A node with a loop is left out of the circuit.
        optional = {place - OUTSIDE: visit for place, visit in enumerate(visits) if visit is not True}
        circuit += [(node, node, ~visit) for node, visit in optional.items()]
        if len(optional) == len(visits):
            is_unused = self.boolean()
            circuit.append((0, 0, is_unused))
            for visit in visits:
                self.model.add_implication(is_unused, ~visit)
        self.model.add_circuit(circuit)
