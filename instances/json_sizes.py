"""An instance past the limits, seen in its JSON before the long work of parsing it.

docs/limits.md promises a refusal within 2 s and 500 MB, which parsing millions of objects would pass.
Every count is at most the true one, so what is refused here would be refused after parsing too.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from schedcert.instances.limits import (
    MAX_JOBS,
    check_constraint_count,
    check_demand_count,
    check_routes,
    check_setup_count,
    check_size,
    check_span_count,
    check_successor_count,
)

Bytes = NDArray[np.uint8]
Depths = NDArray[np.int8]
_PIECE_BYTES = 2**20
_OPEN, _OBJECT, _COMMA, _COLON, _QUOTE, _NULL = b'[{,:"n'


def _cell_count(marks: Bytes, depth: Depths) -> int:
    """The entries of its innermost lists."""
    return int(np.count_nonzero((depth == depth.max()) & ((marks == _COMMA) | (marks == _OPEN))))


def _entry_count(marks: Bytes, depth: Depths) -> int:
    return 1 + int(np.count_nonzero((depth == depth[0]) & (marks == _COMMA)))


def _routes(marks: Bytes, depth: Depths) -> None:
    jobs = _entry_count(marks, depth)
    check_size(jobs, int(np.count_nonzero(marks == _COLON) - np.count_nonzero(marks == _NULL)))
    openings = marks[(marks == _OPEN) | (marks == _OBJECT)]
    # A route's operations are the objects that open between its bracket and the next.
    distances = np.diff(np.flatnonzero(openings == _OPEN), append=len(openings))
    check_routes(jobs, int(distances.max(initial=1)) - 1)


def _commas_under(key: bytes, marks: Bytes, depth: Depths) -> NDArray[np.int32]:
    """In a list of objects: for each that has this key, the commas within its value."""
    in_objects = np.flatnonzero(depth == depth[0] + 1)
    keys = np.flatnonzero(marks[in_objects[:-1]] == ord(_MARK_OF[key]))
    if not len(keys):
        return np.zeros(0, dtype=np.int32)
    commas = ((marks == _COMMA) & (depth > depth[0] + 1)).cumsum(dtype=np.int32)
    return commas[in_objects[keys + 1]] - commas[in_objects[keys]]


def _jobs(marks: Bytes, depth: Depths) -> None:
    check_size(_entry_count(marks, depth), 0)
    check_successor_count(int(_commas_under(b"successors", marks, depth).sum()))


def _constraints(marks: Bytes, depth: Depths) -> None:
    check_constraint_count(_entry_count(marks, depth))
    for key in (b"spans", b"changes"):
        numbers = int(_commas_under(key, marks, depth).max(initial=0)) + 1
        check_span_count(numbers // 2)
    check_demand_count(int((_commas_under(b"demands", marks, depth) + 1).sum()))


_CHECKS: dict[bytes, Callable[[Bytes, Depths], None]] = {
    b"jobs": _jobs,
    b"constraints": _constraints,
    b"routes": _routes,
    b"times": lambda *value: check_size(_entry_count(*value), _cell_count(*value)),
    b"setups": lambda *value: check_setup_count(_cell_count(*value)),
    b"earliest": lambda *value: check_size(0, _cell_count(*value), "runs"),
}
_KEYS = (*_CHECKS, b"problem", b"instance", b"successors", b"spans", b"changes", b"demands")
# Each key shrinks to a byte that JSON never holds: a control character after the line ends.
_MARK_OF = {key: bytes([at]) for at, key in enumerate(_KEYS, ord("\r") + 1)}
_KEY = re.compile(b'"(' + b"|".join(_MARK_OF) + rb')"\s*+:')
_DROPPED = bytes(set(range(256)) - set(b'[]{},:"n' + b"".join(_MARK_OF.values())))
# How each byte changes the depth of nesting. As a signed byte, 255 is -1.
_STEP_OF = {**dict.fromkeys(b"[{", 1), **dict.fromkeys(b"]}", 255)}
_STEPS = bytes(_STEP_OF.get(byte, 0) for byte in range(256))


def _skeleton(content: bytes) -> Iterator[bytes]:
    """In pieces: its punctuation, its nulls and the keys that matter, with nothing from inside a text."""
    start = 0
    in_text = False
    while start < len(content):
        end = content.find(b",", start + _PIECE_BYTES) + 1 or len(content)
        piece = content[start:end]
        start = end
        if b"\\" in piece:
            piece = piece.replace(b"\\\\", b"_").replace(b'\\"', b"_")
        piece = _KEY.sub(lambda key: _MARK_OF[key[1]], piece).translate(None, _DROPPED)
        if in_text or b'"' in piece:
            marks = np.frombuffer(piece, dtype=np.uint8)
            inside = np.logical_xor.accumulate(marks == _QUOTE) ^ in_text
            in_text = bool(inside[-1]) if piece else in_text
            piece = marks[~inside & (marks != _QUOTE)].tobytes()
        yield piece


def _values(marks: Bytes, depth: Depths, key: bytes) -> Iterator[tuple[Bytes, Depths]]:
    """The list or object under this key of the outermost object, if there is one."""
    for at in np.flatnonzero((marks[:-1] == ord(_MARK_OF[key])) & (depth[:-1] == depth[0]))[:1].tolist():
        if depth[at + 1] > depth[at]:
            closes = depth[at + 1 :] == depth[at]
            end = at + 1 + int(closes.argmax()) if closes.any() else len(marks)
            yield marks[at + 1 : end], depth[at + 1 : end]


def check_json_sizes(content: bytes) -> None:
    """Of an instance, or of the one inside a result. A short file is parsed about as soon."""
    is_utf_16 = b"\0" in content[:100]
    if len(content) < 2 * MAX_JOBS or is_utf_16:
        return
    bare = b"".join(_skeleton(content))
    if not bare:
        return
    marks = np.frombuffer(bare, dtype=np.uint8)
    depth = np.frombuffer(bare.translate(_STEPS), dtype=np.int8).cumsum(dtype=np.int8)
    marks, depth = next(_values(marks, depth, b"instance"), (marks, depth))
    if _MARK_OF[b"problem"] in bare:
        for key, check in _CHECKS.items():
            for value in _values(marks, depth, key):
                check(*value)
