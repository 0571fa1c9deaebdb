"""Shops against published figures and PyJobShop: python benchmarks/shop.py DATA [SET ...]

Each instance is solved and verified by the command itself, so times include starting and reading. The run
fails if a bound passes a known schedule, or a schedule a known bound.
"""

import argparse
import csv
import json
import math
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from shop_peer import solve_with_pyjobshop

import schedcert


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    format: str
    # The best published schedule, and the best published bound.
    known: float = math.inf
    known_bound: float = 0
    index: int | None = None
    options: tuple[str, ...] = ()


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _best_known(folder: Path, format: str, pattern: str) -> Iterator[Case]:
    for row in _rows(folder / "best-known.csv"):
        if re.fullmatch(pattern, name := row["instance"]):
            yield Case(name, folder / f"{name}.txt", format, int(row["upper"]), int(row["lower"]))


def naderi(data: Path, _: Path) -> Iterator[Case]:
    for row in _rows(data / "hfs-naderi/peers.csv"):
        known = min(int(row["cpsat_900s"]), int(row["cpoptimizer_900s"]))
        path = data / f"hfs-naderi/{row['instance']}.txt"
        yield Case(row["instance"], path, "hfs-jobs", known, int(row["best_solver_bound"]))


def viagas(data: Path, _: Path) -> Iterator[Case]:
    for row in _rows(data / "hfs-fernandez-viagas/peers.csv"):
        path, known = (
            data / f"hfs-fernandez-viagas/{row['instance']}.txt",
            min(int(row["moaig"]), int(row["csa"])),
        )
        yield Case(row["instance"], path, "hfs", known, options=("--method", "search", "--workers", "1"))


def taillard(data: Path, _: Path) -> Iterator[Case]:
    path = data / "flowshop-taillard/tai500_20.txt"
    # A header's schedule is a permutation, so it binds our bounds; its bound does not bind our schedules.
    headers = re.findall(r"^\s*500\s+20\s+\d+\s+(\d+)\s+\d+\s*$", path.read_text(), re.MULTILINE)
    for index, known in enumerate(headers, 1):
        yield Case(f"tai500_20#{index}", path, "taillard", int(known), index=index)


def generated(_: Path, scratch: Path) -> Iterator[Case]:
    for machines in (1, 3, 5):
        path = scratch / f"{machines}.json"
        size = ("--jobs", "5000", "--stages", "20", "--machines", ",".join([str(machines)] * 20))
        _command("generate", "shop", *size, "--seed", "1", "-o", str(path))
        yield Case(f"5000x20, {machines} a stage", path, "json")


SETS: dict[str, Callable[[Path, Path], Iterator[Case]]] = {
    "carlier": lambda data, _: _best_known(data / "hfs-carlier-neron", "hfs", r"j1[05]c5[cd][1-6]"),
    "naderi": naderi,
    "viagas": viagas,
    "open-small": lambda data, _: _best_known(data / "openshop", "openshop", r"ta(4|5|7|10)x.*"),
    "open-large": lambda data, _: _best_known(data / "openshop", "openshop", r"ta(15|20)x.*"),
    "taillard": taillard,
    "generated": generated,
}


def _command(*arguments: str) -> float:
    began = time.monotonic()
    subprocess.run([sys.executable, "-m", "schedcert", *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - began


def measure(case: Case, scratch: Path, seconds: float, workers: int) -> dict[str, float]:
    saved = scratch / "result.json"
    options = [
        "--format",
        case.format,
        "--time-limit",
        str(seconds),
        "--workers",
        str(workers),
        *case.options,
    ]
    options += [] if case.index is None else ["--index", str(case.index)]
    solving = _command("solve", str(case.path), *options, "-o", str(saved))
    checking = _command("verify", str(saved))
    result = json.loads(saved.read_text())
    if result["lower_bound"] > case.known or result["objective"] < case.known_bound:
        raise SystemExit(
            f"{case.name}: {result['lower_bound']} to {result['objective']} contradicts what is known"
        )
    return {
        "known": case.known,
        "makespan": result["objective"],
        "bound": result["lower_bound"],
        "checked": result["checked_bound"],
        "gap %": 100 * result["gap"],
        "solve s": solving,
        "verify s": checking,
        "MB": saved.stat().st_size / 1e6,
    }


def summarise(rows: list[dict[str, float]]) -> str:
    def count(left: str, right: str, among: list[dict[str, float]] = rows) -> int:
        return sum(row[left] <= row[right] for row in among)

    gaps = [row["gap %"] for row in rows]
    parts = [
        f"{len(rows)} instances, {count('makespan', 'bound')} proven, {count('makespan', 'checked')} checked",
        f"gap {mean(gaps):.2f}% on average, {max(gaps):.2f}% at most",
        *(
            f"at most {max(row[column] for row in rows):.1f} {column}"
            for column in ("solve s", "verify s", "MB")
        ),
    ]
    if math.isfinite(rows[0]["known"]):
        excess = [100 * (row["makespan"] / row["known"] - 1) for row in rows]
        parts.append(f"{count('makespan', 'known')} level with the known value or ahead")
        parts.append(f"{mean(excess):+.2f}% from it on average, {max(excess):+.2f}% at worst")
    if peers := [row for row in rows if "peer" in row]:
        gap = mean(100 * (1 - row["peer bound"] / row["peer"]) for row in peers)
        unsolved = sum(math.isinf(row["peer"]) for row in peers)
        parts.append(f"PyJobShop: {count('peer', 'peer bound', peers)} of {len(peers)} proven")
        parts.append(f"{unsolved} with no schedule, gap {gap:.2f}% on average")
    return "; ".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"of {', '.join(SETS)}; all by default")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every Kth instance")
    parser.add_argument(
        "--peer", type=int, default=0, metavar="K", help="run PyJobShop on every Kth of those"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.sets or SETS:
            print(f"\n## {name}\n")
            rows: list[dict[str, float]] = []
            for case in list(SETS[name](arguments.data, Path(folder)))[:: arguments.every]:
                row = measure(case, Path(folder), arguments.time_limit, arguments.workers)
                if arguments.peer and len(rows) % arguments.peer == 0:
                    shop = schedcert.read(case.path, format=case.format, index=case.index)
                    row["peer"], row["peer bound"] = solve_with_pyjobshop(
                        shop, arguments.time_limit, arguments.workers
                    )
                if not rows:
                    print(f"| instance | {' | '.join(row)} |\n|{'---|' * (len(row) + 1)}")
                print(
                    f"| {case.name} | {' | '.join(f'{round(value, 2):g}' for value in row.values())} |",
                    flush=True,
                )
                rows.append(row)
            print(f"\n{summarise(rows)}")
    if not arguments.peer:
        print(
            f"\nPeak memory of a command: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024} MB"
        )


if __name__ == "__main__":
    main()
