"""Shops against published figures and PyJobShop: python benchmarks/shop.py DATA [SET ...]

Each instance is solved and verified by the command itself, so times include starting and reading. The run
fails if a bound passes a known schedule, or a schedule a known bound.
"""

import argparse
import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path
from statistics import mean

from shop_peer import solve_with_pyjobshop
from shop_sets import SETS, Case

import schedcert


def _command(python: str, *arguments: str) -> float:
    began = time.monotonic()
    subprocess.run([python, "-m", "schedcert", *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - began


def measure(python: str, case: Case, scratch: Path, seconds: float, workers: int) -> dict[str, float]:
    saved = scratch / "result.json"
    given = {"time_limit": seconds, "workers": workers, **case.reading, **case.solving}
    options = [word for name, value in given.items() for word in (f"--{name.replace('_', '-')}", str(value))]
    solving = _command(python, "solve", str(case.path), *options, "-o", str(saved))
    checking = _command(python, "verify", str(saved))
    result = json.loads(saved.read_text())
    if result["lower_bound"] > case.known or result["objective"] < case.known_bound:
        raise SystemExit(
            f"{case.name}: {result['lower_bound']} to {result['objective']} contradicts what is known"
        )
    return {
        "known": case.known,
        "value": result["objective"],
        "bound": result["lower_bound"],
        "checked": result["checked_bound"],
        "gap %": 100 * (1 - result["checked_bound"] / result["objective"]) if result["objective"] else 0,
        "solve s": solving,
        "verify s": checking,
        "MB": saved.stat().st_size / 1e6,
        **({} if case.solvers is None else {"solvers": case.solvers[0], "solvers' bound": case.solvers[1]}),
    }


def summarise(rows: list[dict[str, float]]) -> str:
    def count(left: str, right: str, among: list[dict[str, float]] = rows) -> int:
        return sum(row[left] <= row[right] for row in among)

    gaps = [row["gap %"] for row in rows]
    parts = [
        f"{len(rows)} instances, {count('value', 'bound')} proven, {count('value', 'checked')} checked",
        f"gap {mean(gaps):.2f}% on average, {max(gaps):.2f}% at most",
        *(
            f"at most {max(row[column] for row in rows):.1f} {column}"
            for column in ("solve s", "verify s", "MB")
        ),
    ]
    if math.isfinite(rows[0]["known"]):
        excess = [100 * (row["value"] - row["known"]) / max(row["known"], 1) for row in rows]
        parts.append(f"{count('value', 'known')} level with the known value or ahead")
        parts.append(f"{mean(excess):+.2f}% from it on average, {max(excess):+.2f}% at worst")
    if published := [row for row in rows if "solvers" in row]:
        ahead = count("value", "solvers", published), count("solvers' bound", "checked", published)
        parts.append(f"of {len(published)} solver runs, {ahead[0]} schedules and {ahead[1]} bounds matched")
    if peers := [row for row in rows if "peer" in row]:
        gap = mean(100 * (1 - row["peer bound"] / max(row["peer"], 1)) for row in peers)
        unsolved = sum(math.isinf(row["peer"]) for row in peers)
        parts.append(f"PyJobShop: {count('peer', 'peer bound', peers)} of {len(peers)} proven")
        parts.append(f"{unsolved} with no schedule, gap {gap:.2f}% on average")
        parts.append(f"ours on those {mean(row['gap %'] for row in peers):.2f}%")
    if "other gap %" in rows[0]:
        gaps = [row["other gap %"] for row in rows]
        parts.append(f"the other version: {gaps.count(0)} checked")
        parts.append(f"gap {mean(gaps):.2f}% on average, {max(gaps):.2f}% at most")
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
    parser.add_argument("--beside", metavar="PYTHON", help="a Python that has another version installed")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.sets or SETS:
            print(f"\n## {name}\n")
            rows: list[dict[str, float]] = []
            for case in islice(SETS[name](arguments.data, Path(folder)), 0, None, arguments.every):
                run = case, Path(folder), arguments.time_limit, arguments.workers
                row = measure(sys.executable, *run)
                if arguments.beside:
                    row["other gap %"] = measure(arguments.beside, *run)["gap %"]
                if arguments.peer and len(rows) % arguments.peer == 0:
                    shop = schedcert.read(case.path, **case.reading)
                    objective = shop.objective_named(case.solving.get("objective"))
                    row["peer"], row["peer bound"] = solve_with_pyjobshop(
                        shop, objective, arguments.time_limit, arguments.workers
                    )
                if not rows:
                    print(f"| instance | {' | '.join(row)} |\n|{'---|' * (len(row) + 1)}")
                print(
                    f"| {case.name} | {' | '.join(f'{round(value, 2):.10g}' for value in row.values())} |",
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
