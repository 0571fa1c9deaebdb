"""The bound from two machines, and the shops in which one job order is best."""

from fractions import Fraction

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.verify.fields import CertificateError, integer, require, require_objective


def require_one_order(shop: Workshop, objective: str) -> ShopInstance:
    """Set-ups only delay an order. In a plain flow shop, some best schedule has the same order on the first
    two machines, and on the last two; so up to three machines have one order."""
    require_objective(objective, "makespan")
    if not isinstance(shop, ShopInstance):
        raise CertificateError("this kind of certificate is for flow shops")
    plain = shop.routing == "flow" and max(shop.machines) == 1 and not shop.features
    require(
        shop.routing == "permutation" or (plain and shop.stage_count <= 3 and (shop.durations > 0).all()),
        "this kind of certificate holds only where one job order is best",
    )
    return shop


def machine_pair_bound(workshop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """Let only these two machines make jobs wait, from the least head on and until the least tail. No order
    gets longer, and Johnson's rule on the times plus the delay between the two gives the shortest."""
    shop = require_one_order(workshop, objective)
    first = integer(certificate, "first", 0, shop.stage_count - 2)
    second = integer(certificate, "second", first + 1, shop.stage_count - 1)
    times = shop.durations
    delays = times[:, first + 1 : second].sum(axis=1).tolist()
    jobs = list(zip(times[:, first].tolist(), delays, times[:, second].tolist(), strict=True))
    jobs.sort(key=lambda job: (0, job[0] + job[1]) if job[0] < job[2] else (1, -job[1] - job[2]))
    heads = zip(shop.job_data.release.tolist(), times[:, :first].sum(axis=1).tolist(), strict=True)
    first_free, second_free = min(map(sum, heads)), 0
    for on_first, delay, on_second in jobs:
        first_free += on_first
        second_free = max(second_free, first_free + delay) + on_second
    return (second_free + min(times[:, second + 1 :].sum(axis=1).tolist())) * shop.unit
