"""Other ways to read a table's columns, which a warning or a refusal offers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from schedcert.instances.errors import InputError

# What each field of --columns holds, in a message's words.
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
