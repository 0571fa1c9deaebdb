"""How much of a factory's plan moves after a six-hour breakdown and a rush order.

Usage: python benchmarks/replanning.py [--orders 40] [--seeds 5] [--slack 5] [--time-limit 10]
The target: at most a third of the remaining operations change their machine or their turn.
The moves are counted here, from the rows of the two plans.
"""

import argparse
from bisect import bisect_left
from collections import Counter
from datetime import datetime, timedelta
from typing import Any

from factory_workbook import ORIGIN, factory_sheets

import schedcert

NOW = datetime(2027, 3, 2, 8)
BREAKDOWN = timedelta(hours=6)
RUSH_QUANTITY = 30

Rows = list[dict[str, Any]]


def _is_remaining(row: dict[str, Any]) -> bool:
    return datetime.fromisoformat(row["start_at"]) >= NOW


def disturbed(sheets: dict[str, Any], plan: Rows) -> dict[str, Any]:
    """The machine with the most starts in the next six hours breaks down, and an order is due tomorrow."""
    soon = [row for row in plan if NOW <= datetime.fromisoformat(row["start_at"]) < NOW + BREAKDOWN]
    names = {row[0] for row in sheets["Machines"]}
    ((broken, _),) = Counter(row["machine"] for row in soon if row["machine"] in names).most_common(1)
    down = f"{NOW:%Y-%m-%d %H:%M}-{NOW + BREAKDOWN:%H:%M}"
    machines = [[*row[:3], down, *row[4:]] if row[0] == broken else row for row in sheets["Machines"]]
    rush = ["RUSH", "P-103", RUSH_QUANTITY, NOW.date() + timedelta(days=1), 1, "Customer A", None]
    return sheets | {"Machines": machines, "Orders": [*sheets["Orders"], rush]}


def _lines(plan: Rows, keys: set[tuple[Any, Any]]) -> dict[str, list[tuple[Any, Any]]]:
    lines: dict[str, list[tuple[Any, Any]]] = {}
    for row in sorted(plan, key=lambda row: row["start_at"]):
        if (key := (row["job"], row["operation"])) in keys:
            lines.setdefault(row["machine"], []).append(key)
    return lines


def moved_shares(old: Rows, new: Rows) -> dict[str, float]:
    """Of the remaining operations. One on another machine counts in the first three."""
    starts = {(row["job"], row["operation"]): row["start_at"] for row in old if _is_remaining(row)}
    before = _lines(old, set(starts))
    same = Counter(dict.fromkeys(("turn", "predecessor", "position"), 0))
    for machine, line in _lines(new, set(starts)).items():
        place = {key: at for at, key in enumerate(before.get(machine, []))}
        tails: list[int] = []
        for at, key in enumerate(line):
            if key in place:
                tail = bisect_left(tails, place[key])
                tails[tail : tail + 1] = [place[key]]
                same["predecessor"] += place[key] - 1 == (place.get(line[at - 1]) if at else -1)
                same["position"] += place[key] == at
        same["turn"] += len(tails)
    same["start"] = sum(starts.get((row["job"], row["operation"])) == row["start_at"] for row in new)
    return {name: 1 - count / len(starts) for name, count in same.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=40)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--slack", default="5")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    budget = {"time_limit": given.time_limit, "iterations": given.iterations, "workers": given.workers}
    print("seed  remaining  machine or turn  predecessor  position  start  objective      bound  seconds")
    for seed in range(given.seeds):
        sheets = factory_sheets(given.orders, seed)
        old = schedcert.solve(schedcert.read(sheets, origin=ORIGIN), **budget)
        today = schedcert.read(disturbed(sheets, old.schedule), origin=ORIGIN)
        new = schedcert.solve(today, now=NOW, previous=old, slack=given.slack, **budget)
        turn, predecessor, position, start = moved_shares(old.schedule, new.schedule).values()
        print(
            f"{seed:4}  {sum(map(_is_remaining, old.schedule)):9}  {turn:15.0%}  {predecessor:11.0%}  "
            f"{position:8.0%}  {start:5.0%}  {new.objective!s:>9}  {new.lower_bound!s:>9}  {new.runtime:7.1f}"
        )


if __name__ == "__main__":
    main()
