"""Sets of operations that resources keep apart. Each gets orders and edge finding, as a machine does."""

import numpy as np

from schedcert.instances.constraints.rules import Rules
from schedcert.models.rule_clauses.encoding.formula import Formula
from schedcert.models.rule_clauses.encoding.resources import known_orders
from schedcert.models.rule_clauses.encoding.variables import Variables
from schedcert.numeric.numbers import Int64s

MAX_OPERATIONS = 600
MAX_CLIQUES = 4
MAX_SIZE = 120
# A clique is kept if its work is at least this share of the longest clique's, or of the longest path's.
LEAST_SHARE = 0.6
# And if at least this share of its clashes is in no earlier clique.
LEAST_NEW_SHARE = 0.4
MAX_SEEDS = 60
MAX_LONE_PAIRS = 2000


def _clashes(variables: Variables) -> np.ndarray:
    """By two operations, whether they work by one calendar, and need more of some resource than there is."""
    count = len(variables.choices)
    clashes = np.zeros((count, count), dtype=np.bool_)
    for resource in variables.rules.resources:
        demand = resource.demand.tolist()
        least = np.array([min(demand[choice.number] for choice in choices) for choices in variables.choices])
        clashes |= least[:, None] + least > min(max(resource.capacities), sum(demand) * 2)
    calendars = [variables.calendars_of(operation) for operation in range(count)]
    has_one = np.array([len(each) == 1 for each in calendars])
    first = np.array([each[0] for each in calendars])
    return clashes & (first[:, None] == first) & has_one[:, None] & has_one


def _grown(seed: int, apart: np.ndarray, times: Int64s) -> list[int]:
    """Each time it takes the operation that leaves the most work within reach."""
    clique = [seed]
    candidates = np.flatnonzero(apart[seed])
    while len(candidates) and len(clique) < MAX_SIZE:
        reach = apart[np.ix_(candidates, candidates)] @ times[candidates] + 2 * times[candidates]
        clique.append(int(candidates[reach.argmax()]))
        candidates = candidates[apart[clique[-1], candidates]]
    return sorted(clique)


def cliques_of(rules: Rules) -> list[list[int]]:
    """A few long ones, and then the clashing pairs that they leave out, if there are not too many."""
    if not rules.resources or len(rules.operations) > MAX_OPERATIONS:
        return []
    variables = Variables(Formula(), rules, is_sum=False)
    times = np.array([min(choice.time for choice in choices) for choices in variables.choices])
    has_work = (times[:, None] > 0) & (times > 0) & ~np.eye(len(times), dtype=np.bool_)
    precedes = known_orders(variables)
    ordered = (precedes | precedes.T) & has_work
    clashes = _clashes(variables) & has_work & ~ordered
    apart = clashes | ordered
    seeds = np.argsort(-(clashes @ times) * times.astype(np.float64), kind="stable")
    seeds = seeds[clashes[seeds].any(axis=1)][: min(MAX_SEEDS, 3000 // len(times))]
    found = [_grown(seed, apart, times) for seed in seeds.tolist()]
    found.sort(key=lambda clique: -times[clique].sum())
    uncovered = clashes.copy()
    cliques: list[list[int]] = []
    for clique in found:
        within = np.ix_(clique, clique)
        is_long = times[clique].sum() >= LEAST_SHARE * times[found[0]].sum()
        is_new = uncovered[within].sum() > LEAST_NEW_SHARE * clashes[within].sum()
        if is_long and is_new and len(cliques) < MAX_CLIQUES:
            cliques.append(clique)
            uncovered[within] = False
    pairs: list[list[int]] = np.argwhere(np.triu(uncovered)).tolist()
    return cliques + pairs if len(pairs) <= MAX_LONE_PAIRS else cliques
