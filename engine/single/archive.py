"""The job orders found so far that no other found order beats in all three criteria."""

import threading
from dataclasses import dataclass

import numpy as np

from schedcert.engine.single.sequencing import Jobs
from schedcert.numeric.numbers import Int64s, Ints


@dataclass(frozen=True, eq=False)
class Points:
    """A row of criteria for each order."""

    criteria: Ints
    orders: list[Int64s]


class OrderArchive:
    """Safe to share among threads: `points` is replaced as a whole, and never changed."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self._lock = threading.Lock()
        self.points = Points(np.zeros((0, 3), dtype=jobs.p.dtype), [])

    def __len__(self) -> int:
        return len(self.points.orders)

    def add(self, order: Int64s) -> None:
        new = np.array(self.jobs.criteria(order), dtype=self.jobs.p.dtype)
        with self._lock:
            held = self.points.criteria
            orders = self.points.orders
            if ((held[:, 0] <= new[0]) & (held[:, 1] <= new[1]) & (held[:, 2] <= new[2])).any():
                return
            kept = np.flatnonzero((held[:, 0] < new[0]) | (held[:, 1] < new[1]) | (held[:, 2] < new[2]))
            self.points = Points(
                np.vstack([held[kept], new]), [*(orders[at] for at in kept.tolist()), order.copy()]
            )
