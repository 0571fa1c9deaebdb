"""Nagamani and Chandrasekaran's Table 2, and their study of the mutation and local search rates."""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from papers_table import Table

import schedcert

CLAIMS = "papers/shop-claims.csv"
FOLDER = "hfs-carlier-neron"
RUNS = 10
ITERATIONS = 500
STUDIED = ("j10c5c1", "j10c5d1", "j15c5c5")
STUDY_ITERATIONS = 10


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _makespan(shop: Any, method: str, seed: int = 0, iterations: int = 1) -> int:
    return int(schedcert.solve(shop, method=method, seed=seed, iterations=iterations).objective or 0)


def _best_of_ten(shop: Any, bound: int, iterations: int) -> tuple[int, int]:
    """The best makespan and the first run to reach it. No run can beat a proven bound, so that ends them."""
    found: list[int] = []
    while len(found) < RUNS and bound not in found:
        found.append(_makespan(shop, "hpso", len(found), iterations))
    return min(found), found.index(min(found)) + 1


def tables(data: Path, quick: bool) -> Iterator[Table]:
    bounds = {row["instance"]: int(row["lower"]) for row in _rows(data / FOLDER / "best-known.csv")}
    claims = {row["instance"]: row for row in _rows(data / CLAIMS) if row["method"] == "HPSO"}
    paths = {name: data / FOLDER / f"{name}.txt" for name in claims}
    shops = {name: schedcert.read(path, format="hfs") for name, path in paths.items() if path.is_file()}
    iterations = 20 if quick else ITERATIONS
    rows = []
    deviations = []
    for name, shop in shops.items():
        published = int(claims[name]["value"])
        their_bound = int(claims[name]["published_bound"])
        (best, run) = _best_of_ten(shop, bounds[name], iterations)
        neh = _makespan(shop, "neh")
        rows.append(
            [name, published, best, run, neh, their_bound, bounds[name], f"{1 - bounds[name] / best:.1%}"]
        )
        deviations.append([value / their_bound - 1 for value in (published, best, neh)])
    theirs, ours, by_neh = (f"{fmean(column):.2%}" for column in zip(*deviations, strict=True))
    rows.append(["mean excess over the paper's bound", theirs, ours, "", by_neh, "", "", ""])
    header = (
        "instance",
        "published",
        "`hpso`",
        "in run",
        "`neh`",
        "paper's bound",
        "proven bound",
        "`hpso` gap",
    )
    yield Table(f"`hpso`, best of {RUNS} runs of {iterations} iterations:", header, rows)
    yield _study([(shops[name], bounds[name]) for name in STUDIED], 1 if quick else 20)


def _study(shops: list[tuple[Any, int]], seeds: int) -> Table:
    def excess(method: str) -> str:
        runs = (
            (_makespan(shop, method, seed, STUDY_ITERATIONS), best)
            for shop, best in shops
            for seed in range(seeds)
        )
        return f"{fmean(found / best - 1 for found, best in runs):.2%}"

    rates = [tenths / 10 for tenths in range(1, 10)]
    rows = [(f"`{name}`", *(excess(f"hpso[{name}={rate}]") for rate in rates)) for name in ("w", "c3")]
    title = (
        f"Mean excess over the optimum on {', '.join(STUDIED)}: {seeds} seeds, {STUDY_ITERATIONS} iterations:"
    )
    return Table(title, ("setting", *(f"**{rate}**" if rate == 0.4 else rate for rate in rates)), rows)
