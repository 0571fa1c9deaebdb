"""From the log of a refutation to its certificate: keep what the end needs, and write it in few bytes."""

import base64
import zlib

import numpy as np

from schedcert.models.clauses.state import State
from schedcert.numeric.bundles import Bundle, Int8s, Int32s
from schedcert.numeric.compiling import inner_kernel, lean_kernel

MAX_PACKED_BYTES = 2**26
MAX_BYTES_PER_WORD = 5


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
    """Seven bits a byte, lowest first. A byte's top bit says that another follows."""
    while number > 127:
        packing.packed[packing.size] = number & 127 | -128
        packing.size += 1
        number >>= 7
    packing.packed[packing.size] = number
    packing.size += 1


@inner_kernel
def _mark_needed(packing: _Packing) -> None:
    """From the last entry back, mark the learned clauses that a needed entry cites."""
    log = packing.log
    clause = packing.end_learned - packing.first_learned
    entry = packing.log_words
    while entry:
        end_of_steps = entry - 2
        entry -= log[entry - 1]
        size = log[entry]
        clause -= size > 0
        if size and not packing.renamed[clause]:
            continue
        for at in range(entry + 1 + 2 * size, end_of_steps):
            if log[at] >= packing.first_learned:
                packing.renamed[log[at] - packing.first_learned] = 1


@lean_kernel
def _pack(packing: _Packing) -> None:
    _mark_needed(packing)
    log = packing.log
    renamed = packing.renamed
    next_name = packing.first_learned
    clause = 0
    at = 0
    while at < packing.log_words:
        size = log[at]
        size_before = packing.size
        _put(packing, size)
        for literal in range(at + 1, at + 1 + 2 * size, 2):
            side = log[literal]
            _put(packing, side)
            if side < packing.first_truth:
                _put(packing, 1 - log[literal + 1] if side & 1 else log[literal + 1])
        at += 1 + 2 * size
        while log[at]:
            step = log[at]
            learned = step - packing.first_learned
            # The members of a window were logged with all bits flipped.
            _put(packing, renamed[learned] if learned >= 0 else max(step, ~step))
            at += 1
        _put(packing, log[at])
        at += 2
        if size and renamed[clause]:
            renamed[clause] = next_name
            next_name += 1
        elif size:
            packing.size = size_before
        clause += size > 0


def packed_bytes(state: State, kept_last: int = 0) -> bytes:
    """The last clauses may be kept although no entry cites them."""
    packing = _Packing()
    packing.log = state.log
    packing.log_words = state.log_words
    packing.first_truth = state.first_truth
    packing.end_learned = state.first_rule_step + state.rule_count
    packing.first_learned = packing.end_learned - state.conflicts
    packing.renamed = np.zeros(state.conflicts + 1, dtype=np.int32)
    packing.renamed[state.conflicts - kept_last : state.conflicts] = 1
    packing.packed = np.empty(MAX_BYTES_PER_WORD * state.log_words, dtype=np.int8)
    _pack(packing)
    return packing.packed[: packing.size].tobytes()


def packed_steps(state: State) -> str | None:
    """None if it is longer than the checker takes."""
    packed = packed_bytes(state)
    return None if len(packed) >= MAX_PACKED_BYTES else base64.b64encode(zlib.compress(packed, 1)).decode()
