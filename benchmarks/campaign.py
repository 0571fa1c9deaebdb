"""What a campaign of short runs costs beyond the runs themselves. Prints a Markdown table.

python benchmarks/campaign.py DATA [--runs 10000] [--iterations 1]

DATA holds hfs-carlier-neron/. Each campaign is a fresh process, timed from its start to its report.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

INSTANCES = ("j15c5c1", "j15c5c2", "j15c5c3", "j15c5c5", "j15c5c6")
METHODS = ("hpso[particles=4]", "hpso[particles=8]")


def _peaks(pid: int) -> list[float]:
    """The peak memory so far of a process and then of its children, in MB. Linux only."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        children = [
            each for task in Path(f"/proc/{pid}/task").glob("*/children") for each in task.read_text().split()
        ]
        peak = int(status.partition("VmHWM:")[2].split()[0]) / 1024
    except (OSError, IndexError):
        return []
    return [peak, *(each for child in children for each in _peaks(int(child)))]


def measure(data: Path, runs: int, workers: int, iterations: int) -> tuple[float, float, float, float]:
    """Seconds in all and within the runs, and the peak memory of the command and of its largest worker."""
    files = [str(data / "hfs-carlier-neron" / f"{name}.txt") for name in INSTANCES]
    with tempfile.TemporaryDirectory() as folder:
        line = [
            sys.executable,
            "-m",
            "schedcert",
            "bench",
            *files,
            "--methods",
            ",".join(METHODS),
            "-o",
            folder,
        ]
        line += [f"--seeds={runs // len(INSTANCES) // len(METHODS)}", f"--workers={workers}"]
        line += [f"--iterations={iterations}", "--bound-time=0.1"]
        began = time.monotonic()
        own = 0.0
        worker = 0.0
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            first, *rest = _peaks(process.pid) or [0.0]
            own = max(own, first)
            worker = max([worker, *rest])
            time.sleep(0.1)
        seconds = time.monotonic() - began
        with Path(folder, "runs.csv").open() as file:
            rows = list(csv.DictReader(file))
    if process.returncode or len(rows) != runs or not all(row["objective"] for row in rows):
        raise SystemExit("the campaign failed")
    return seconds, sum(float(row["runtime"]) for row in rows), own, worker


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--iterations", type=int, default=1)
    given = parser.parse_args()
    print("| runs | workers | seconds | ms in a run | ms of overhead a run | command MB | worker MB |")
    print("|---|---|---|---|---|---|---|")
    totals = []
    for runs, workers in ((given.runs // 10, 1), (given.runs, 1), (given.runs, 2)):
        seconds, inside, own, worker = measure(given.data, runs, workers, given.iterations)
        each = 1000 * inside / runs
        overhead = 1000 * (seconds * workers - inside) / runs
        memory = f"{own:.0f} | {worker:.0f}"
        print(f"| {runs:,} | {workers} | {seconds:.1f} | {each:.1f} | {overhead:.1f} | {memory} |")
        totals.append(seconds)
    print(f"\nTwo workers are {totals[1] / totals[2]:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
