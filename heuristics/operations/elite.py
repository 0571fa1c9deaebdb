"""A pool of good solutions, which must differ from each other by less and less as the time runs out."""

import threading

import numpy as np

from schedcert.heuristics.operations.packed_shop import Solution
from schedcert.numeric.numbers import Floats, Int64s

# Another machine counts as a shift by so many places.
PLACES_PER_MACHINE = 3


def _places(solution: Solution) -> Int64s:
    """Each operation's place on its machine."""
    by_machine = solution.order[np.argsort(solution.machine[solution.order], kind="stable")]
    machines = solution.machine[by_machine]
    places = np.empty_like(by_machine)
    places[by_machine] = np.arange(len(places)) - np.searchsorted(machines, machines)
    return places


class Elite:
    """After Constantino and Segura (2022): of two members that are too close, the worse leaves first."""

    def __init__(self) -> None:
        self.members: list[Solution] = []
        self._places: list[Int64s] = []
        self._distances = np.zeros((0, 0))
        self._lock = threading.Lock()
        self._first_spread = 0.0

    def add(self, solution: Solution, capacity: int, distance_share: float) -> None:
        """Members should differ by `distance_share` of their mean distance when the pool first filled."""
        places = _places(solution)
        with self._lock:
            members = [*self.members, solution]
            count = len(self.members)
            self._places.append(places)
            distances = np.full((count + 1, count + 1), np.inf)
            distances[:count, :count] = self._distances
            for at, other in enumerate(self.members):
                shifts = np.abs(places - self._places[at])
                distance = np.where(other.machine == solution.machine, shifts, PLACES_PER_MACHINE).sum()
                distances[at, count] = distances[count, at] = distance
            if count >= capacity:
                self._first_spread = self._first_spread or float(distances[np.isfinite(distances)].mean())
                values = np.array([each.value for each in members])
                leaving = self._leaving(values, distances, max(1.0, distance_share * self._first_spread))
                del members[leaving], self._places[leaving]
                distances = np.delete(np.delete(distances, leaving, 0), leaving, 1)
            self.members = members
            self._distances = distances

    @staticmethod
    def _leaving(values: Floats, distances: Floats, least: float) -> int:
        """Among equals the older leaves, so that the pool drifts over a plateau."""
        suspects = np.arange(len(values))
        if distances.min() < least:
            suspects = np.array(np.unravel_index(distances.argmin(), distances.shape))
        return int(suspects[values[suspects].argmax()])
