"""The proofs on the machines' time, in words."""

from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import text

_SHARING = "However the operations are given to the machines"
_SETUPS = (
    "Every job on a machine follows another or comes first, no job is followed twice, and each family of "
    "jobs must be entered from outside. The certificate puts prices on these rules, and even the cheapest "
    "set-ups that they leave take longer."
)
_REFUTATIONS = {
    "load-clash": (
        f"The certificate gives each machine's work a weight. {_SHARING}, the weighted work is more than "
        "the machines would have room for."
    ),
    "knapsack-clash": (
        "The certificate gives each operation a price, which its machine earns. Even if every machine could "
        "pick the operations that pay best and still fit, together they would earn less than all the prices."
    ),
    "setup-clash": _SETUPS,
    "setup-cases": f"{_SETUPS} It does so case by case, by whether one job comes just before another.",
    "rule-clash": (
        "The certificate draws one consequence after another, from the limit, the routes and the machines. "
        "The checker replayed every step, and they end in a contradiction."
    ),
    "no-case": "The checker tried every choice and every order, and none is that good.",
}


def _load_in_words(shop: Workshop, refutation: Certificate) -> str | None:
    """The simple reason, if the weights are all 0 or 1."""
    weights = refutation["weights"]
    # Under a limit on the busiest machine, each has a weight of its own.
    operations = shop.operations if len(weights) == len(shop.operations.pools) else shop.operations_by_machine
    work = text(sum(operations.shortest.tolist()) * shop.unit)
    if not any(weights):
        if refutation["total"]:
            return f"But even on their quickest machines, the operations take {work} in all."
        return "But some operation takes too long for that on every machine that can do it."
    if refutation["total"] or max(weights) > 1:
        return None
    stations = {pool.station for pool, weight in zip(operations.pools, weights, strict=True) if weight}
    if len(stations) > 1:
        return f"But the machines must share at least {work} of work, and have no room for it."
    where = shop.naming.station_words(stations.pop())
    return f"But {where} would have no room for the work that can be done nowhere else."


def capped(shop: Workshop, certificate: Certificate) -> str:
    refutation = certificate["refutation"]
    kind = refutation["kind"]
    simple = _load_in_words(shop, refutation) if kind == "load-clash" else None
    general = _REFUTATIONS.get(kind, f"A certificate of the kind “{kind}” shows that there is none.")
    return f"Suppose that some schedule were better. {simple or general}"
