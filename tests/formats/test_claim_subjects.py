"""The words around a table's values say which problem and objective they are about."""

from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.advice import follow_advice
from helpers.format_files import read_claims
from schedcert.formats.tables.claims.reading import Claim, read_claim_table
from schedcert.formats.tables.claims.subjects import subject_in


def about(subject):
    return ", ".join(filter(None, [subject.problem, *subject.objectives]))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *((text, "no-wait") for text in ("IG no-wait", "NoWait", "NWFSP", "nw_ig", "shops without waits")),
        *((text, "blocking") for text in ("Blocking job shop", "BFSP", "BJSP", "with zero buffers")),
        ("Fm|block|Cmax", "blocking, makespan"),
        ("Fm|nwt|\u03a3Cj", "no-wait, total completion time"),
        ("DNWPFSP", "no-wait, distributed"),
        ("NIPFSP", "no-idle"),
        ("Results with two identical factories", "2 factories"),
        ("IG (F = 3)", "3 factories"),
        ("dpfsp_4_factories", "4 factories"),
        ("DPFSP, F=1", ""),
        ("TotalFlowtime", "total flow time"),
        ("GA_TFT", "total flow time"),
        ("Maximum completion time", "makespan"),
        ("Mean flow time", "mean flow time"),
        ("Critical machine workload", "maximum workload"),
        ("C_max, W_tot and W_max", "makespan, maximum workload, total workload"),
        ("\u2211 w_j T_j", "weighted tardiness"),
        # None of these names a rule or an objective.
        *((text, "") for text in ("times uniformly distributed", "without blocking", "no set-up times")),
        *((text, "") for text in ("BFS", "Distributed GA", "Fuzzy GA", "beam_idle", "DE F=0.5", "wt40")),
    ],
)
def test_words_and_initials(text, meant):
    assert about(subject_in(text, "")) == meant


@pytest.mark.parametrize(
    ("content", "meant"),
    [
        ("Table 3. No-wait and blocking\ninstance,A NW,B blocking\na,5,6\n", ["no-wait", "blocking"]),
        ("Table 3, the blocking shop\ninstance,A,B\na,5,6\n", ["blocking"] * 2),
        ("instance,A\na,5\n\nTable 3: results with 3 factories\n", ["3 factories"]),
        (",Classic,,No-wait,\ninstance,A,B,A,B\na,5,6,7,8\n", ["", "", "no-wait", "no-wait"]),
        (",F=2,,F=3,\ninstance,A,B,A,B\na,5,6,7,8\n", ["2 factories"] * 2 + ["3 factories"] * 2),
        (",A,,B,\ninstance,Cmax,TFT,Cmax,TFT\na,5,60,7,80\n", ["makespan", "total flow time"] * 2),
        ("Distributed shops\ninstance,F,A\na,1,9\n,2,5\n", ["", "2 factories"]),
        ("Distributed shops\ninstance,A blocking\na,9\n", ["distributed, blocking"]),
        ("instance,A,B\nNo-wait,,\na,5,6\nClassical flow shop,,\na,3,\n", ["no-wait", "no-wait", ""]),
        ("No-wait and blocking\ninstance,A,B\nBlocking,,\na,5,6\n", ["blocking"] * 2),
        ("instance,f1,GA_F2\na,5,6\n", ["f1", "F2"]),
        ("instance,f,time\na,5,6\n", [""]),
        ("instance,Buffer size,A\na,1,6\na,inf,5\n", ["Buffer size 1", ""]),
        ("Experimental setup\ninstance,MS\na,5\n", [""]),
        ("Problem,Instance,A\nNWFSP,a1,5\n,a2,6\nPFSP,a1,3\n", ["no-wait", "no-wait", ""]),
        ("instance,Art,A\na,blocking,5\n", ["blocking"]),
        ("instance,constraint,A\na,ohne Puffer,5\na,none,3\n", ["ohne Puffer", ""]),
        ("instance,no-wait,A\na,yes,5\na,no,3\n", ["no-wait", ""]),
        ("instance,objective,A\na,Cmax,5\na,f2,3\n", ["makespan", "f2"]),
        ("instance,method,Cmax,flow time,CPU\na,A,5,60,1\n", ["makespan", "total flow time"]),
        ("Flow times\ninstance,method,value\na,min makespan,50\n", ["total flow time"]),
        ("instance,method,value\na,IG no-wait,50\n", ["no-wait"]),
        ("method,wt_sds_1,dpfsp_2\nA,5,6\n", ["", ""]),
        ('{"title": "No-wait", "claims": [{"instance": "a", "A": 5}]}', ["no-wait"]),
    ],
)
def test_the_narrowest_words_decide(files, content, meant):
    assert [about(claim.subject) for claim in read_claims(files.text(content))] == meant


def test_a_sheet_speaks_for_its_table_and_picking_columns_keeps_the_factories(files):
    path = files.xlsx({"Blocking": [["instance", "F", "A", "B"], ["a", 2, 70, 80]]})
    (claim,) = read_claims(path, columns="B")
    assert (claim, about(claim.subject)) == (Claim("a", "B", 80), "blocking, 2 factories")


def test_parameters_are_no_values_and_averages_no_instances(files):
    content = (
        "instance,T0,cooling rate,SA best,SA NFE,pop\na,20,9,26,22,30\nAverage,,,26,,\nb,20,9,31,22,30\n"
    )
    table = read_claim_table(files.text(content))
    assert (table.claims, table.warnings) == ([Claim("a", "SA best", 26), Claim("b", "SA best", 31)], ())


@pytest.mark.parametrize(
    "content",
    [
        "instance,A,beam bound primal\na,13,9\n",
        "instance,A,Time-window search\na,13,9\n",
        "instance,A best,A Tabulaenge\na,13,9\n",
        "instance,A,Tabu list length\na,13,9\n",
        "instance,A,Quelle\na,130,9\n",
        "instance,method,value,second\na,A,13,9\n",
        ",A,,B,\ninstance,Cmax,xyz,Cmax,xyz\na,13,9,,\n",
    ],
)
def test_a_column_in_doubt_is_warned_of_with_advice_that_works(files, content):
    read = partial(read_claim_table, files.text(content))
    assert 9 not in [claim.value for claim in read().claims]
    (advised,) = follow_advice(read)
    assert [claim.value for claim in advised.claims][1:] == [9]


foreign_words = st.lists(st.text("бгджклпцшщюя", min_size=2, max_size=6), min_size=6, max_size=6, unique=True)


@given(foreign_words, st.permutations(range(6)))
def test_naming_the_columns_reads_any_table(headings, places):
    fields = ["instance", "method", "value", "order", "factories", "criterion"]
    cells = ["a", "GA", 70, "2 1", 3, "TFT"]
    rows = [[headings[at] for at in places], [cells[at] for at in places]]
    columns = [f"{field}={heading}" for field, heading in zip(fields, headings, strict=True)]
    (claim,) = read_claims(rows, columns=columns)
    assert (claim, about(claim.subject)) == (Claim("a", "GA", 70, "2 1"), "3 factories, total flow time")


@given(foreign_words, st.sampled_from(["bound", "gap", "time", "upper", "size"]), st.integers(1, 3000))
def test_no_unknown_column_is_dropped_in_silence(words, keyword, number):
    headings = [words[0], f"{words[1]} {keyword} {words[2]}", words[3]]
    table = read_claim_table([["instance", "GA", *headings], ["a", 500, number, number, words[4]]])
    said = " ".join([*table.warnings, *(claim.method for claim in table.claims)])
    assert all(heading in said for heading in headings)
