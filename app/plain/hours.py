"""When a machine is open."""

import math
from bisect import bisect_right

from schedcert.plain.basics import Number, need


class Hours:
    """The time outside some closed spans, each a start, an end, and after how long it comes again (or 0).

    From `settled` on, the hours repeat after each `period`. Up to the end of the first such period, the
    closed spans are listed: `starts[k]` to `ends[k]`, with `open_before[k]` of open time before that one.
    """

    def __init__(self, spans: list[tuple[int, int, int]]) -> None:
        self.period = math.lcm(*(every for _, _, every in spans if every))
        self.settled = max((start if every else end for start, end, every in spans), default=0)
        last = self.settled + self.period
        repeats = sum((last - start) // every for start, _, every in spans if every)
        need(repeats < 10**7, "the hours take too long to repeat")
        # An empty span comes first, so that every time has one before it.
        self.starts = [0]
        self.ends = [0]
        self.open_before = [0]
        unrolled = [
            (start + shift, min(end + shift, last))
            for start, end, every in spans
            for shift in range(0, last - start, every or last)
        ]
        for start, end in sorted(unrolled):
            if start <= self.ends[-1]:
                self.ends[-1] = max(self.ends[-1], end)
            else:
                self.open_before.append(self.open_before[-1] + start - self.ends[-1])
                self.starts.append(start)
                self.ends.append(end)
        self.open_per_period = self.listed_open_until(last) - self.listed_open_until(self.settled)

    def listed_open_until(self, time: Number) -> Number:
        span = max(0, bisect_right(self.starts, time) - 1)
        return self.open_before[span] + max(0, time - self.ends[span])

    def open_until(self, time: Number) -> Number:
        """The open time from 0 up to this one."""
        periods = max(0, (time - self.settled) // self.period)
        return self.listed_open_until(time - periods * self.period) + periods * self.open_per_period

    def open_between(self, first: Number, last: Number) -> Number:
        return self.open_until(last) - self.open_until(first)

    def is_open(self, time: Number) -> bool:
        return self.open_until(math.floor(time) + 1) > self.open_until(math.floor(time))

    def is_open_throughout(self, first: Number, last: Number) -> bool:
        return self.open_between(first, last) == last - first

    def end_of(self, start: Number, work: Number) -> Number | None:
        """The first time by which so much open time has passed since the start. None if there is none."""
        if not work:
            return start
        wanted = self.open_until(start) + work
        needed = math.ceil(wanted)
        too_soon = 0
        enough = self.settled + self.period * math.ceil(needed // (self.open_per_period or 1) + 1)
        if self.open_until(enough) < needed:
            return None
        while enough - too_soon > 1:
            middle = (too_soon + enough) // 2
            if self.open_until(middle) < needed:
                too_soon = middle
            else:
                enough = middle
        return enough - (needed - wanted)

    def longest_stretch(self, work: int) -> int:
        """From `settled` on, work that ends at all takes at most this long."""
        if self.open_per_period in (0, self.period):
            return work
        return -(-work // self.open_per_period) * self.period
