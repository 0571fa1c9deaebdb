import csv
import itertools
import os
import re
import shutil
import subprocess
from fractions import Fraction
from html import unescape

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import stats

from schedcert.campaign.budgets import RunBudget
from schedcert.campaign.folder import Folder
from schedcert.campaign.plan import CampaignPlan
from schedcert.campaign.reference import Reference
from schedcert.campaign.report.charts import ecdf
from schedcert.campaign.report.measures import Measures
from schedcert.campaign.report.page import write_report
from schedcert.campaign.report.paper_table import paper_table
from schedcert.campaign.report.ranking import holm, ranking
from schedcert.campaign.report.summaries import friedman
from schedcert.campaign.tasks import TaskOutcome

HOSTILE = "<script>document.title='x'</script> $a_b$ & 100%"
# For each method, the values of its three seeds on an instance whose bound is 100.
VALUES = {"good": (100, 101, 105), "poor": (110, 120, None), HOSTILE: (102, 102, 102)}


def filled(path, values, bound=100):
    """A folder in which each run finds 200 at 0.1 s, and its last value at 1, 2 or 3 s."""
    folder = Folder(path, CampaignPlan({"one": ""}, dict.fromkeys(values), None, 3, 0, 5.0, None, 10.0))
    with folder.opened({}, print):
        folder.references["one"] = Reference("a shop", "makespan", 0, (Fraction(bound),), None, "solver", "")
        folder.add_environment({"processor": "Abacus", "cores": "2", "system": "Wood", "schedcert": "0.1.0"})
        for method, found in values.items():
            for seed, value in enumerate(found):
                outcome = TaskOutcome(4.0, failure="crashed", message=HOSTILE)
                if value is not None:
                    outcome = TaskOutcome(4.0, (Fraction(value),), ((0.1, 200), (seed + 1, value)))
                folder.add_run(("one", method, seed), outcome)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = filled(tmp_path_factory.mktemp("report"), VALUES)
    write_report(folder, 1, lambda _: None, dict.fromkeys(folder.plan.methods, RunBudget(10)))
    return folder


def test_the_figures_are_those_worked_out_by_hand(folder):
    with (folder.path / "tables" / "results.csv").open() as file:
        good, poor, _ = csv.DictReader(file)
    by_hand = {"best": 100, "mean": 102, "worst": 105, "std": 7**0.5, "best_gap": 0, "mean_deviation": 0.02}
    by_hand |= {"mean_gap": (1 / 101 + 5 / 105) / 3, "optima_hit": 1, "on_target": 2, "time_to_target": 2}
    assert {name: float(good[name]) for name in by_hand} == pytest.approx(by_hand)
    assert (poor["mean"], poor["failed"], poor["time_to_target"]) == ("115.0", "1", "")


def test_convergence_is_the_mean_gap_once_all_runs_have_begun(folder):
    measures = Measures(folder, 1)
    early, second, late = measures.convergence[0, np.searchsorted(measures.moments, [0.05, 1.5, 3.5])]
    assert np.isnan(early)
    assert (second, late) == pytest.approx((1 / 3, (1 / 101 + 5 / 105) / 3))
    steps, shares = ecdf(np.array([3, 1, np.nan, 1]), 0, 9)
    assert (steps.tolist(), shares.tolist()) == ([0, 1, 3, 9], [0, 0.5, 0.75, 0.75])


def test_values_over_a_bound_of_zero_still_rank(tmp_path):
    scores = Measures(filled(tmp_path, {"a": (0, 5, 10), "b": (20, 20, None)}, bound=0), 1).scores()
    assert scores.tolist() == [[[0, 0.25, 0.5], [1, 1, 1]]]


def test_latex_is_escaped_and_every_row_fits(folder):
    latex = (folder.path / "tables" / "results.tex").read_text()
    assert r"\$a\_b\$ \& 100\%" in latex
    assert r"\textbf{100}" in latex
    layout = re.search(r"\\begin\{tabular\}\{(\w+)\}", latex)[1]
    assert [line.count(" & ") + 1 for line in latex.splitlines() if line.endswith(r"\\")] == [len(layout)] * 4


def test_the_page_stands_alone_and_keeps_text_as_text(folder):
    page = (folder.path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert HOSTILE in unescape(page)
    assert not re.search(r'(?:src|href)="[^#]|url\([^#]|@import', page)
    assert "rest on a solver" in page
    assert "Abacus" in page


def test_the_page_in_a_browser(folder, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("no chromium")
    line = [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    line += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={tmp_path / 'new'}",
    ]
    line += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    line += ["--window-size=1200,2000", f"--screenshot={tmp_path / 'page.png'}", "--dump-dom"]
    page = shutil.copy(folder.path / "report.html", tmp_path)
    shown = subprocess.run(
        [*line, tmp_path.joinpath(page).as_uri()], capture_output=True, timeout=180, check=True
    )
    document = shown.stdout.decode()
    assert "<title>Campaign report</title>" in document
    assert document.count("<svg") == 3
    tables = "methods budgets failures friedman wilcoxon side-by-side results instances settings"
    assert re.findall(r'<table id="([^"]+)"', document) == tables.split()
    pixels = (imread(tmp_path / "page.png")[..., :3] * 255).round()
    for colour in ("3572b0", "e39a2d", "12805c"):  # Each method's line is drawn.
        assert (np.abs(pixels - list(bytes.fromhex(colour))).max(axis=-1) < 12).sum() > 200


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_the_tests_are_scipys_on_each_instances_mean():
    scores = np.random.default_rng(1).random((12, 3, 4)) + np.array([1, 0, 0.05])[:, None]
    means, found = scores.mean(axis=2), ranking(scores)
    assert found.friedman == pytest.approx(tuple(stats.friedmanchisquare(*means.T)))
    assert found.mean_ranks[0] == 3
    for pair in found.pairs:
        assert pair.p == pytest.approx(stats.wilcoxon(means[:, pair.first], means[:, pair.second]).pvalue)
        assert pair.better == (pair.first if pair.second == 0 else None)
    assert [pair.corrected for pair in found.pairs] == holm([pair.p for pair in found.pairs])


@pytest.mark.filterwarnings("error")
def test_methods_that_always_tie_differ_in_nothing():
    found = ranking(np.array([[[0.1, 0.2, 0.3], [0.3, 0.2, 0.1], [0.2, 0.3, 0.1]]] * 7))
    assert found.friedman == (0, 1)
    assert {(pair.ties, pair.corrected, pair.better) for pair in found.pairs} == {(7, 1, None)}
    assert ranking(np.zeros((1, 2, 1))).pairs == ()


def test_wilcoxons_p_with_ties_counts_every_choice_of_signs():
    leads = np.array([1, 1, 1, -1, 2, 2, -2, 3, 3, 0, 4]) / 8
    ranks = stats.rankdata(np.abs(leads[leads != 0]))
    sums = [ranks @ signs for signs in itertools.product((0, 1), repeat=len(ranks))]
    (pair,) = ranking(np.stack([0 * leads, leads], axis=1)[:, :, None]).pairs
    assert (pair.statistic, pair.p) == (8.5, 2 * np.mean(np.array(sums) <= 8.5))
    many = np.random.default_rng(0).integers(-8, 10, 400) / 16
    (pair,) = ranking(np.stack([0 * many, many], axis=1)[:, :, None]).pairs
    assert pair.p == pytest.approx(stats.wilcoxon(many[many != 0]).pvalue)


def test_friedmans_p_on_few_instances_has_a_caveat():
    few, enough = (ranking(np.random.default_rng(0).random((count, 3, 2))) for count in (2, 10))
    assert "only 2 instances" in friedman(few).latex()
    assert friedman(enough).records()[0]["caveat"] is None


def test_the_papers_table_marks_the_best_the_optimal_and_the_failed(folder):
    lines = (folder.path / "tables" / "paper.tex").read_text().splitlines()
    row = next(line for line in lines if line.startswith("one")).removesuffix(r" \\").split(" & ")
    assert row[1:4] == [r"100\rlap{$^\dagger$}", r"\textbf{100}\rlap{$^*$}", r"\textbf{102.0}"]
    assert row[4:6] == ["110", r"115.0\rlap{$^\circ$}"]
    assert any(r"\& 100\%" in line for line in lines)


def test_a_wide_table_is_split_and_loses_no_method(tmp_path):
    values = {f"method{at}": (100 + at,) * 3 for at in range(9)}
    parts = paper_table(Measures(filled(tmp_path, values), 1)).split(r"\begin{tabular}")[1:]
    counts = [part.count("{method") for part in parts]
    assert sum(counts) == 9 and 3 <= max(counts) <= 6


@pytest.mark.parametrize("bound", [100, 26_000])
def test_four_methods_fit_one_table(tmp_path, bound):
    values = {f"mine:noisy_ratio[noise=0.{at}]": (bound + at,) * 3 for at in range(4)}
    latex = paper_table(Measures(filled(tmp_path, values, bound), 1, {"one": Fraction(bound)}))
    assert latex.count(r"\begin{tabular}") == 1
    assert all(f"noise=0.{at}" in latex for at in range(4))


def test_a_best_value_of_zero_has_no_relative_deviation(tmp_path):
    measures = Measures(filled(tmp_path, {"a": (0, 5, 10)}, bound=0), 1)
    assert np.isnan(measures.relative_deviation).all()
    assert "leaves out 1 instance" in measures.arpd_in_words
