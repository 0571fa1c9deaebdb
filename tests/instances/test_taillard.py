import pytest

import schedcert
from schedcert import InputError

# Of the times in the public files: each instance's sum, and for the first of each size the sum of each time
# by its position in the file, from 0.
SUMS = """
5153 5196 4605 5636 4968 5055 4948 5231 5242 4777 10329 10858 9876 8930 9459 9140 9377 9902 10034 10528
20273 18772 20323 19734 20467 19701 20096 19757 20201 19338 12077 13049 11990 12823 12726 13004 12324 12393
11622 12818 25100 24236 24007 25281 25391 25090 25184 24535 24332 25446 51911 49271 48435 49300 49141 49030
49673 49249 49943 50602 25797 25182 24735 24028 25098 24510 24749 24339 25839 25583 51911 48435 50197 52638
49703 47457 49030 49851 51396 50980 98766 99848 99207 98548 99239 99300 100097 101843 99964 100664 100404
99250 101158 100171 99911 97363 102039 101133 99275 100258 195826 200179 201018 200171 198020 200182 201426
199690 199777 199666 496290 504800 499062 500754 498137 503430 496976 502428 496121 499516
"""
BY_POSITION = """
251575 1030039 3946828 1459825 6264868 25916602 6456443 25916602 98594440 99149613 393186126 2472356811
"""


def test_the_generator_gives_the_public_files():
    shops = [schedcert.read(f"benchmark:ta{number:03}") for number in range(1, 121)]
    assert [sum(map(sum, shop.times)) for shop in shops] == list(map(int, SUMS.split()))
    for shop, expected in zip(shops[::10], BY_POSITION.split(), strict=True):
        in_file = [time for machine in zip(*shop.times, strict=True) for time in machine]
        assert sum(at * time for at, time in enumerate(in_file)) == int(expected)


@pytest.mark.parametrize("name", ["ta051", "Ta051", "TAI051", "tai50_20_1", "tai50x20_01"])
def test_an_instance_has_several_names(name):
    shop = schedcert.read(f"benchmark:{name}")
    assert (shop.name, shop.routing, len(shop.jobs), len(shop.stages)) == ("ta051", "permutation", 50, 20)


@pytest.mark.parametrize("name", ["ta51", "ta000", "ta121", "tai50_20_0", "tai50_20_11", "tai30_5_1", ""])
def test_other_names_are_refused(name):
    with pytest.raises(InputError, match="ta001 to ta120"):
        schedcert.read(f"benchmark:{name}")


def test_the_routing_can_be_replaced():
    assert schedcert.read("benchmark:ta001", routing="flow").routing == "flow"
