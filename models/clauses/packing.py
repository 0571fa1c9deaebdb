"""From the log of a refutation to its certificate: keep what the end needs, and write it in few bytes."""

import base64
import zlib

import numpy as np

from schedcert.models.clauses.state import State
from schedcert.numeric.bundles import Bundle, Int8s, Int32s
from schedcert.numeric.compiling import inner_kernel, lean_kernel

MAX_PACKED_BYTES = 2**26


class _Packing(Bundle):
    log: Int32s
    log_words: int
    first_truth: int
    # The step that cites the first learned clause, and the one after the last.
    first_learned: int
    end_learned: int
    # By learned clause: whether it is needed, and later its step in the certificate.
    renamed: Int32s
    packed: Int8s
    size: int


@inner_kernel
def _put(packing: _Packing, number: int) -> None:
    while number > 127:
        packing.packed[packing.size] = number & 127 | -128
        packing.size += 1
        number >>= 7
    packing.packed[packing.size] = number
    packing.size += 1


@inner_kernel
def _mark_needed(packing: _Packing) -> None:
    log, end, clause = packing.log, packing.log_words, packing.end_learned - packing.first_learned
    while end:
        end, last = end - log[end - 1], end - 2
        clause -= log[end] > 0
        if log[end] and not packing.renamed[clause]:
            continue
        for at in range(end + 1 + 2 * log[end], last):
            if log[at] >= packing.first_learned:
                packing.renamed[log[at] - packing.first_learned] = 1


@lean_kernel
def _pack(packing: _Packing) -> None:
    _mark_needed(packing)
    log, renamed, at, clause, name = packing.log, packing.renamed, 0, 0, packing.first_learned
    while at < packing.log_words:
        size, began = log[at], packing.size
        _put(packing, size)
        for literal in range(at + 1, at + 1 + 2 * size, 2):
            _put(packing, log[literal])
            if log[literal] < packing.first_truth:
                _put(packing, 1 - log[literal + 1] if log[literal] & 1 else log[literal + 1])
        at += 1 + 2 * size
        while log[at]:
            step, learned = log[at], log[at] - packing.first_learned
            _put(packing, renamed[learned] if learned >= 0 else max(step, ~step))
            at += 1
        _put(packing, log[at])
        at += 2
        if size and renamed[clause]:
            renamed[clause] = name
            name += 1
        elif size:
            packing.size = began
        clause += size > 0


def packed_steps(state: State) -> str | None:
    """None if it is longer than the checker takes."""
    packing = _Packing()
    packing.log, packing.log_words, packing.first_truth = state.log, state.log_words, state.first_truth
    packing.end_learned = state.first_rule_step + state.rule_count
    packing.first_learned = packing.end_learned - state.conflicts
    packing.renamed = np.zeros(state.conflicts + 1, dtype=np.int32)
    packing.packed = np.empty(5 * state.log_words, dtype=np.int8)
    _pack(packing)
    if packing.size >= MAX_PACKED_BYTES:
        return None
    return base64.b64encode(zlib.compress(packing.packed[: packing.size].tobytes(), 1)).decode()
