"""Proofs that grow in a folder: how their bounds rise, how soon they close, and how they share out.

python benchmarks/long_proofs.py DATA [rising] [closing] [sharing] [--instances a,b] [--seconds 10,60,600]

DATA holds jobshop/. Every run is the whole command, in a fresh folder, and its result is then verified. The
speed-up of 16 and 64 workers is a simulation: the parts of the last proof, with their measured seconds, each
after its parent. It leaves out the rungs before, the network, and the checks on the calling machine.
"""

import argparse
import csv
import heapq
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from versions import versions
from whole_commands import print_header, print_row

INSTANCES = {
    "rising": "ta11,ta21,yn1,dmu01",
    "closing": "ta021,la21,la29",
    "sharing": "ta021,la29",
}
CLOSING_SECONDS = 1200
WARM_UP_SECONDS = 4
SIMULATED_WORKERS = (16, 64)
# The published optima of the permutation shops that this script takes by default.
PERMUTATION_OPTIMA = {"ta021": 2297}


class Run(NamedTuple):
    instance: str
    limit: float
    workers: int
    schedule: int
    checked_bound: int
    seconds: float
    verify_seconds: float
    parts: int
    folder_mb: int
    peak_mb: int
    verify_peak_mb: int
    simulated_speed_ups: str


def simulated_speed_up(parts: Sequence[dict[str, Any]], workers: int) -> float:
    """A free worker takes the part that became ready last, as the prover does."""
    below: dict[int | None, list[int]] = {}
    for number, part in enumerate(parts):
        below.setdefault(part.get("parent"), []).append(number)
    ready = below[None].copy()
    running: list[tuple[float, int]] = []
    now = 0.0
    while ready or running:
        while ready and len(running) < workers:
            number = ready.pop()
            heapq.heappush(running, (now + parts[number]["seconds"], number))
        now, number = heapq.heappop(running)
        ready += below.get(number, [])
    return float(sum(part["seconds"] for part in parts) / now)


class Runner:
    def __init__(self, data: Path) -> None:
        self._folder = data / "jobshop"
        (self._version,) = versions(None)
        with (self._folder / "best-known.csv").open(encoding="utf-8") as file:
            self._known = {row["instance"]: int(row["upper"]) for row in csv.DictReader(file)}

    def _source(self, name: str) -> str:
        path = self._folder / f"{name}.txt"
        return str(path) if path.exists() else f"benchmark:{name}"

    def run(self, name: str, limit: float, workers: int) -> Run:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "proof")
            saved = Path(scratch, "result.json")
            options = ("--proof", folder, "--time-limit", limit, "--workers", workers, "-o", saved)
            solving = self._version.solve(self._source(name), *options)
            verifying = self._version.command("verify", saved)
            result = json.loads(saved.read_text(encoding="utf-8"))
            state = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["state"]
            size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
        bound = result["checked_bound"]
        if bound > (self._known | PERMUTATION_OPTIMA).get(name, bound):
            raise SystemExit(f"{name}: the bound {bound} is above a known schedule")
        parts = state["proven"]["parts"] if "folder" in result["certificate"] else []
        speed_ups = [f"{simulated_speed_up(parts, count):.1f}" for count in SIMULATED_WORKERS if parts]
        return Run(
            instance=name,
            limit=limit,
            workers=workers,
            schedule=result["objective"],
            checked_bound=bound,
            seconds=solving.seconds,
            verify_seconds=verifying.seconds,
            parts=len(parts),
            folder_mb=round(size / 1e6),
            peak_mb=round(solving.peak_mb),
            verify_peak_mb=round(verifying.peak_mb),
            simulated_speed_ups=" and ".join(speed_ups),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("series", nargs="*", default=list(INSTANCES), help=", ".join(INSTANCES))
    parser.add_argument("--instances")
    parser.add_argument("--seconds", default="10,60,600", help="the time limits of the series rising")
    given = parser.parse_args()
    if unknown := set(given.series) - set(INSTANCES):
        parser.error(f"no series is called {unknown.pop()}")
    settings = {
        "rising": [(float(limit), 2) for limit in given.seconds.split(",")],
        "closing": [(CLOSING_SECONDS, 2)],
        "sharing": [(CLOSING_SECONDS, 2), (2 * CLOSING_SECONDS, 1)],
    }
    runner = Runner(given.data)
    for series in given.series:
        print(f"\n## {series}")
        print_header([name.replace("_", " ") for name in Run._fields])
        for name in (given.instances or INSTANCES[series]).split(","):
            runner.run(name, WARM_UP_SECONDS, 2)
            for limit, workers in settings[series]:
                print_row(runner.run(name, limit, workers))


if __name__ == "__main__":
    main()
