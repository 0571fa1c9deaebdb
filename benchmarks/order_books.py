"""Generated order books: jobs with routes through work centres, release and due dates, and family set-ups."""

from typing import Any

import numpy as np

import schedcert

CENTRES = 8
FAMILIES = 6
# The share of the centres that have two machines, and of the jobs that are there from the start.
TWO_MACHINES_SHARE = 0.25
RELEASED_SHARE = 0.5


def order_book(jobs: int, seed: int, centres_with_setups: int = 3) -> Any:
    """Its due dates are spread over less time than the busiest centre needs, so some jobs must be late."""
    random = np.random.default_rng(seed)
    machine_counts = 1 + (random.random(CENTRES) < TWO_MACHINES_SHARE)
    machines = [[f"C{centre}M{at}" for at in range(count)] for centre, count in enumerate(machine_counts)]
    routes = []
    work = np.zeros(jobs)
    loads = np.zeros(CENTRES)
    for job in range(jobs):
        route = []
        for centre in np.sort(random.choice(CENTRES, random.integers(3, 7), replace=False)):
            time = random.integers(20, 141) * machine_counts[centre]
            route.append({name: int(time * random.uniform(0.9, 1.1)) for name in machines[centre]})
            work[job] += time
            loads[centre] += time / machine_counts[centre]
        routes.append(route)
    span = loads.max()
    release = random.uniform(0, 0.25 * span, jobs) * (random.random(jobs) > RELEASED_SHARE)
    due = release + work + random.uniform(0, 0.65 * span, jobs)
    family = random.integers(FAMILIES, size=jobs)
    setups = {}
    for centre in range(0, 2 * centres_with_setups, 2):
        between_families = random.integers(10, 41, (FAMILIES, FAMILIES)) * (1 - np.eye(FAMILIES, dtype=int))
        setups |= dict.fromkeys(machines[centre], between_families[np.ix_(family, family)])
    return schedcert.JobShopInstance(
        routes,
        release=release.astype(int),
        due=due.astype(int),
        weights=random.choice([1, 1, 2, 5], jobs),
        setups=setups,
    )
