"""Small random shops, and their optimum by a brute force that shares nothing with the product."""

from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st

from schedcert import ShopInstance

SMALL = st.integers(0, 9)
DECIMAL = st.one_of(SMALL, st.integers(1, 40).map(lambda count: Fraction(count, 4)))
HUGE = st.one_of(SMALL, st.integers(0, 10**18), st.floats(0.001, 100))


@st.composite
def shops(draw, time=DECIMAL, routings=("flow", "open"), most_jobs=5):
    routing = draw(st.sampled_from(routings))
    stages = draw(st.integers(1, 3))
    jobs = draw(st.integers(1, most_jobs if routing == "flow" else 9 // stages if stages > 1 else 5))
    times = draw(st.lists(st.lists(time, min_size=stages, max_size=stages), min_size=jobs, max_size=jobs))
    machines = draw(st.lists(st.sampled_from([1, 1, 2, 2, 3, 7]), min_size=stages, max_size=stages))
    return ShopInstance(times, machines, routing)


def flow_optimum(shop):
    states = {(0,) * shop.job_count}
    for stage, machines in enumerate(shop.machines):
        lengths = {job: row[stage] for job, row in enumerate(shop.times) if row[stage]}
        reached = set()
        for state in states:
            for order in permutations(lengths):
                ready, free = list(state), [0] * machines
                for job in order:
                    free.sort()
                    free[0] = ready[job] = max(free[0], ready[job]) + lengths[job]
                reached.add(tuple(ready))
        states = reached
    return min(map(max, states))
