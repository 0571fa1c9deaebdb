from fractions import Fraction

import pytest

from helpers.format_files import read_claims, refusal
from schedcert.formats.tables.claims.reading import Claim, read_claim_table

CLAIMS = [Claim("a1", "GA", 68), Claim("a1", "PSO", Fraction(139, 2)), Claim("a2", "PSO", 74)]


@pytest.mark.parametrize(
    "content",
    [
        "instance,method,value,published_bound\na1,GA,68,60\na1,PSO,69.5,60\na2,GA,,70\na2,PSO,74,70\n",
        "Table 2\n\nAlgorithm;Cmax;Problem\nGA;68;a1\nPSO;69,5;a1\nPSO;74;a2\n",
        "Instance,n,m,LB,GA,PSO,Gap (%),CPU (s),Best known\n"
        "a1,10,5,60,68*,69.5,1.2,3,68\na2,10,5,70,–,74,0,4,74\n",
        "No.,Case,GA,PSO\n1,a1,68,69.5\n2,a2,n/a,74\n,Average,68,71.75\n",
        ",GA,,PSO,\nInstance,Cmax,CPU,Cmax,CPU\na1,68,1,69.5,2\na2,,,74,3\n",
        "method,a1,a2\nGA,68,\nPSO,69.5,74\n",
        '{"claims": [{"instance": "a1", "GA": 68, "PSO": 69.5}, {"instance": "a2", "PSO": 74}]}',
    ],
)
def test_claims_by_row_or_as_papers_print_them(files, content):
    assert read_claims(files.text(content)) == CLAIMS


def test_methods_that_sound_like_bounds_are_kept_and_the_rest_is_named(files):
    table = read_claim_table(files.text("instance,2-opt,Branch and Bound,Opt,LB\na,4,3,2,1\n"))
    assert [claim.method for claim in table.claims] == ["2-opt", "Branch and Bound"]
    assert table.notes[0].endswith("ignored 'Opt', 'LB'")


def test_sheet_and_columns_choose(files):
    path = files.xlsx({"Small": [["Case", "GA", "LB"], ["a1", 68, 60]], "Large": [["Case", "GA"], ["b", 9]]})
    assert "--sheet" in refusal(read_claims, path)
    assert read_claims(path, sheet="Small", columns="LB") == [Claim("a1", "LB", 60)]
    assert read_claims(files.text("a1,GA,68\n"), columns="instance,method,value") == CLAIMS[:1]


def test_an_index_names_an_instance_within_its_file(files):
    assert read_claims(files.text("file,index,best_known\nwt,2,913\n")) == [Claim("wt#2", "best_known", 913)]
    assert read_claims(files.text("instance,file,index,upper\nta2,tai,2,9\n")) == [Claim("ta2", "upper", 9)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("instance,GA\na1,68\na2,about 70\n", "row 3, 'GA': 'about 70' is not a number"),
        ("instance,GA\na1,68\n,70\n", "a name is missing"),
        ("instance,LB\na1,68\n", "a column for each method"),
        ("method,value\nGA,68\n", "no column is headed instance"),
        ("a1,GA,68\n", "no header"),
    ],
)
def test_faulty_claims_are_refused(files, content, message):
    assert message in refusal(read_claims, files.text(content))


@pytest.mark.parametrize(
    ("heading", "cells", "is_warned_of"),
    [
        *((heading, (2, 300), False) for heading in ("UBFoundBy", "LB source", "Ref.", "IsOptimal", "Runs")),
        ("Optimal", (1, 0), False),
        ("Quelle", (2, 7), True),
        ("Jahr", (2006, 1994), True),
    ],
)
def test_a_column_that_holds_no_values_is_not_judged(files, heading, cells, is_warned_of):
    table = read_claim_table(files.text("Name;LB;UB;{}\na;30;31;{}\nb;90;95;{}\n".format(heading, *cells)))
    assert table.claims == [Claim("a", "UB", 31), Claim("b", "UB", 95)]
    assert [heading in warning for warning in table.warnings] == [True] * is_warned_of


def test_a_value_that_is_merely_false_or_poor_is_still_judged(files):
    content = "instance,LB,Bold,Poor,Cmax\na,30,12,400,2\n"
    assert [claim.value for claim in read_claims(files.text(content))] == [12, 400, 2]


@pytest.mark.parametrize(
    "content",
    [
        'instance,GA,PSO,GA order,PSO sequence\na,5,6,1 2 3,"3,2,1"\n',
        'instance,GA,Reihenfolge,PSO,Folge\na,5,1 2 3,6,"3,2,1"\n',
        'instance,method,value,order\na,GA,5,1 2 3\na,PSO,6,"3,2,1"\n',
        ',GA,,PSO,\nInstance,Cmax,Order,Cmax,Order\na,5,1 2 3,6,"3,2,1"\n',
    ],
)
def test_an_order_goes_with_its_value(files, content):
    assert read_claims(files.text(content)) == [Claim("a", "GA", 5, "1 2 3"), Claim("a", "PSO", 6, "3,2,1")]


@pytest.mark.parametrize(
    ("table", "judged"),
    [
        ([["instance", "published"], ["a", 1278]], [1278]),
        ([["instance", "GA", "Paper"], ["a", 1290, 1278]], [1290, 1278]),
        ([["instance", "GA", "Published"], ["a", 2297, 2015]], [2297]),
    ],
)
def test_a_column_headed_published_holds_values_unless_they_are_years(table, judged):
    assert [claim.value for claim in read_claims(table)] == judged
