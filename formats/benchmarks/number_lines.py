"""A text file as one run of numbers, with the places where its lines end."""

import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, islice, repeat
from typing import Any

from schedcert.formats.grids.cells import PLAIN_NUMBER
from schedcert.formats.grids.grid import check_word_count
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.limits import check_size
from schedcert.numeric.numbers import decimal

_FIRST_LINE = re.compile(r"\A(?:\s*+#[^\r\n]*+)*+\s*+([^\r\n#]*+)")
_NAME = re.compile(r"(?im)^[ \t#]*+instance:?[ \t]++([^\s#]{1,200}+)[ \t]*+\r?$")
_NUMBERS_ALONE = re.compile(r"(?m)^[ \t]*+\d[\d \t]*+\r?$")


@dataclass
class NumberLines:
    """`line_at` maps the position of each line's first number to the line's own number."""

    numbers: list[int | Decimal] = field(default_factory=list)
    line_at: dict[int, int] = field(default_factory=dict)
    widths: list[int] = field(default_factory=list)
    # By position: the lines of words before it, the comments before it, and the instance that starts there.
    captions: dict[int, list[str]] = field(default_factory=dict)
    comments: dict[int, list[str]] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)

    def breaks_at(self, position: int) -> bool:
        return position in self.line_at or position == len(self.numbers)

    def caption_at(self, position: int) -> str:
        """The last line of words before this position, or else the last comment, or nothing."""
        return (self.captions.get(position) or self.comments.get(position) or [""])[-1]

    def is_rectangle(self) -> bool:
        return len(set(self.widths)) <= 1

    def rows(self) -> list[tuple[int, int, list[Any]]]:
        """Each line's position, its own number, and what it holds."""
        lines = zip(self.line_at.items(), self.widths, strict=True)
        return [(at, line, self.numbers[at : at + width]) for (at, line), width in lines]

    def counts(self, widths: Collection[int], at: int = 0) -> tuple[int, int]:
        """The jobs and machines of a header that is a line of one of these widths."""
        jobs, machines = [*self.numbers[at : at + 2], 0, 0][:2]
        width = next((width for width in range(1, max(widths) + 1) if self.breaks_at(at + width)), 0)
        if (
            width in widths
            and isinstance(jobs, int)
            and isinstance(machines, int)
            and min(jobs, machines) > 0
        ):
            check_header(jobs, machines)
            return jobs, machines
        raise InputError(f"line {self.line_at.get(at, 1)}: expected the numbers of jobs and of machines")


def _number(word: str) -> int | Decimal | None:
    if word.isascii() and word.isdigit() and len(word) < 30:
        return int(word)
    if word == "-1":
        return -1
    return decimal(word) if PLAIN_NUMBER.fullmatch(word) else None


def first_line_width(text: str) -> int:
    """How many numbers the file opens with; 0 if its first line holds anything else."""
    words = _FIRST_LINE.findall(text[:100_000])[0].split()[:1000]
    return len(words) if all(map(PLAIN_NUMBER.fullmatch, words)) else 0


def check_header(jobs: int, stages: int = 1) -> None:
    with located(f"its header states {jobs:,} jobs and {jobs * stages:,} operations"):
        check_size(jobs, jobs * stages)


def _words(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def has_numeric_header(text: str) -> bool:
    """Whether one of the first lines holds just two or three whole numbers."""
    opening = islice(_words(text[:100_000]), 10)
    return any(len(words) in (2, 3) and "".join(words).isdigit() for _, words in opening)


def check_opening(text: str) -> None:
    """The counts of a header, which shows in being shorter or longer than the lines below it."""
    lines = (words for _, words in _words(text) if all(map(PLAIN_NUMBER.fullmatch, words)))
    first, second, third = islice(chain(lines, repeat(list[str]())), 3)
    if len(first) == len(second) == 1 < len(third):
        first = first + second
        second = []
    counts = [count for count in map(_number, first[:2]) if isinstance(count, int)]
    if 0 < len(first) <= 6 and len(first) != len(second) and len(counts) == len(first[:2]):
        check_header(*counts)


def _kind_of_word(word: str, number: int | Decimal | None) -> str:
    """'n' for a whole number, 'w' for a word, and '?' for anything else."""
    if isinstance(number, int):
        return "n"
    return "w" if number is None and not word[0].isdigit() else "?"


def _is_named_header(words: list[str], row: list[int | Decimal | None]) -> bool:
    """'4 3 line_a', 'line_a 4 3' or '4 jobs 3 machines'."""
    kinds = "".join(map(_kind_of_word, words[:40], row))
    opening = "".join(words[: max(2, kinds.find("n"))]).lower()
    is_spelt_out = bool(re.fullmatch("nwnw|w{1,3}nw{1,3}n", kinds)) and "job" in opening
    return is_spelt_out or bool(re.fullmatch("nn(?:nnn)?w+|wnn(?:nnn)?", kinds))


def _is_mistyped(words: list[str], number_count: int) -> bool:
    """'3O', or '1 2O'. A caption has a word of letters, or is a date and a time."""
    return (len(words) == 1 or number_count > 0) and all(word[0].isdigit() for word in words)


def _is_caption(text: str, line: int) -> bool:
    """Whether the bare numbers under this line bring their own header, which is shorter than a row."""
    below = (
        words for number, words in _words(text) if number > line and all(map(PLAIN_NUMBER.fullmatch, words))
    )
    widths = list(map(len, islice(below, 3)))
    return len(set(widths)) > 1 and widths[0] in (1, 2, 5)


def _names(text: str) -> list[tuple[int, str]]:
    """The lines such as 'instance ft06', last first. None count unless one comes before all numbers."""
    names: list[tuple[int, str]] = []
    line = 1
    before = 0
    for name in _NAME.finditer(text):
        if not names and _NUMBERS_ALONE.search(text, 0, name.start()):
            break
        line = line + text.count("\n", before, name.start())
        before = name.start()
        names.append((line, name[1]))
    return names[::-1]


def number_lines(text: str) -> NumberLines:
    """Lines of words are captions, and '#' begins a comment. Only a header may mix words and numbers.

    Whatever stands before the first instance's name is a preface.
    """
    found = NumberLines()
    has_named_headers = False
    check_word_count(text)
    names = _names(text)
    for line_number, line in enumerate(io.StringIO(text, newline=None), 1):
        content, _, comment = line.partition("#")
        words = content.split()
        if not words:
            if comment := comment.strip("# \t\n"):
                found.comments.setdefault(len(found.numbers), []).append(comment)
            continue
        if names and names[-1][0] <= line_number:
            found.names[len(found.numbers)] = names.pop()[1]
        if names and not found.names:
            continue
        row = list(map(_number, words))
        numbers = [number for number in row if number is not None]
        is_named = len(numbers) < len(row) and _is_named_header(words, row)
        if is_named and not found.numbers:
            has_named_headers = 2 * len(numbers) > len(row) or not _is_caption(text, line_number)
        if len(numbers) == len(row) or (is_named and has_named_headers):
            found.line_at[len(found.numbers)] = line_number
            found.widths.append(len(numbers))
            found.numbers += numbers
        elif 2 * len(numbers) > len(row) or _is_mistyped(words, len(numbers)):
            raise InputError(f"line {line_number}: {shown(words[row.index(None)])} is not a number")
        else:
            found.captions.setdefault(len(found.numbers), []).append(" ".join(words))
    return found
