"""An instance that counts from an earlier origin, so that work before its own origin has a time."""

from dataclasses import replace
from fractions import Fraction

from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.constraints.base import ListedConstraint
from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.constraints.window import Window
from schedcert.instances.errors import InputError
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, text
from schedcert.replanning.draft import InstanceDraft


def _shifted(time: Fraction | None, shift: Fraction) -> Fraction | None:
    return None if time is None else time + shift


def _later_spans(closed: Closed, shift: Fraction) -> Closed:
    """Hours that repeat from the first period on did so before it too."""
    spans = []
    for start, end in closed.spans:
        periods = (start + shift) // closed.every if closed.every and start < closed.every else 0
        own_shift = shift - periods * (closed.every or 0)
        spans.append((start + own_shift, end + own_shift))
        if periods and closed.every and end + own_shift > closed.every:
            spans.append((Fraction(0), end + own_shift - closed.every))
    return replace(closed, spans=tuple(spans))


def _later(shop: Workshop, each: ListedConstraint, shift: Fraction) -> ListedConstraint:
    if isinstance(each, Window):
        return replace(
            each,
            earliest_start=_shifted(each.earliest_start, shift),
            latest_start=_shifted(each.latest_start, shift),
            latest_end=_shifted(each.latest_end, shift),
        )
    if isinstance(each, Closed):
        return _later_spans(each, shift)
    if isinstance(each, Resource):
        return replace(each, changes=tuple((time + shift, level) for time, level in each.changes))
    if isinstance(each, AtMost) and each.objective == "makespan":
        return replace(each, value=each.value + shift)
    if isinstance(each, AtMost) and each.objective == "weighted-completion":
        weights = Scaled(shop.job_data.weights, shop.job_data.weight_unit).tolist()
        return replace(each, value=each.value + shift * sum(weights))
    return each


def from_earlier_origin(shop: Workshop, shift: Fraction) -> Workshop:
    """All its moments keep their dates, so their numbers rise by `shift`."""
    timeline = shop.timeline
    origin = timeline.moment(-shift) if timeline and timeline.origin else None
    if timeline is None or origin is None:
        raise InputError(
            f"work began at {text(-shift)}, before time 0: count all times from an earlier moment"
        )
    draft = InstanceDraft(shop)
    draft.timeline = replace(timeline, origin=origin)
    # The reader makes 0 of any release date before the origin, so a release at 0 stays there.
    draft.release = [time + shift if time else time for time in draft.release]
    draft.due = [_shifted(time, shift) for time in draft.due]
    draft.constraints = [_later(shop, each, shift) for each in draft.constraints]
    other, _ = draft.built()
    other.notes += (
        f"work began before the origin, so all times count from {other.naming.moment(Fraction(0))}",
    )
    return other
