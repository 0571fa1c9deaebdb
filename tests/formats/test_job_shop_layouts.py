import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedcert
from helpers.format_files import TIMES, refusal
from schedcert.formats.reading import read_all
from schedcert.formats.writing import instance_text

ROUTES = [[{"1": 4}, {"2": 7}], [{"2": 5}, {"1": 3}], [{"1": 9}, {"2": 6}]]
PAIRS = "3 2\n1 4 2 7\n2 5 1 3\n1 9 2 6\n"
T, M = "4 7\n5 3\n9 6\n", "1 2\n2 1\n1 2\n"
SETUPS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
SDS = (
    "Problem Size: 2\nTau: 0.5\nProcess Times:\n8\n6\nWeights:\n0\n2\nDuedates:\n9\n7\n"
    "Setup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\nEnd Problem Specification\n"
)


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (PAIRS, "jobshop"),
        ("#+++\n# instance tiny\n#+++\n# Ours 3x2\n" + PAIRS, "jobshop"),
        ("3 2\n1 4 2 7 -1 -1\n2 5 1 3 -1 -1\n1 9 2 6 -1 -1\n", "jobshop"),
        (
            f"Nb of jobs, Nb of Machines, Time seed\n3 2 81 39 20 18\nTimes\n{T}Machines\n{M}",
            "taillard-jobshop",
        ),
        (f"Nb of jobs 3 Nb of Machines 2\r\nTimes\r\n{T}Machines\r\n{M}", "taillard-jobshop"),
        (f"3 2\nMachines\n{M}Times\n{T}", "taillard-jobshop"),
        (f"3 2\n{T}\n{M}", "taillard-jobshop"),
        ("3 2 1\n2 1 1 4 1 2 7\n2 1 2 5 1 1 3\n2 1 1 9 1 2 6\n", "fjs"),
        ("3\t2\n2 1 1 4\n1 2 7\n2 1 2 5 1 1 3\n2 1 1 9 1 2 6\n\n", "fjs"),
    ],
)
def test_a_job_shop_reads_the_same_detected_or_named(files, content, format):
    for shop in (files.read(content), files.read(content, format=format)):
        assert (shop.routes, shop.machines, shop.name, shop.warnings) == (ROUTES, ("1", "2"), "data", ())
        assert f"read as {format}:" in shop.notes[0]


def test_machines_keep_the_numbers_of_the_file(files):
    assert files.read("2 2\n0 4 1 7\n1 5 0 2\n").routes == [[{"0": 4}, {"1": 7}], [{"1": 5}, {"0": 2}]]
    flexible = files.read("2 3 1.5\n1 2 0 4 2 6\n1 1 0 3\n")
    assert (flexible.routes, flexible.machines) == ([[{"0": 4, "2": 6}], [{"0": 3}]], ("0", "1", "2"))


def test_named_instances_take_their_names_and_each_its_own_kind(files):
    preface = "Two of ours, after\n12 (1999), 34 56\n7-9.\n"
    flow = "3 2\n0 4 1 7\n0 5 1 2\n0 9 1 6\n"
    path = files.text(
        f"{preface} +++\n instance a1\n +++\nOurs 3x2\n{PAIRS}\n instance b2\n{flow} +++ EOF +++\n"
    )
    assert [(each.name, each.problem) for each in read_all(path)] == [("a1", "jobshop"), ("b2", "shop")]
    assert schedcert.read(path, index=2).name == "b2"


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        ("-1\n2\n12\n5 2\n9 6\n", None, "a whole number above zero"),
        (PAIRS, "orlib-flow", "use --format jobshop"),
        (PAIRS.replace("2 5", "3 5"), None, "job 2, operation 1: 3 is not one of the machines 1 to 2"),
        ("2 2 1\n1 1 1 4\n2 1 2 5\n", None, "line 3, job 2: expected the number of machines for operation 2"),
        ("2 2\n1 1 1 4 9\n1 1 2 5\n", "fjs", "line 2, job 1: the line runs on after 1 operation"),
        ("3 2\n1 1 1 4\n1 1 2 5\n", "fjs", "the file ends after 2"),
        ("1 2\n1 2 1 4 1 5\n", "fjs", "a machine is given twice"),
        (f"3 2\nTimes\n{T}Machines\n1 2\n2 1\n", None, "expected 6 rows below it, found 5"),
        (f"3 2\nTimes\n{M}Machines\n{T}", None, "4 is not one of the machines"),
        (SDS.replace("1\t0\t4\n", ""), None, "2 jobs have 4 set-ups"),
        (SDS.replace("1\t0\t4\n", "0\t1\t4\n"), None, "from 0 to 1 is given twice"),
        (SDS.replace("Weights:\n0\n2\n", ""), None, "under 'Weights:'"),
    ],
)
def test_a_fault_is_named_with_its_place(files, content, format, message):
    assert message in files.refusal(content, format=format)


def test_one_odd_route_is_doubted(files):
    for content in (PAIRS.replace("2 5", "1 5"), PAIRS.removesuffix(" 2 6\n")):
        assert "alone does not visit each machine once" in files.read(content).warnings[0]


def test_an_older_reading_stays_and_names_the_other(files):
    shop = files.read("2 4\n1 1 2 5\n1 1 3 7\n", routing="flow")
    assert shop.times == [[1, 1, 2, 5], [1, 1, 3, 7]] and "--format fjs" in shop.warnings[0]


def test_taillards_open_shops_are_not_taken_for_job_shops(files):
    content = "number of jobs, ...\n2 2 11 12 13 14\nprocessing times :\n4 7\n5 3\nmachines :\n1 2\n2 1\n"
    assert "--routing open" in files.refusal(content)
    shop = files.read(content, routing="open")
    assert (shop.routing, shop.times) == ("open", [[4, 7], [3, 5]])
    assert files.read(content, format="taillard-jobshop").routes == ROUTES[:2]


def test_naderis_layouts_and_cicirellos(files):
    dated = files.read("3\n2\n12\t0\t30\t\n4 7\n5 2\n9 6\n")
    assert (dated.routing, dated.due, dated.times) == ("permutation", [12, 0, 30], TIMES)
    assert files.read("2\n2\n90 45\n4 7\n5 2\n").due == [90, 45]
    assert "--format flow-tardiness" in files.refusal("2\n2\n3 2\n4 7\n5 2\n")
    shop = files.read("3\n2\n4 7\n5 2\n9 6\n0 1 2\n3 0 4\n5 6 0\n" + "0 0 0\n" * 3)
    assert (shop.routing, shop.times, shop.setups) == ("permutation", TIMES, [SETUPS, None])
    single = files.read(SDS)
    assert (single.p, single.w, single.d) == ([8, 6], [0, 2], [9, 7])
    assert (single.first_setups, single.setups) == ([1, 2], [[0, 3], [4, 0]])


def test_a_matrix_under_two_lines_is_parallel_machines_unless_a_routing_says_otherwise(files):
    content = "3\n2\n4 7\n5 2\n9 6\n"
    shop = files.read(content)
    assert shop.times == [[row] for row in TIMES] and "--routing flow" in shop.warnings[0]
    assert not files.read(content, format="unrelated").warnings
    assert files.read(content, routing="flow").times == TIMES


WRITTEN = {
    "flow-tardiness": schedcert.ShopInstance(TIMES, routing="permutation", due=[9, -2, 30.5]),
    "flow-setups": schedcert.ShopInstance(TIMES, routing="permutation", setups=[None, SETUPS]),
    "unrelated": schedcert.ShopInstance([[row] for row in TIMES]),
    "wt-sds": schedcert.SingleInstance(
        [4, 5, 6], [7, 8, 9], [1, 2, 3], setups=SETUPS, first_setups=[1, 0, 2]
    ),
    "taillard-jobshop": schedcert.JobShopInstance(ROUTES),
}


@pytest.mark.parametrize("format", WRITTEN)
def test_a_new_layout_reads_back(files, format):
    again = files.read(instance_text(WRITTEN[format], format))
    assert instance_text(again.replaced(name=""), "json") == instance_text(WRITTEN[format], "json")


@settings(max_examples=40)
@given(st.sampled_from([("jobshop", 0, 1), ("fjs", 1, 3)]), st.data())
def test_any_routes_read_back(tmp_path_factory, layout, data):
    format, first, choices = layout
    machines = [str(first + at) for at in range(3)]
    ways = st.dictionaries(st.sampled_from(machines), st.integers(1, 9), min_size=1, max_size=choices)
    routes = data.draw(st.lists(st.lists(ways, min_size=1, max_size=4), min_size=1, max_size=4))
    path = tmp_path_factory.getbasetemp() / "routes.txt"
    path.write_text(instance_text(schedcert.JobShopInstance(routes, machines=machines), format))
    assert schedcert.read(path, format=format).routes == routes


@pytest.mark.parametrize(
    ("keys", "lost"),
    [
        ({"release": [0, 1, 0]}, "release dates"),
        ({"due": [9, 9, 9]}, "due dates"),
        ({"weights": [1, 2, 1]}, "weights"),
        ({"first_setups": [[1, 0, 0], None]}, "set-ups"),
    ],
)
def test_no_layout_drops_a_feature(keys, lost):
    for format in ("hfs", "hfs-jobs", "taillard", "orlib-flow", "parallel", "unrelated"):
        assert lost in refusal(instance_text, schedcert.ShopInstance(TIMES, **keys), format)
    assert lost in refusal(instance_text, schedcert.ShopInstance(TIMES, routing="open", **keys), "openshop")
    keys = {"first_setups": {"1": [1, 0, 0]}} if lost == "set-ups" else keys
    for format in ("jobshop", "taillard-jobshop", "fjs"):
        assert lost in refusal(instance_text, schedcert.JobShopInstance(ROUTES, **keys), format)


def test_nor_anything_else():
    assert "unequal machines" in refusal(instance_text, WRITTEN["unrelated"], "hfs")
    assert "set-ups" in refusal(instance_text, WRITTEN["wt-sds"], "tanaka")
    assert "release" in refusal(instance_text, schedcert.SingleInstance([1], [2], r=[1]), "wt-sds")
    assert "due date" in refusal(instance_text, schedcert.SingleInstance([1]), "orlib-wt")
    assert "--format fjs" in refusal(instance_text, schedcert.JobShopInstance([[{1: 2, 2: 3}]]), "jobshop")
    assert "no names" in refusal(instance_text, schedcert.read("example:jobshop"), "fjs")
    assert "4 5 9" in instance_text(schedcert.ShopInstance(TIMES, routing="permutation"), "taillard")
