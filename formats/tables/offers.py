"""Other ways to read a table's columns, which a warning or a refusal offers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from schedcert.instances.errors import InputError

# The fields of --columns that state constraints, in a message's words.
CONSTRAINT_WORDS = {
    "predecessors": "the jobs that must end first",
    "parent": "the jobs that wait for this one",
    "lag": "the least time between linked jobs",
    "hard_deadline": "the hard deadlines",
    "earliest_start": "each step's earliest start",
    "latest_start": "the latest starts",
    "min_wait": "the least wait before a step",
    "max_wait": "the longest wait before a step",
    "min_wait_after": "the least wait after a step",
    "max_wait_after": "the longest wait after a step",
    "needs": "the names of the resources that work needs",
    "needs_amount": "how many of the named resources work needs",
    "uses": "how much of a resource work uses",
    "status": "which work is done",
    "actual_start": "when work really began",
    "actual_end": "when work really ended",
    "actual_machine": "where work really ran",
}
# Those of a workbook whose sheets are joined.
JOIN_WORDS = {
    "item": "the items, by which orders find their routings",
    "centre": "the work centres",
    "alternative": "further machines or work centres that may do the step",
    "rate": "the pieces made in an hour, or in the heading's unit",
    "per": "the number of pieces that a run time is for",
    "capacity": "how many such machines there are",
    "hours": "when the machines work",
    "down": "when the machines are down",
}
# All fields of --columns.
FIELD_WORDS = {
    "job": "the jobs' names",
    "operation": "the operations",
    "machine": "the machines",
    "p": "the processing times",
    "d": "the due dates",
    "release": "the release dates",
    "w": "the weights",
    "h": "the earliness weights",
    "rank": "a rank, in which the smallest number is the most urgent",
    "quantity": "the quantity, by which each time is multiplied",
    "setup": "a set-up, which is added to the row's time",
    "family": "the families",
    "stage": "a stage's times",
    **CONSTRAINT_WORDS,
    **JOIN_WORDS,
}


@dataclass(frozen=True)
class Offer:
    """`fields` gives a field for some columns, by their places, or None to leave one out.

    The other columns are read as they would be anyway, unless the offer `is_whole`.
    """

    fields: Mapping[str, str | None]
    # What its option does, as in "goes on without it". If empty, the instance that it gives is described.
    effect: str = ""
    is_whole: bool = False


AS_READ = Offer({}, "says that this is meant")


class ColumnDoubt(InputError):
    """A refusal that naming the columns may lift."""

    def __init__(self, message: str, offers: Iterable[Offer] = ()) -> None:
        super().__init__(message)
        self.offers = list(offers)
