"""A text file as one run of numbers, with the places where its lines end."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from schedcert.instances.errors import InputError, shown
from schedcert.instances.limits import MAX_CELLS
from schedcert.instances.numbers import decimal

_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", re.ASCII)


@dataclass
class NumberLines:
    """`line_at` maps the position of each line's first number to the line's own number."""

    numbers: list[int | Decimal] = field(default_factory=list)
    line_at: dict[int, int] = field(default_factory=dict)
    widths: list[int] = field(default_factory=list)
    # The positions before which a line of words stands.
    captions: set[int] = field(default_factory=set)

    def breaks_at(self, position: int) -> bool:
        return position in self.line_at or position == len(self.numbers)

    def is_rectangle(self) -> bool:
        return len(set(self.widths)) <= 1


def _number(word: str) -> int | Decimal | None:
    if word.isascii() and word.isdigit() and len(word) < 30:
        return int(word)
    return decimal(word) if _NUMBER.fullmatch(word) else None


def number_lines(text: str) -> NumberLines:
    """Lines of words are captions, and '#' begins a comment. A word among numbers is an error."""
    found = NumberLines()
    for line_number, line in enumerate(text.splitlines(), 1):
        words = line.partition("#")[0].split(maxsplit=MAX_CELLS)
        if not words:
            continue
        if len(found.numbers) + len(words) > MAX_CELLS:
            raise InputError(f"the file holds more than the limit of {MAX_CELLS:,} numbers")
        row = list(map(_number, words))
        numbers = [number for number in row if number is not None]
        if len(numbers) == len(row):
            found.line_at[len(found.numbers)] = line_number
            found.widths.append(len(row))
            found.numbers += numbers
        elif 2 * len(numbers) > len(row) or (not numbers and words[0][0].isdigit() and len(row) == 1):
            raise InputError(f"line {line_number}: {shown(words[row.index(None)])} is not a number")
        else:
            found.captions.add(len(found.numbers))
    return found
