"""The tables of a campaign's report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from schedcert.campaign.budgets import Budget
from schedcert.campaign.folder import BOUNDS
from schedcert.campaign.report.measures import Measures
from schedcert.numeric.numbers import Floats
from schedcert.output.report_tables import Column, Table, duration, mean, share, significant, value
from schedcert.verify.gap import gap

if TYPE_CHECKING:
    from schedcert.campaign.report.ranking import Ranking

# A run that used less than this share of its time limit ended early.
EARLY_SHARE = 0.9

_INSTANCE, _METHOD = Column("instance", "instance"), Column("method", "method")
_BOUND = Column("lower_bound", "bound", value)
_FIGURES = (
    Column("best_gap", "best gap", share),
    Column("mean_gap", "mean gap", share),
    Column("best_deviation", "best dev.", share),
    Column("mean_deviation", "mean dev.", share),
    Column("optima_hit", "optima hit", str),
    Column("on_target", "on target", str),
    Column("time_to_target", "time to target (s)", duration),
    Column("mean_runtime", "mean time (s)", duration),
    Column("failed", "failed", str),
)


def _finite(number: Any) -> float | None:
    return float(number) if np.isfinite(number) else None


def _mean(figures: Floats) -> float | None:
    """Over the runs that have the figure. A deviation over a bound of zero leaves no mean."""
    known = figures[~np.isnan(figures)]
    return _finite(known.mean()) if known.size else None


def _figures(measures: Measures, instances: Any, method: int) -> list[Any]:
    """The cells under `_FIGURES`. A best is the best of an instance's seeds, averaged over the instances."""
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
    ]


def by_method(measures: Measures, ranking: "Ranking") -> Table:
    runs, ranks = measures.value[measures.solvable, 0].size, ranking.mean_ranks
    rows = [
        [method, ranks[at] if ranks else None, runs, *_figures(measures, measures.solvable, at)]
        for at, method in enumerate(measures.methods)
    ]
    columns = [_METHOD, Column("mean_rank", "mean rank", mean), Column("runs", "runs", str), *_FIGURES]
    return Table(columns, sorted(rows, key=lambda row: row[1] or 0))


def by_budget(measures: Measures, budgets: Mapping[str, Budget]) -> Table:
    """What each method was given, and what it used."""
    columns = [
        _METHOD,
        Column("budget", "budget of a run"),
        Column("mean_runtime", "mean time (s)", duration),
        Column("longest_runtime", "longest (s)", duration),
        Column("share_used", "of its time limit", share),
        Column("ended_early", "ended early", str),
        Column("late", "best came late", str),
    ]
    rows = []
    for method, label in enumerate(measures.methods):
        at = measures.solvable, method
        seconds, limit = measures.runtime[at], budgets[label].seconds
        used, early, late = None, None, None
        if limit:
            used = _mean(seconds / limit)
            is_unfinished = ~np.isnan(measures.value[at]) & ~measures.optimal[at]
            early = int((is_unfinished & (seconds < EARLY_SHARE * limit)).sum())
            late = int((measures.time_of_best[at] > limit).sum())
        longest = float(np.nanmax(seconds, initial=0))
        rows.append([label, str(budgets[label]), _mean(seconds), longest, used, early, late])
    return Table(columns, rows)


def by_instance_and_method(measures: Measures) -> Table:
    spread = [Column("best", "best", value), Column("mean", "mean", mean), Column("worst", "worst", value)]
    columns = [_INSTANCE, _METHOD, _BOUND, *spread, Column("std", "std. dev.", mean), *_FIGURES]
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
    return Table(columns, rows, marked)


def by_instance(measures: Measures) -> Table:
    columns = [_INSTANCE, Column("problem", "problem"), Column("objective", "objective"), _BOUND]
    columns += [Column("best_known", "best known", value), Column("gap", "gap", share)]
    columns += [Column("evidence", "evidence"), Column("bound_source", "source"), Column("file", "result")]
    rows = []
    for name, reference in zip(measures.instances, measures.references, strict=True):
        bound, best = reference.bound[0] if reference.bound else None, measures.folder.best.get(name)
        left = None if bound is None or best is None else float(gap(best, bound))
        row = [name, reference.description, reference.objective_name, bound, best, left]
        file = f"{BOUNDS}/{measures.folder.plan.file_names[name]}"
        rows.append([*row, reference.evidence, reference.source, file])
    return Table(columns, rows)


def friedman(ranking: "Ranking") -> Table:
    columns = [Column("methods", "methods", str), Column("blocks", f"{ranking.block}s", str)]
    columns += [
        Column("statistic", "chi-square", mean),
        Column("p", "p", significant),
        Column("caveat", "caveat"),
    ]
    sizes = len(ranking.mean_ranks), ranking.blocks
    return Table(
        columns, [[*sizes, *ranking.friedman, ranking.friedman_caveat or None]] if ranking.friedman else []
    )


def wilcoxon(methods: list[str], ranking: "Ranking") -> Table:
    columns = [
        _METHOD,
        Column("against", "against"),
        *(Column(key, key, str) for key in ("wins", "ties", "losses")),
    ]
    columns += [Column("statistic", "W", "{:g}".format), Column("p", "p", significant)]
    columns += [Column("p_holm", "p (Holm)", significant), Column("better", "better at 5%")]
    rows = [
        [
            *(methods[pair.first], methods[pair.second], pair.wins, pair.ties, pair.losses),
            *(pair.statistic, pair.p, pair.corrected, None if pair.better is None else methods[pair.better]),
        ]
        for pair in ranking.pairs
    ]
    return Table(columns, rows)


def failures(measures: Measures) -> Table:
    columns = [_METHOD, Column("status", "status"), Column("runs", "runs", str)]
    columns += [Column("instance", "first on"), Column("seed", "seed", str), Column("message", "message")]
    return Table(
        columns,
        [[*kind, count, *measures.examples[kind]] for kind, count in sorted(measures.failures.items())],
    )
