"""What the precedences imply for the starts."""

from weakref import WeakKeyDictionary

import numpy as np

from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.numbers import Int64s, Ints, narrow
from schedcert.verify.fields import CertificateError, require

# An instance cannot change, and is often checked against several certificates.
_known_windows: WeakKeyDictionary[CyclicInstance, tuple[Ints, Ints]] = WeakKeyDictionary()


def require_precedences(instance: CyclicInstance, earlier: Int64s, later: Int64s) -> None:
    """Each of the later runs must wait for the earlier run beside it."""
    count = instance.machine_count
    earlier_cycle, earlier_machine = np.divmod(earlier, count)
    later_cycle, later_machine = np.divmod(later, count)
    is_listed = np.isin(earlier_machine * count + later_machine, instance.before * count + instance.after)
    wrong = np.flatnonzero(~is_listed | (later_cycle != earlier_cycle + 1))
    if len(wrong):
        waiting = instance.run_name(int(later[wrong[0]]))
        awaited = instance.run_name(int(earlier[wrong[0]]))
        raise CertificateError(f"{waiting} does not wait for {awaited}")


def _sweep(limits: Ints, lengths: Ints, origins: Int64s, destinations: Int64s, *, own_length: bool) -> Ints:
    """Cycle by cycle, raise each destination to its origin in the cycle before, plus a length. That is the
    destination's own length, or else the origin's."""
    # Narrow numbers add up to less than 2**60, so no path through them overflows.
    limits = narrow(limits)
    raised = limits.astype(np.result_type(limits, lengths))
    steps = lengths[1:] if own_length else lengths[:-1]
    machines = destinations if own_length else origins
    for previous, row, step in zip(raised[:-1], raised[1:], steps, strict=True):
        np.maximum.at(row, destinations, previous[origins] + step[machines])
    return raised


def forwards(instance: CyclicInstance, limits: Ints) -> Ints:
    """The least starts that keep the precedences and are at or above the limits."""
    return _sweep(limits, instance.durations, instance.before, instance.after, own_length=False)


def backwards(instance: CyclicInstance, limits: Ints) -> Ints:
    """The greatest starts that keep the precedences and are at or below the limits."""
    mirrored = _sweep(
        -limits[::-1], instance.durations[::-1], instance.after, instance.before, own_length=True
    )
    return -mirrored[::-1]


def deciding_windows(instance: CyclicInstance) -> tuple[Ints, Ints]:
    """Limits on the starts that cut off no optimal value, for any objective.

    `high` is a schedule in which a run is early only if it can start no later. The lesser of any schedule
    and `high`, run by run, is a schedule with no larger penalty anywhere. `low` is the mirror image.
    """
    if instance in _known_windows:
        return _known_windows[instance]
    earliest = forwards(instance, instance.earliest_starts)
    latest = backwards(instance, instance.latest_starts)
    require((earliest <= latest).all(), "the instance has no schedule, and so no optimum to bound")
    high = forwards(instance, np.maximum(earliest, np.minimum(instance.window_starts, latest)))
    on_time = instance.window_ends - instance.durations
    low = backwards(instance, np.minimum(high, np.maximum(on_time, earliest)))
    return _known_windows.setdefault(instance, (narrow(low.ravel()), narrow(high.ravel())))
