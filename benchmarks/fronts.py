"""Our fronts of flexible job shops beside those of an NSGA-II with the same time. Prints Markdown.

python benchmarks/fronts.py DATA [--seconds 60] [--instances mk01,mk02] [--workers 2]

DATA holds jobshop-flexible/. The NSGA-II uses one core, so it first runs on as many instances at once as we
get workers. It answers with all that it ever met and nothing beat. Our verifier checks the schedules of both.
A hypervolume is a share of the most that our checked bounds allow.
"""

import argparse
import time
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from front_peer import OBJECTIVES, nsga2_front
from pymoo.indicators.hv import HV

import schedcert
from schedcert.engine.front.archive import Values, is_at_most
from schedcert.verify.checkers import evaluate

INSTANCES = ",".join(["kacem1", "kacem3", *(f"mk{number:02}" for number in range(1, 11))])
COLUMNS = (
    "instance",
    "our points",
    "beaten",
    "its points",
    "beaten",
    "matched",
    "its evaluations",
    "complete",
    "our hypervolume",
    "its hypervolume",
    "seconds",
)


def verified_peer_front(path: Path, seconds: float, seed: int) -> tuple[list[Values], int]:
    """Its points, and how many schedules it evaluated."""
    shop = schedcert.read(path)
    front = nsga2_front(shop.operations, seconds, seed)
    points = []
    for counts, plan in front.plans.items():
        point = tuple(int(count * shop.unit) for count in counts)
        for name, value in zip(OBJECTIVES, point, strict=True):
            evaluation = evaluate(shop, name, shop.schedule_of(plan))
            if evaluation.violations or evaluation.score != (value,):
                raise SystemExit(f"{path.stem}: the NSGA-II's schedule for {point} fails the verifier")
        points.append(point)
    return points, front.evaluations


def count_beaten(points: Collection[Values], rivals: Collection[Values]) -> int:
    return sum(any(rival != point and is_at_most(rival, point) for rival in rivals) for point in points)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--instances", default=INSTANCES)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    paths = [given.data / "jobshop-flexible" / f"{name}.txt" for name in given.instances.split(",")]
    with ProcessPoolExecutor(given.workers) as pool:
        peers = list(pool.map(partial(verified_peer_front, seconds=given.seconds, seed=given.seed), paths))
    print("| " + " | ".join(COLUMNS) + " |\n" + "|---" * len(COLUMNS) + "|")
    for path, (theirs, evaluations) in zip(paths, peers, strict=True):
        began = time.monotonic()
        # Our run is not shown its points, which would tell the search where to look.
        front = schedcert.pareto(
            path, objectives=OBJECTIVES, time_limit=given.seconds, workers=given.workers, seed=given.seed
        )
        seconds = time.monotonic() - began
        ours = [point.values for point in front.points]
        volume = HV(ref_point=np.array(front.hypervolume.reference, dtype=float))
        their_share = front.hypervolume.share * volume(np.array(theirs)) / volume(np.array(ours))
        cells = (
            path.stem,
            len(ours),
            count_beaten(ours, theirs),
            len(theirs),
            count_beaten(theirs, ours),
            len(set(theirs) & set(ours)),
            f"{evaluations:,}",
            front.evidence if front.complete else "no",
            f"{front.hypervolume.share:.1%}",
            f"{their_share:.1%}",
            f"{seconds:.1f}",
        )
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
