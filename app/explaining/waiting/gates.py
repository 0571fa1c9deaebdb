"""From when each operation of a valid schedule could start, if its machine and its resources were free."""

from typing import NamedTuple

from schedcert.explaining.waiting.pieces import Cause
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.window import Window
from schedcert.verify.constraints.timetable import Timetable

NO_OPERATION = -1


class Gate(NamedTuple):
    """The rule that is the last to let an operation start, at `opens`.

    It counts from the moment `anchor`, which is the start or the end of the operation `before`.
    """

    opens: int
    cause: Cause
    before: int = NO_OPERATION
    anchor: int = 0


class Gates:
    """By operation, its `gate`. The other attributes hold only the operations that they concern.

    Attributes
    ----------
    fixed
        Those whose start a window fixes, as a new plan does with the past.
    least_start, least_end
        Sooner than this it would break a longest wait, or a no-wait rule, with what follows where it is.
    now
        The moment from which a new plan was made, or else 0. It is no gate, since the past has its own
        reasons why an operation had not yet begun.
    """

    def __init__(self, table: Timetable, now: int = 0) -> None:
        self._table = table
        self.now = now
        release = table.shop.operations.release.tolist()
        self.gate = [Gate(release[job] * table.factor, Cause.RELEASE) for job in table.job]
        self.fixed: set[int] = set()
        self.least_start: dict[int, int] = {}
        self.least_end: dict[int, int] = {}
        constraints = table.shop.all_constraints
        # Of two gates that open together the later one counts, and a path should lead on to an operation.
        for window in constraints:
            if isinstance(window, Window):
                self._add_window(window)
        for precedence in constraints:
            if isinstance(precedence, Precedence):
                self._add_precedence(precedence)
        for before, after in table.moves:
            self._add_move(before, after)

    def _add(self, operation: int, gate: Gate) -> None:
        if gate.opens >= self.gate[operation].opens:
            self.gate[operation] = gate

    def _add_window(self, window: Window) -> None:
        if window.earliest_start is None:
            return
        operation = self._table.first_of(window.work)
        opens = self._table.count(window.earliest_start)
        if window.earliest_start == window.latest_start:
            self.fixed.add(operation)
        elif opens > self.gate[operation].opens and opens != self.now:
            self.gate[operation] = Gate(opens, Cause.EARLIEST_START)

    def _add_precedence(self, rule: Precedence) -> None:
        table = self._table
        after = table.first_of(rule.after)
        before = table.first_of(rule.before) if rule.from_start else table.last_of(rule.before)
        anchor = table.start[before] if rule.from_start else table.end[before]
        self._add(after, Gate(anchor + table.count(rule.least), Cause.LAG, before, anchor))
        if rule.most is not None:
            least = self.least_start if rule.from_start else self.least_end
            least[before] = max(least.get(before, 0), table.start[after] - table.count(rule.most))

    def _add_move(self, before: int, after: int) -> None:
        table = self._table
        end = table.end[before]
        self._add(after, Gate(end + table.transport_after[before], Cause.TRANSPORT, before, end))
        if table.shop.rules.no_wait:
            self.least_end[before] = end
