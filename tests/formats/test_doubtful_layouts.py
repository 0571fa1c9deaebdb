import pytest

from helpers.format_files import TIMES
from schedcert.formats.writing import instance_text

MATRIX = "3 2\n4 7\n5 2\n9 6\n"


def test_a_bare_matrix_warns_until_an_option_says_what_it_is(files):
    (warning,) = files.read(MATRIX).warnings
    assert "open shop" in warning and "--routing flow" in warning
    for option in ({"format": "openshop"}, {"routing": "flow"}, {"routing": "open"}):
        assert not files.read(MATRIX, **option).warnings
    assert "--format taillard" in files.read("2 2\n4 7\n5 2\n", routing="flow").warnings[0]
    assert "routes" in files.read("2 3\n1 3 2\n2 1 3\n", routing="flow").warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "3 2 mill_b",
        "mill_b 3 2",
        "3 2 the mill in May",
        "3 jobs 2 machines",
        "3 2 1 0 0 x",
        "3 2 by Ann Lee\n3 2",
    ],
)
def test_a_header_may_carry_words(files, header):
    for option in ({}, {"format": "taillard"}):
        assert files.read(f"{header}\n4 5 9\n7 2 6\n", **option).times == TIMES


def test_a_word_in_a_row_is_no_name(files):
    assert "'x' is not a number" in files.refusal("3 2\n4 5 x\n7 2 6\n")


@pytest.mark.parametrize("content", ["2\n5\n9\n3\n6\n5\n4\n", "5 2\n9 3 6 5 4\n"])
def test_parallel_machines_are_offered_and_never_assumed(files, content):
    assert "--format parallel (2 machines and the times of 5 jobs)" in files.refusal(content)
    shop = files.read(content, format="parallel")
    assert (shop.machines, shop.times) == ((2,), [[9], [3], [6], [5], [4]])
    assert files.read(instance_text(shop, "parallel"), format="parallel").times == shop.times


def test_a_single_machine_that_fits_only_by_its_counts_is_doubted(files):
    assert "--format tanaka" in files.refusal("2\n5\n9\n3\n6\n5\n4\n")
    assert "--format tanaka" in files.read("2\n7\n9\n3\n6\n5\n4\n").warnings[0]
