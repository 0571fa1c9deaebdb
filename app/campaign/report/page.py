"""A campaign's report.html, its tables as CSV and LaTeX, and its figures."""

import shlex
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from schedcert.campaign.best_known import possible_values
from schedcert.campaign.budgets import RunBudget
from schedcert.campaign.folder import FIGURES, REPORT, SCHEDULES, TABLES, Folder
from schedcert.campaign.report import summaries
from schedcert.campaign.report.measures import Measures
from schedcert.campaign.report.narrow_tables import latex_by_method, without
from schedcert.campaign.report.paper_table import paper_table
from schedcert.campaign.report.side_by_side import SUMMARY_ROWS, side_by_side
from schedcert.instances.base import counted
from schedcert.instances.errors import few
from schedcert.output.plotting_library import load_matplotlib
from schedcert.output.report_tables import ReportTable

# A page shows this many rows of a table. The files hold them all.
MAX_ROWS = 3000


def _bounding(folder: Folder) -> str:
    saved = sum(reference.is_saved for reference in folder.references.values())
    ways = [f"saved results, checked again, for {counted(saved, 'instance')}"] if saved else []
    if saved < len(folder.references):
        ways.append(f"auto, for up to {folder.plan.bound_time:g} s an instance")
    return "; otherwise ".join(ways)


def _settings(folder: Folder, target: float) -> list[tuple[str, str]]:
    plan = folder.plan
    budget = [f"{plan.time_limit:g} s"] if plan.time_limit is not None else []
    budget += [counted(plan.iterations, "iteration")] if plan.iterations else []
    return [
        ("Budget of a run", f"{' or '.join(budget)}, on one thread"),
        ("Seeds", plan.seeds_in_words),
        ("Bounding", _bounding(folder)),
        ("Target", f"within {target:g}% of the best known value"),
        *(
            (f"Method {label}", shlex.join(command) if len(command) > 1 else command[0])
            for label, command in plan.methods.items()
            if command
        ),
    ]


def _unequal_time(used: ReportTable, budgets: Mapping[str, RunBudget]) -> str:
    """A warning, if their papers' iterations cut some methods short while others could run on."""
    cut_short = [
        f"{row['method']} ({row['share_used']:.0%})"
        for row in used.records()
        if budgets[row["method"]].paper_iterations and row["ended_early"]
    ]
    if not cut_short or all(budget.paper_iterations for budget in budgets.values()):
        return ""
    return (
        "some methods stopped at their papers' iterations, and used only part of the time limit: "
        f"{few(cut_short)}. For equal time, run the campaign in a new folder with --whole-time"
    )


def write_report(
    folder: Folder,
    target: float,
    warn: Callable[[str], None],
    budgets: Mapping[str, RunBudget],
    notes: Sequence[str] = (),
    decoding: Sequence[str] = (),
    supplied: Mapping[str, Fraction] | None = None,
) -> ReportTable:
    """Returns the table of methods.

    `decoding` says how a bare job order is made a schedule. `supplied` has the user's best known values.
    """
    load_matplotlib()
    from schedcert.campaign.report.charts import MAX_LINES, charts
    from schedcert.campaign.report.ranking import MAX_FOR_ALL_PAIRS, ranking
    from schedcert.output.pages import render_page

    measures = Measures(folder, target, possible_values(supplied or {}, folder, warn))
    ranks = ranking(measures.scores())
    tables = {
        "methods": summaries.by_method(measures, ranks),
        "budgets": summaries.by_budget(measures, budgets),
        "results": summaries.by_instance_and_method(measures),
        "instances": summaries.by_instance(measures),
        "friedman": summaries.friedman(ranks),
        "wilcoxon": summaries.wilcoxon(measures.methods, ranks),
        "failures": summaries.failures(measures),
    }
    methods = without(tables["methods"], [summaries.ARPD_REFERENCE])
    for name, table in tables.items():
        folder.save(TABLES, f"{name}.csv", table.csv())
        folder.save(TABLES, f"{name}.tex", latex_by_method(methods) if name == "methods" else table.latex())
    folder.save(TABLES, "paper.tex", paper_table(measures))
    drawn = charts(measures, [row[0] for row in tables["methods"].rows])
    for name, chart in drawn.items():
        folder.save(FIGURES, f"{name}.svg", chart.svg)
        folder.save(FIGURES, f"{name}.pdf", chart.pdf)
    if lacking := folder.schedules.lacking(folder.best_runs):
        which = few([f"{method} on {instance}" for instance, method in lacking])
        warn(f"{SCHEDULES}/ lacks the best run of {which}: delete its row from runs.csv to make it again")
    for method, status, count, instance, seed, message in tables["failures"].rows:
        warn(f"{method}: {status} in {counted(count, 'run')}; on {instance} with seed {seed}: {message}")
    for method, runs in measures.remarked.items():
        instance, seed, message = runs[0]
        warn(f"{method}: a message in {counted(len(runs), 'run')}; on {instance} with seed {seed}: {message}")
    if unequal := _unequal_time(tables["budgets"], budgets):
        warn(unequal)
    if len({each.get("schedcert") for each in folder.environments}) > 1:
        warn("the runs were made by different releases of schedcert, which the report lists")
    page = render_page(
        "report.html.j2",
        "schedcert.campaign.report",
        plan=folder.plan,
        tables=tables | {"methods": methods},
        side_by_side=side_by_side(measures),
        summary_rows=SUMMARY_ROWS,
        arpd=measures.arpd_in_words,
        ranking=ranks,
        charts={name: chart.inline for name, chart in drawn.items()},
        notes=notes,
        unequal=unequal,
        decoding=decoding,
        target=target,
        proven=sum(
            name in folder.best and folder.best[name] == reference.bound[0]
            for name, reference in folder.references.items()
            if reference.bound
        ),
        failed=measures.failures.total(),
        evidence=Counter(reference.evidence for reference in measures.references),
        is_lex=any(len(reference.bound or ()) > 1 for reference in measures.references),
        settings=_settings(folder, target),
        environments=folder.environments,
        max_rows=MAX_ROWS,
        max_lines=MAX_LINES,
        max_for_all_pairs=MAX_FOR_ALL_PAIRS,
    )
    folder.save("", REPORT, page)
    return tables["methods"]
