"""The tables of a campaign's report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from schedcert.campaign.budgets import RunBudget
from schedcert.campaign.folder import BOUNDS
from schedcert.campaign.report.measures import Measures
from schedcert.numeric.numbers import Floats
from schedcert.output.report_tables import (
    ReportColumn,
    ReportTable,
    duration,
    mean,
    share,
    significant,
    value,
)
from schedcert.verify.gap import gap

if TYPE_CHECKING:
    from schedcert.campaign.report.ranking import MethodRanking

# A run that used less than this share of its time limit ended early.
EARLY_SHARE = 0.9
# A column for CSV and JSON, whose keys cannot say it. Elsewhere the ARPD's heading does.
ARPD_REFERENCE = "arpd_reference"

_INSTANCE = ReportColumn("instance", "instance")
_METHOD = ReportColumn("method", "method")
_BOUND = ReportColumn("lower_bound", "bound", value)
_FIGURES = (
    ReportColumn("best_gap", "best gap", share),
    ReportColumn("mean_gap", "mean gap", share),
    ReportColumn("best_deviation", "best dev.", share),
    ReportColumn("mean_deviation", "mean dev.", share),
    ReportColumn("optima_hit", "optima hit", str),
    ReportColumn("on_target", "on target", str),
    ReportColumn("time_to_target", "time to target (s)", duration),
    ReportColumn("mean_runtime", "mean time (s)", duration),
    ReportColumn("failed", "failed", str),
)


def _arpd(measures: Measures) -> ReportColumn:
    return ReportColumn("arpd", f"ARPD ({measures.arpd_reference})", share)


def _finite(number: Any) -> float | None:
    return float(number) if np.isfinite(number) else None


def _mean(figures: Floats) -> float | None:
    """Over the runs that have the figure. A deviation over a bound of zero leaves no mean."""
    known = figures[~np.isnan(figures)]
    return _finite(known.mean()) if known.size else None


def _figures(measures: Measures, instances: Any, method: int) -> list[Any]:
    """The cells under `_FIGURES` and the ARPD. A best is that of an instance's seeds, averaged over all."""
    at = instances, method
    # A run that misses the target counts as never reaching it, so a median needs most runs to reach it.
    times = np.nan_to_num(measures.time_to_target[at], nan=np.inf)
    return [
        _mean(np.fmin.reduce(measures.gap[at], axis=-1)),
        _mean(measures.gap[at]),
        _mean(np.fmin.reduce(measures.deviation[at], axis=-1)),
        _mean(measures.deviation[at]),
        int(measures.optimal[at].sum()),
        int(measures.on_target[at].sum()),
        _finite(np.median(times)) if times.size else None,
        _mean(measures.runtime[at]),
        int(np.isnan(measures.value[at]).sum()),
        _mean(measures.relative_deviation[at]),
    ]


def by_method(measures: Measures, ranking: "MethodRanking") -> ReportTable:
    runs = measures.value[measures.solvable, 0].size
    ranks = ranking.mean_ranks
    reference = measures.arpd_reference
    rows = [
        [method, ranks[at] if ranks else None, runs, *_figures(measures, measures.solvable, at), reference]
        for at, method in enumerate(measures.methods)
    ]
    columns = [
        _METHOD,
        ReportColumn("mean_rank", "mean rank", mean),
        ReportColumn("runs", "runs", str),
        *_FIGURES,
        _arpd(measures),
        ReportColumn(ARPD_REFERENCE, "ARPD from"),
    ]
    return ReportTable(columns, sorted(rows, key=lambda row: row[1] or 0))


def by_budget(measures: Measures, budgets: Mapping[str, RunBudget]) -> ReportTable:
    """What each method was given, and what it used."""
    columns = [
        _METHOD,
        ReportColumn("budget", "budget of a run"),
        ReportColumn("mean_runtime", "mean time (s)", duration),
        ReportColumn("longest_runtime", "longest (s)", duration),
        ReportColumn("share_used", "of its time limit", share),
        ReportColumn("ended_early", "ended early", str),
        ReportColumn("late", "best came late", str),
    ]
    rows = []
    for method, label in enumerate(measures.methods):
        at = measures.solvable, method
        seconds = measures.runtime[at]
        limit = budgets[label].seconds
        used = None
        early = None
        late = None
        if limit:
            used = _mean(seconds / limit)
            is_unfinished = ~np.isnan(measures.value[at]) & ~measures.optimal[at]
            early = int((is_unfinished & (seconds < EARLY_SHARE * limit)).sum())
            late = int((measures.time_of_best[at] > limit).sum())
        longest = float(np.nanmax(seconds, initial=0))
        rows.append([label, str(budgets[label]), _mean(seconds), longest, used, early, late])
    return ReportTable(columns, rows)


def by_instance_and_method(measures: Measures) -> ReportTable:
    spread = [
        ReportColumn("best", "best", value),
        ReportColumn("mean", "mean", mean),
        ReportColumn("worst", "worst", value),
    ]
    columns = [_INSTANCE, _METHOD, _BOUND, *spread, ReportColumn("std", "std. dev.", mean), *_FIGURES]
    columns.append(_arpd(measures))
    rows: list[list[Any]] = []
    marked = set()
    for at, (name, reference) in enumerate(zip(measures.instances, measures.references, strict=True)):
        first = len(rows)
        for method, label in enumerate(measures.methods):
            values = measures.value[at, method][~np.isnan(measures.value[at, method])]
            best, worst = measures.extremes.get((at, method), (None, None))
            # Measured from one of them, equal values have no spread at all.
            deviation = float((values - values[0]).std(ddof=1)) if values.size > 1 else None
            bound = reference.bound[0] if reference.bound else None
            rows.append([name, label, bound, best, _mean(values), worst, deviation])
            rows[-1] += _figures(measures, [at], method)
        for column in (3, 4) if len(measures.methods) > 1 else ():
            cells = {
                row: rows[row][column] for row in range(first, len(rows)) if rows[row][column] is not None
            }
            least = min(cells.values(), default=None)
            marked |= {(row, column) for row, cell in cells.items() if cell == least}
    return ReportTable(columns, rows, marked)


def by_instance(measures: Measures) -> ReportTable:
    columns = [_INSTANCE, ReportColumn("problem", "problem"), ReportColumn("objective", "objective"), _BOUND]
    columns += [ReportColumn("best_known", "best found", value), ReportColumn("gap", "gap", share)]
    columns += [
        ReportColumn("evidence", "evidence"),
        ReportColumn("bound_source", "source"),
        ReportColumn("file", "result"),
    ]
    if measures.supplied:
        columns.append(ReportColumn("supplied", "best known", value))
    rows = []
    for name, reference in zip(measures.instances, measures.references, strict=True):
        bound = reference.bound[0] if reference.bound else None
        best = measures.folder.best.get(name)
        left = None if bound is None or best is None else float(gap(best, bound))
        row = [name, reference.description, reference.objective_name, bound, best, left]
        file = f"{BOUNDS}/{measures.folder.plan.file_names[name]}"
        supplied = [measures.supplied.get(name)] if measures.supplied else []
        rows.append([*row, reference.evidence, reference.source, file, *supplied])
    return ReportTable(columns, rows)


def friedman(ranking: "MethodRanking") -> ReportTable:
    columns = [ReportColumn("methods", "methods", str), ReportColumn("blocks", f"{ranking.block}s", str)]
    columns += [
        ReportColumn("statistic", "chi-square", mean),
        ReportColumn("p", "p", significant),
        ReportColumn("caveat", "caveat"),
    ]
    sizes = len(ranking.mean_ranks), ranking.blocks
    return ReportTable(
        columns, [[*sizes, *ranking.friedman, ranking.friedman_caveat or None]] if ranking.friedman else []
    )


def wilcoxon(methods: list[str], ranking: "MethodRanking") -> ReportTable:
    columns = [
        _METHOD,
        ReportColumn("against", "against"),
        *(ReportColumn(key, key, str) for key in ("wins", "ties", "losses")),
    ]
    columns += [ReportColumn("statistic", "W", "{:g}".format), ReportColumn("p", "p", significant)]
    columns += [ReportColumn("p_holm", "p (Holm)", significant), ReportColumn("better", "better at 5%")]
    rows = [
        [
            *(methods[pair.first], methods[pair.second], pair.wins, pair.ties, pair.losses),
            *(pair.statistic, pair.p, pair.corrected, None if pair.better is None else methods[pair.better]),
        ]
        for pair in ranking.pairs
    ]
    return ReportTable(columns, rows)


def failures(measures: Measures) -> ReportTable:
    columns = [_METHOD, ReportColumn("status", "status"), ReportColumn("runs", "runs", str)]
    columns += [
        ReportColumn("instance", "first on"),
        ReportColumn("seed", "seed", str),
        ReportColumn("message", "message"),
    ]
    return ReportTable(
        columns,
        [[*kind, count, *measures.examples[kind]] for kind, count in sorted(measures.failures.items())],
    )
