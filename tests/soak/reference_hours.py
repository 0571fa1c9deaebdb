"""A machine's hours, as the reference model needs them. Nothing here imports the product."""

import math
from collections import defaultdict
from itertools import accumulate, groupby


def runs_of(values):
    """Each stretch of equal values, as (value, first position, position after the last)."""
    first = 0
    for value, alike in groupby(values):
        stop = first + len(list(alike))
        yield value, first, stop
        first = stop


class Hours:
    """From `settled` on they repeat with the `period`."""

    def __init__(self, oracle, way, horizon):
        rules = oracle.of("closed")
        self.horizon = horizon
        self.settled = max((end for rule in rules for _, end in rule["spans"]), default=0)
        self.period = math.lcm(*(rule.get("every", 1) for rule in rules))
        self._closers = [oracle.closers(way, tick) for tick in range(self.settled + self.period)]
        self.ever_closes = any(self._closers)

    def _closers_at(self, tick):
        if tick >= self.settled:
            tick = self.settled + (tick - self.settled) % self.period
        return self._closers[tick]

    def is_open(self, tick):
        return not self._closers_at(tick)

    def starts_by_length(self, work):
        """The starts that are allowed, by how long the work then lasts with its pauses."""
        ticks = range(self.horizon + 1)
        open_ticks = [tick for tick in ticks if self.is_open(tick)]
        # How many ticks before each moment allow no pause.
        strict = [0, *accumulate(not all(self._closers_at(tick)) for tick in ticks)]
        ends = [tick + 1 for tick in open_ticks[work - 1 :]] if work else open_ticks
        starts = defaultdict(list)
        for start, end in zip(open_ticks, ends, strict=False):
            if strict[start] == strict[end]:
                starts[end - start].append(start)
        return starts

    def open_time_before(self, model, moment):
        """A moment is some whole periods after one in the first stretch, where a table gives the answer."""
        if not self.ever_closes:
            return moment
        is_open = [not closers for closers in self._closers]
        periods = model.new_int_var(0, self.horizon // self.period, "")
        rest = model.new_int_var(0, len(is_open) - 1, "")
        model.add(moment == periods * self.period + rest)
        is_early = model.new_bool_var("")
        model.add(periods == 0).only_enforce_if(is_early)
        model.add(rest >= self.settled).only_enforce_if(~is_early)
        open_time = model.new_int_var(0, self.horizon, "")
        in_whole_periods = periods * sum(is_open[self.settled :])
        choices = []
        for runs, first, stop in runs_of(is_open):
            is_here = model.new_bool_var("")
            model.add_linear_constraint(rest, first, stop - 1).only_enforce_if(is_here)
            in_rest = sum(is_open[:first]) + (rest - first if runs else 0)
            model.add(open_time == in_whole_periods + in_rest).only_enforce_if(is_here)
            choices.append(is_here)
        model.add_exactly_one(choices)
        return open_time
