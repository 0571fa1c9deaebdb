"""What an exact method hands back, and the certificates in it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schedcert.engine.cyclic.penalty_shapes import Frame
from schedcert.engine.cyclic.windows import chain_into, pushed_later
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Int64s, Ints, narrow


@dataclass(frozen=True, eq=False)
class Proof:
    """Certificates and schedules, each best first. The verifier says what they are worth."""

    source: str
    certificates: tuple[Certificate, ...] = ()
    schedules: tuple[Schedule, ...] = ()


def priced(
    earlier: Int64s, later: Int64s, prices: Ints, unit: Fraction, weights: Ints | None = None
) -> Certificate:
    """The certificate of these prices on precedences. Without weights, every run has a weight of 1."""
    used = prices > 0
    certificate = {"kind": "precedence-prices", "price_unit": unit}
    certificate |= {"earlier": earlier[used], "later": later[used], "prices": narrow(prices[used])}
    return certificate if weights is None else certificate | {"weights": narrow(weights)}


def each_run_alone(instance: CyclicInstance, objective: str) -> Proof:
    """No run does better than it would alone in its tightened window. Weigh the runs that do worst."""
    weights = None
    if objective != "total":
        frame = Frame.of(instance)
        least = narrow(frame.penalties(frame.best_offsets(1)[0])).reshape(instance.shape)
        chosen = {
            "max": np.unravel_index(least.argmax(), instance.shape),
            "cycle-max": (np.arange(instance.cycle_count), least.argmax(axis=1)),
            "worst-cycle": (least.sum(axis=1).argmax(),),
        }
        weights = np.zeros(instance.run_count, dtype=np.int64)
        weights.reshape(instance.shape)[chosen[objective]] = 1
    nothing = np.zeros(0, dtype=np.int64)
    return Proof("each run alone", (priced(nothing, nothing, nothing, instance.slope_unit, weights),))


def overdue_chain(instance: CyclicInstance) -> Certificate | None:
    """The chain of runs that misses a latest start by most, or None if the instance has a schedule."""
    starts = pushed_later(instance, instance.earliest_starts)
    excess = (starts - instance.latest_starts).ravel()
    worst = int(np.argmax(excess))
    if excess[worst] <= 0:
        return None
    return {"kind": "overdue-chain", "runs": chain_into(instance, starts, instance.earliest_starts, worst)}
