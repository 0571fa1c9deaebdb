from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedcert import InputError, ShopInstance
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import exact, narrow, plain, scaled, text, times


@pytest.mark.parametrize(
    ("given_as", "value"),
    [
        (0.1, "1/10"),
        ("1e-3", "1/1000"),
        (np.float32(0.1), "1/10"),
        (" 2/6 ", "1/3"),
        (Decimal("2.50"), "5/2"),
    ],
)
def test_decimals_are_read_as_decimals(given_as, value):
    assert exact(given_as) == Fraction(value)


@pytest.mark.parametrize(
    "value",
    [True, None, "", "1,5", "1_0", "1/0", "nan", float("inf"), [1], "1e999999999", "1e" + "9" * 30, 10**500],
)
def test_what_is_no_usable_number_is_refused(value):
    with pytest.raises(InputError):
        exact(value)


@given(st.lists(st.decimals(-(10**30), 10**30, places=20) | st.integers(), min_size=1))
def test_numbers_come_back_from_json_unchanged(values):
    numbers = scaled(values, str)
    assert numbers.tolist() == list(map(Fraction, values))
    assert jsontext.loads(jsontext.dumps(numbers)) == values


def test_sums_and_products_never_wrap():
    assert narrow([2**62, 2**62]).sum() == 2**63
    assert times(narrow([2**40]), 2**40)[0] == 2**80


def test_a_bound_with_no_decimal_form_is_rounded_down_beside_its_twin():
    fields = jsontext.number_fields("bound", Fraction(5, 7), round_down=True)
    assert fields["bound_exact"] == "5/7"
    assert 0 < Fraction(5, 7) - Fraction(repr(fields["bound"])) < 1e-15


def test_numbers_print_as_people_write_them():
    assert [text(Fraction(-1, 8)), str(plain(Fraction(65, 2))), f"{plain(Fraction(1, 3)):.2f}"] == [
        "-0.125",
        "32.5",
        "0.33",
    ]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('{"a": 1, "a": 2}', "twice"),
        ("[NaN]", "finite"),
        ("[" * 10**6, "nested"),
        ("{\n,", "line 2"),
        ("9" * 9999, "digits"),
    ],
    ids=range(5),
)
def test_doubtful_json_is_refused(source, words):
    with pytest.raises(InputError, match=words):
        jsontext.loads(source)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[1, -2]],), "job 1, stage 2: the time -2 is negative"),
        (([[1, 2], [3]],), "job 2 has 1 time"),
        (([[1, "x"]],), "job 1, stage 2: 'x' is not a number"),
        (([[1e19]],), "limit"),
        (([[1]], [0]), "machines at stage 1"),
        (([[1]], [1, 1]), "2 machine counts for 1 stage"),
        (([[1]], None, "opne"), "did you mean 'open'"),
        (([],), "at least one job"),
    ],
)
def test_a_bad_shop_names_the_place_and_the_cause(arguments, words):
    with pytest.raises(InputError, match=words):
        ShopInstance(*arguments)
