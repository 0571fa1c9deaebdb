"""Public files that hold what schedcert does not schedule. Each is refused for its true cause."""

import re
from collections.abc import Iterator
from itertools import islice

from schedcert.instances.errors import InputError, shown

_HEAD_CHARACTERS = 100_000
_PROJECT = (
    "this is a project ({}), whose activities have precedences and share resources. "
    "schedcert schedules jobs on machines, and does not read projects"
)
_PSPLIB = re.compile(r"(?im)^[ \t]*+jobnr\.[ \t]++#modes[ \t]++#successors")
# Below the header comes activity 0, with its one mode, its successors, and their lags in brackets.
_PROGEN_MAX = re.compile(r"\s*+\d++(?:[ \t]++\d++){1,3}\s++0[ \t]++1[ \t][\d \t]++\[ ?-?\d")
_MINIZINC = re.compile(r"(?:\s*+%[^\r\n]*+|\s*+/\*.*?\*/)*+\s*+[A-Za-z_]\w*+\s*+=[^;=]++;", re.DOTALL)
_MINIZINC_ARRAY = re.compile(r"\w\s*+=\s*+(?:\[|array\dd\s*+\()")
_PATTERSON_OPENING = re.compile(r"\s*+(\d{1,7})[ \t]++(\d{1,3})[ \t]*+[\r\n]\s*+([\d \t]++)[\r\n]", re.ASCII)
_NUMBERS_ALONE = re.compile(r"(?:\A|[\r\n])[ \t]*+\d[\d. \t]*+[\r\n]")
_TITLED_BLOCK = re.compile(r"[\r\n][ \t#]*+([A-Za-z][A-Za-z :()_-]{3,80}+)[\r\n]\s*+\d[\d. \t]*+(?![^\r\n])")
_UNSCHEDULED = {
    "transport times between machines": re.compile(r"(?i)transport|travel|transfer|transit\b"),
    "precedences between jobs": re.compile(r"(?i)preceden|predecessor|successor"),
    "time lags": re.compile(r"(?i)\blags?\b"),
    "resources beside the machines": re.compile(r"(?i)^resources\W*$"),
}


def _whole_numbers(text: str, start: int) -> Iterator[int]:
    """Up to the first word that is none, for which it gives -1."""
    for word in re.compile(r"\S+").finditer(text, start):
        if not (word[0].isascii() and word[0].isdigit() and len(word[0]) < 10):
            yield -1
            return
        yield int(word[0])


def _is_patterson(text: str) -> bool:
    """Activities and resources; the capacities; each activity's time, demands and counted successors."""
    opening = _PATTERSON_OPENING.match(text)
    if not opening or len(opening[3].split()) != int(opening[2]):
        return False
    activities = int(opening[1])
    width = int(opening[2]) + 2
    numbers = _whole_numbers(text, opening.end())
    for activity in range(1, activities + 1):
        row = list(islice(numbers, width))
        if len(row) < width or not 0 <= row[-1] < activities:
            return False
        successors = set(islice(numbers, row[-1]))
        if len(successors) < row[-1] or not all(1 < each <= activities for each in successors):
            return False
        # The first activity starts the project, and the last one ends it.
        if (activity == 1 and not successors) or (activity == activities and successors):
            return False
    return activities > 2 and next(numbers, None) is None


def _refuse_titled_blocks(text: str) -> None:
    """A title below the header that names what a block of numbers holds."""
    header = _NUMBERS_ALONE.search(text, 0, _HEAD_CHARACTERS)
    for title in _TITLED_BLOCK.finditer(text, header.end() - 1) if header else ():
        for what, words in _UNSCHEDULED.items():
            if words.search(title[1]):
                line = len(text[: title.end(1)].splitlines())
                raise InputError(
                    f"line {line}: {shown(title[1].strip())} heads {what}, which schedcert cannot schedule. "
                    "Delete that block to solve the problem without them"
                )


def refuse_other_problems(text: str) -> None:
    head = text[:_HEAD_CHARACTERS]
    if _PSPLIB.search(head):
        raise InputError(_PROJECT.format("PSPLIB's .sm or .mm"))
    if _PROGEN_MAX.match(head):
        raise InputError(_PROJECT.format("ProGen/max's .sch"))
    if _is_patterson(text):
        raise InputError(_PROJECT.format("Patterson's .rcp"))
    if _MINIZINC.match(head) and _MINIZINC_ARRAY.search(head):
        raise InputError("this is MiniZinc data, which needs its model: write the numbers as a table or JSON")
    _refuse_titled_blocks(text)
