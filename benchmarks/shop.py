"""Shops against published figures and PyJobShop: python benchmarks/shop.py DATA [SET ...]

Each instance is solved and verified by the command itself, so times include starting and reading. The run
fails if a bound passes a known schedule, or a schedule a known bound.
"""

import argparse
import math
import tempfile
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from shop_peer import solve_with_pyjobshop
from shop_sets import SETS
from whole_commands import Benchmark, Case, Run, add_options, chosen_sets

import schedcert


class Rival(NamedTuple):
    """A general solver's result on an instance, beside our run."""

    ours: Run
    value: float
    bound: float


def peer_on(case: Case, ours: Run, options: argparse.Namespace) -> Rival:
    shop = schedcert.read(case.path, **case.reading)
    objective = shop.objective_named(case.solving.get("objective"))
    return Rival(ours, *solve_with_pyjobshop(shop, objective, options.time_limit, options.workers))


def print_published(rivals: list[Rival]) -> None:
    schedules = sum(rival.ours.value <= rival.value for rival in rivals)
    bounds = sum(rival.ours.checked_bound >= rival.bound for rival in rivals)
    print(f"\nOf {len(rivals)} published solver runs, we matched {schedules} schedules and {bounds} bounds.")


def print_peers(rivals: list[Rival]) -> None:
    print("\nPyJobShop:\n")
    for rival in rivals:
        print(f"- {rival.ours.instance}: value {rival.value:.10g}, bound {rival.bound:.10g}")
    proven = sum(rival.value <= rival.bound for rival in rivals)
    unsolved = sum(math.isinf(rival.value) for rival in rivals)
    its_gap = mean(100 * (1 - rival.bound / max(rival.value, 1)) for rival in rivals)
    our_gap = mean(rival.ours.gap_percent for rival in rivals)
    print(f"\nIt proved {proven} of {len(rivals)}, and found no schedule for {unsolved}.")
    print(f"Its mean gap is {its_gap:.2f}%, and ours on those is {our_gap:.2f}%.")


def run_set(benchmark: Benchmark, name: str, cases: Iterable[Case], options: argparse.Namespace) -> None:
    published = []
    peers = []

    def add_rivals(number: int, case: Case, ours: Run) -> None:
        if case.solvers is not None:
            published.append(Rival(ours, *case.solvers))
        if options.peer and number % options.peer == 0:
            peers.append(peer_on(case, ours, options))

    benchmark.run_set(name, cases, add_rivals)
    if published:
        print_published(published)
    if peers:
        print_peers(peers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"of {', '.join(SETS)}; all by default")
    parser.add_argument("--peer", type=int, default=0, metavar="K", help="run PyJobShop on every Kth run")
    add_options(parser)
    options = parser.parse_args()
    steps = chosen_sets(parser, options.sets, SETS, options.every)
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options, Path(folder))
        for name, step in steps.items():
            cases = SETS[name](options.data, Path(folder))
            run_set(benchmark, name, islice(cases, 0, None, step), options)
        benchmark.print_all_sets()


if __name__ == "__main__":
    main()
