"""Every operation on vectors, against numpy. The verifier's replay of trees stands on them."""

import platform

import numpy as np
import pytest

from schedcert.numeric import lanes
from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import KEY_LANES, LANES, SHORT_LANES, TAG_BITS, WINDOW

ELEMENTS = [np.int16, np.int32, np.int64, np.uint32, np.float32]


def width_of(element):
    return KEY_LANES if element is np.uint32 else LANES


def samples(element, length, seed):
    """Numbers from the whole range of the type, with its extremes and with ties."""
    rng = np.random.default_rng(seed)
    if element is np.float32:
        anywhere = rng.normal(0, 1000, length).astype(element)
        special = [0, 1, -1, 1e15, -1e15]
    else:
        limits = np.iinfo(element)
        anywhere = rng.integers(limits.min, limits.max, length, dtype=element, endpoint=True)
        special = [0, 1, limits.min, limits.max]
    return np.where(rng.random(length) < 0.4, rng.choice(np.array(special, element), length), anywhere)


def as_bits(tests):
    return sum(int(holds) << lane for lane, holds in enumerate(tests))


@lean_kernel
def apply_all(lefts, rights, at, width, vectors, numbers, masks):
    left = lanes.load(lefts, at)
    right = lanes.load(rights, at)
    total = left
    total += right
    results = (
        left + right,
        total,
        left - right,
        left * right,
        min(left, right),
        max(left, right),
        lanes.where(left < right, right, lanes.filled(lefts, 7)),
        lanes.running_min(left),
        lanes.running_max(left),
        lanes.last_lane(left),
        lanes.mirrored(left),
        lanes.spread(lefts, at),
    )
    for row in range(len(results)):
        lanes.store(vectors, row * width, results[row])
    lanes.put(numbers, 0, lanes.least(left))
    lanes.put(numbers, 1, lanes.greatest(left))
    lanes.put(numbers, 2, lanes.item(rights, at))
    lanes.put(
        numbers, 3, lanes.total(lanes.where(left < right, lanes.filled(lefts, 3), lanes.filled(lefts, 0)))
    )
    masks[0] = lanes.bits(left < right)
    masks[1] = lanes.bits(left <= right)
    masks[2] = lanes.bits(left == right)
    masks[3] = lanes.bits((left < right) | (left == right))
    masks[4] = lanes.bits((left <= right) & (right <= left))
    masks[5] = lanes.count(left < right)


@pytest.mark.parametrize("element", ELEMENTS)
def test_operations_agree_with_numpy_at_every_offset(element):
    width = width_of(element)
    lefts = samples(element, 300, seed=1)
    rights = samples(element, 300, seed=2)
    for at in range(len(lefts) - width + 1):
        left = lefts[at : at + width]
        right = rights[at : at + width]
        expected = [
            left + right,
            left + right,
            left - right,
            left * right,
            np.minimum(left, right),
            np.maximum(left, right),
            np.where(left < right, right, 7),
            np.minimum.accumulate(left),
            np.maximum.accumulate(left),
            np.full(width, left[-1]),
            left[::-1],
            np.full(width, left[0]),
        ]
        vectors = np.full(len(expected) * width + 1, 99, element)
        numbers = np.zeros(4, element)
        masks = np.zeros(6, np.int64)
        apply_all(lefts, rights, at, width, vectors, numbers, masks)
        assert vectors.tolist() == [*np.concatenate(expected).tolist(), 99]
        assert numbers.tolist() == [left.min(), left.max(), right[0], 3 * np.count_nonzero(left < right)]
        tests = [left < right, left <= right, left == right, left <= right, left == right]
        assert masks.tolist() == [*map(as_bits, tests), np.count_nonzero(left < right)]


@lean_kernel
def with_constants(words, floats, signed, limit):
    lanes.store(words, 0, lanes.load(words, 0) & lanes.keys(0xFF00) | lanes.keys(5))
    lanes.store(floats, 0, lanes.load(floats, 0) * lanes.reals(0.5))
    return lanes.bits(lanes.load_short(signed, 1) < lanes.short_keys(limit))


def test_constants_fill_every_lane_and_short_vectors_are_unsigned():
    words = samples(np.uint32, KEY_LANES, seed=3)
    floats = samples(np.float32, LANES, seed=4)
    signed = np.array([0, 3, -1, 9, 10, 11, 0, -5, 2], np.int32)
    expected = [(words & 0xFF00 | 5).tolist(), (floats / 2).tolist()]
    below = with_constants(words, floats, signed, 10)
    assert [words.tolist(), floats.tolist()] == expected
    assert below == as_bits(signed[1 : 1 + SHORT_LANES].view(np.uint32) < 10)


@lean_kernel
def looked_up(table, at, size, wide, positions, found):
    lanes.store(found, 0, lanes.look_up(table, at, size, wide, lanes.load(positions, 0)))


@pytest.mark.parametrize("largest", [255, 65535])
@pytest.mark.parametrize("size", [1, 16, 17, 64, 65, 128, 129, 192, 193, 256, 257, 700])
def test_every_entry_of_a_table_is_found(size, largest):
    rng = np.random.default_rng(size)
    rows = rng.integers(0, largest, (3, size), dtype=np.uint16, endpoint=True)
    table, stride = lanes.tables(rows)
    found = np.zeros(KEY_LANES, np.uint32)
    everywhere = np.resize(rng.permutation(size), (size // KEY_LANES + 1, KEY_LANES)).astype(np.uint32)
    for number, row in enumerate(rows):
        for positions in everywhere:
            looked_up(table, number * stride, size, largest > 255, positions, found)
            assert found.tolist() == row[positions].tolist()


@lean_kernel
def try_orders(values, at, orders, lane, tried):
    entries = lanes.window(values, at, 0.5)
    for place in range(WINDOW):
        lanes.store(tried, place * LANES, lanes.picked(entries, lanes.load(orders, place * LANES)))
    lanes.permute(values, at, orders, lane)


@pytest.mark.parametrize("lane", [0, 7, 8, LANES - 1])
def test_each_lane_tries_its_order_of_a_window_and_one_is_kept(lane):
    rng = np.random.default_rng(lane)
    before = rng.random(WINDOW + 5)
    orders = np.array([rng.permutation(WINDOW) for _ in range(LANES)], np.int32).T
    values = before.copy()
    tried = np.zeros(WINDOW * LANES, np.float32)
    try_orders(values, 3, orders.ravel(), lane, tried)
    assert tried.tolist() == (before[3 + orders] / 2).astype(np.float32).ravel().tolist()
    assert values.tolist() == [*before[:3], *before[3 + orders[:, lane]], *before[3 + WINDOW :]]


@lean_kernel
def bit_facts(number):
    return lanes.lowest_bit(number), lanes.bit_count(number)


def test_bits_of_a_number():
    assert bit_facts(0) == (64, 0)
    for number in [1, -1, -(2**63), *(3 << shift for shift in range(62))]:
        assert bit_facts(number) == ((number & -number).bit_length() - 1, (number % 2**64).bit_count())


@lean_kernel
def least_with_tag(values, one_for_each):
    places = lanes.registers(0.0, one_for_each)
    for place in range(len(one_for_each)):
        places[place] = lanes.tagged(values[place], 2**TAG_BITS - 1 - place)
    smallest = min(places[0], places[1], places[2])
    return smallest, lanes.tag_of(smallest)


def test_a_tag_travels_with_its_float():
    smallest, tag = least_with_tag(np.array([3.7, 1.1, 2.9]), (0, 0, 0))
    assert tag == 2**TAG_BITS - 2
    assert smallest == pytest.approx(1.1, rel=2.0 ** (TAG_BITS - 52))


@lean_kernel
def halve_while_flushing(values):
    mode = lanes.flush_tiny_floats(0)
    values[0] /= 2
    lanes.flush_tiny_floats(mode)
    values[1] /= 2


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="only x86 flushes")
def test_tiny_floats_are_flushed_only_until_the_mode_is_restored():
    tiny = np.finfo(np.float64).smallest_normal
    values = np.full(2, tiny)
    halve_while_flushing(values)
    assert values[0] == 0 < values[1] == tiny / 2


@lean_kernel
def draw(state):
    return lanes.uniform(state)


def test_random_numbers_are_those_of_xorshift():
    state = lanes.random_state(4, 2)
    word = int(state[0])
    for _ in range(100):
        word ^= (word << 13) % 2**64
        word ^= word >> 7
        word ^= (word << 17) % 2**64
        assert draw(state) == (word >> 11) / 2**53


@pytest.mark.parametrize("element", ELEMENTS)
def test_aligned_zeros_start_on_a_cache_line(element):
    for length in (1, 5, 1000):
        array = lanes.aligned_zeros(length, element)
        assert (array.ctypes.data % 64, array.dtype, array.tolist()) == (0, element, [0] * length)


def test_the_narrowest_type_holds_the_number():
    sizes = [2**15 - 1, 2**15, 2**31 - 1, 2**31]
    assert [lanes.narrowest(size) for size in sizes] == [np.int16, np.int32, np.int32, np.int64]
