"""An audit accuses a claim only as the problem that it is about. On a.json the best makespan is 11."""

from functools import partial
from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedcert
from helpers.advice import follow_advice
from schedcert import InputError, JobShopInstance, ShopInstance, SingleInstance
from schedcert.audit.instance_index import InstanceIndex
from schedcert.audit.waiting_rules import makespan_under
from schedcert.cli.main import run

A = ShopInstance([[1, 4], [3, 3], [5, 1], [1, 2]], routing="permutation", name="a")


def audit(claims, instances=A, **options):
    return schedcert.audit(claims, instances, method="enumerate", **options)


def verdicts(found):
    return [claim.verdict for claim in found.claims]


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("t.csv", "Table 5. Distributed flow shops\ninstance,IG\na,10\n", "not how many factories"),
        ("t.csv", "Blocking without swaps\ninstance,IG\na,10\n", "the title says no swaps"),
        ("results-noidle.csv", "instance,IG\na,10\n", "the file's name says no-idle"),
        ("t.csv", "instance,energy\na,10\n", "says energy"),
        ("t.csv", "Job shops\ninstance,IG\na,10\n", "was not read as one"),
        ("t.csv", "SDST flow shops\ninstance,IG\na,10\n", "the instance has no set-ups"),
        ("t.csv", "Makespan and flow time\ninstance,IG\na,10\n", "not which of them"),
        ("t.csv", "instance,Werke,IG\na,eins,11\na,zwei,10\n", "'Werke', which was not understood"),
        ("t.csv", "instance,Cmax,TW,XQ\na,11,20,10\n", "name several objectives"),
        ("t.csv", "instance,IG\na,6\n", "far below"),
    ],
)
def test_a_claim_on_another_problem_is_left_and_the_advice_has_it_judged(here, name, content, reason):
    (here / name).write_text(content)
    found = audit(name)
    assert (found.claims[-1].verdict, found.refuted) == ("unjudged", 0) and reason in found.claims[-1].note
    assert found.unjudged and "unjudged" in found.counts
    assert audit(name, problem="plain", objective="makespan").claims[-1].verdict == "impossible"


def test_the_command_passes_what_it_leaves_unless_it_is_strict(here, capfd):
    (here / "claims.csv").write_text("instance,variant,IG\na,no-idle,10\n")
    line = ["audit", "claims.csv", "--instances", ".", "--method", "neh"]
    assert [run([*line, *more]) for more in ([], ["--strict"], ["--problem", "plain"])] == [0, 2, 1]
    assert "1 claim left unjudged (a)" in capfd.readouterr().err
    with pytest.raises(InputError, match="unknown problem 'no-wiat': did you mean 'no-wait'"):
        audit("claims.csv", problem="no-wiat")


def test_each_objective_has_its_own_verdict_and_proof(tmp_path):
    claims = [["instance", "makespan", "total flow time", "total workload"], ["a", 11, 30, 20]]
    for objective in (None, "makespan"):
        found = audit(claims, objective=objective, proofs=tmp_path)
        assert [(each.verdict, each.objective_name, each.lower_bound) for each in found.claims] == [
            ("optimal", "makespan", 11),
            ("impossible", "weighted-completion", 31),
            ("optimal", "total-workload", 20),
        ]
    saved = {path.name for path in tmp_path.iterdir()}
    assert saved == {"a.json", "a@weighted-completion.json", "a@total-workload.json"}


@pytest.mark.parametrize(
    "headings",
    [
        ("total workload", "max workload"),
        ("TW", "Wmax"),
        ("WT", "WM"),
        ("W_T", "W_M"),
        ("WT", "critical workload"),
    ],
)
def test_workloads_are_objectives_of_their_own(headings):
    shop = JobShopInstance([[{"A": 2, "B": 3}], [{"A": 2, "B": 4}]], name="a")
    found = audit([["instance", "Cmax", *headings], ["a", 3, 4, 3]], shop)
    assert [(each.verdict, each.objective_name) for each in found.claims] == [
        ("optimal", "makespan"),
        ("optimal", "total-workload"),
        ("optimal", "max-workload"),
    ]


def test_wt_alone_is_a_workload_only_where_it_can_be_nothing_else():
    flexible = JobShopInstance([[{"A": 2, "B": 3}], [{"A": 2, "B": 4}]], name="a")
    shops = (flexible, flexible.replaced(due=[1, 1]), A)
    found = [audit([["instance", "WT"], ["a", 4]], shop).claims[0] for shop in shops]
    assert [each.objective_name for each in found] == ["total-workload", "weighted-tardiness", "WT"]
    assert found[2].verdict == "unjudged"


@pytest.mark.parametrize("heading", ["total setup", "Total set-up time", "TST"])
def test_a_total_setup_is_an_objective_and_no_mere_rule(heading):
    shop = SingleInstance(p=[1, 1], d=[9, 9], setups=[[0, 3], [5, 0]], name="a")
    (claim,) = audit([["instance", heading], ["a", 3]], shop).claims
    assert (claim.verdict, claim.objective_name) == ("optimal", "total-setup")


def test_a_plain_sum_is_not_judged_as_a_weighted_one():
    call = partial(audit, [["instance", "TFT"], ["a", 62]], A.replaced(weights=[2] * 4))
    assert verdicts(call()) == ["unjudged"]
    assert [verdicts(each) for each in follow_advice(call)] == [["optimal"]]


def test_a_value_above_the_sum_of_all_times_may_be_a_flow_time():
    call = partial(audit, [["instance", "GA", "Poor"], ["a", 32, 21]], iterations=50)
    found = call()
    assert verdicts(found) == ["unjudged", "suboptimal"]
    assert (
        found.claims[0].note == "above the sum of all times, 20: it may be a flow time, whose optimum is 31"
    )
    assert [each.claims[0].lower_bound for each in follow_advice(call)] == [31, 11]


def test_a_column_far_below_is_a_question_but_a_slip_or_a_misprint_is_impossible():
    shops = {name: A.replaced(times=[[100 * time for time in row] for row in A.times]) for name in "pqr"}
    claims = [["instance", "Far", "Slips", "Misprint"]]
    claims += [["p", 700, 1090, 110], ["q", 900, 1050, 1100], ["r", 1000, 1099, 1100]]
    found = verdicts(audit(claims, shops))
    assert found[0::3] == ["unjudged"] * 3
    assert found[1::3] == ["impossible"] * 3
    assert found[2::3] == ["impossible", "optimal", "optimal"]
    (advised,) = follow_advice(partial(audit, claims, shops))
    assert verdicts(advised)[0::3] == ["impossible"] * 3


def test_each_row_is_judged_as_its_own_problem(tmp_path):
    claims = [["instance", "F", "IG"], ["a", 1, 11], ["a", 2, 11], ["a", 2, 8], ["a", 3, 6]]
    found = audit(claims, proofs=tmp_path)
    assert [(each.verdict, each.problem, each.lower_bound) for each in found.claims] == [
        ("optimal", None, 11),
        ("suboptimal", "2 factories", 7),
        ("suboptimal", "2 factories", 7),
        ("impossible", "3 factories", 7),
    ]
    assert {path.name for path in tmp_path.iterdir()} == {
        "a.json",
        "a@2-factories.json",
        "a@3-factories.json",
    }


def test_no_wait_and_blocking_are_judged_as_such():
    times = [[1, 9, 1], [2, 1, 8], [7, 2, 1], [1, 1, 5]]
    shop = ShopInstance(times, name="a")
    best = {
        rule: min(simulated(rule, order) for order in permutations(times)) for rule in ("no-wait", "blocking")
    }
    claims = [
        ["instance", "problem", "IG"],
        *(["a", rule, value - less] for rule, value in best.items() for less in (0, 1)),
    ]
    assert verdicts(audit(claims, shop)) == ["optimal", "impossible"] * 2
    assert verdicts(audit(claims, shop, no_wait=True))[2:] == ["unjudged"] * 2


@pytest.mark.parametrize("order", ["1-3 | 4-2", "[[1, 3], [4, 2]]", "F1: 1 3 F2: 4 2", "(1,3);(4,2)"])
def test_an_order_for_each_factory_is_held_against_its_value(order):
    found = audit([["instance", "F", "IG", "IG order"], ["a", 2, 7, order], ["a", 2, 8, order]])
    assert [(each.order, each.order_value) for each in found.claims] == [("confirms", 7), ("contradicts", 7)]


def test_claims_on_a_project_are_judged_with_their_activity_lists():
    jobs = [{"time": time, "uses": {"Crew": use}} for time, use in ((2, 1), (3, 2), (2, 1))]
    project = schedcert.ProjectInstance(jobs, resources={"Crew": 2}, name="a")
    claims = [["RCPSP"], ["instance", "GA", "GA sequence", "PSO"], ["a", 5, "1-3-2", 4.9]]
    assert [(each.verdict, each.order) for each in audit(claims, project).claims] == [
        ("optimal", "confirms"),
        ("impossible", None),
    ]


def simulated(rule, jobs):
    """Each job takes the first start, or makes each move at the first moment, at which the way is free."""
    left = [0] * len(jobs[0])
    for times in jobs:
        if rule == "no-wait":
            start = 0
            while any(start + sum(times[:at]) < free for at, free in enumerate(left)):
                start += 1
            left = [start + sum(times[: at + 1]) for at in range(len(times))]
        else:
            entries = [left[0]]
            for time, free in zip(times, [*left[1:], 0], strict=True):
                entries.append(max(entries[-1] + time, free))
            left = [leaves for _, leaves in pairwise(entries)]
    return left[-1]


small_shops = st.lists(st.lists(st.integers(1, 9), min_size=3, max_size=3), min_size=3, max_size=4)


@settings(max_examples=25, deadline=None)
@given(small_shops, st.sampled_from(["no-wait", "blocking"]), st.booleans())
def test_a_true_order_never_contradicts_whether_or_not_its_rule_is_named(times, rule, is_named):
    shop = ShopInstance(times, routing="permutation", name="a")
    value = simulated(rule, times)
    assert makespan_under(rule, shop, shop.schedule_from_order(range(len(times)))) == value
    order = "-".join(map(str, shop.jobs))
    found = audit([["instance", f"IG {rule}" if is_named else "IG", "order"], ["a", value, order]], shop)
    assert not found.refuted
    assert found.claims[0].order == "confirms" or not is_named


@settings(max_examples=25, deadline=None)
@given(small_shops, st.sampled_from(["{}", "IG ({})"]), st.sampled_from(["F=2", "2 factories", "DPFSP"]))
def test_a_true_value_for_two_factories_is_never_impossible(times, form, words):
    def makespan(jobs):
        ends = [0] * 4
        for job in jobs:
            for machine, time in enumerate(job, 1):
                ends[machine] = max(ends[machine], ends[machine - 1]) + time
        return ends[-1]

    best = min(max(makespan(order[:2]), makespan(order[2:])) for order in permutations(times))
    found = audit([["instance", form.format(words)], ["a", best]], ShopInstance(times, name="a"))
    assert verdicts(found) == ["unjudged"] or found.claims[0].lower_bound <= best
    assert (verdicts(found) == ["unjudged"]) == (words == "DPFSP")


def test_a_name_that_nearly_matches_is_taken_or_offered():
    names = ["QX1", "qx_001*", "Qx01b", "ta1", "TA001", "TA20_5_0", "Ta 20x5 (1)"]
    index = InstanceIndex({"Qx01": A, "ta01": A}, {}, names)

    def found(name):
        try:
            return index.instance(name).name
        except InputError as error:
            return str(error).removeprefix("no file has this name: ")

    assert list(map(found, names)) == ["a", "a", "did you mean Qx01?", "a", "ta001", "ta001", "ta002"]
    assert "QX1 is taken for Qx01" in index.warnings
    # Taillard's job shop is never taken for his flow shop.
    with pytest.raises(InputError, match="did you mean ta001"):
        InstanceIndex({"ta001": A}, {}, []).instance("ta01")


def test_instances_have_options_of_their_own(here):
    (here / "c.csv").write_text("Ding,Zeitraum,Schluss\nx,3,1\ny,4,2\n")
    claims = [["Fall", "GA"], ["c", 7]]
    found = audit(claims, ".", instance_columns="job=Ding,p=Zeitraum,d=Schluss", objective="tardiness")
    assert verdicts(found) == ["optimal"]
    assert "--instance-columns" in audit(claims, ".", instance_columns="p=Zeitraum,x=Schluss").claims[0].note
