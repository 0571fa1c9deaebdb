"""The bound from two machines, and the shops in which one job order is best."""

from fractions import Fraction

from schedcert.instances.bound import Certificate
from schedcert.instances.features import DUE_DATES, WEIGHTS, Support
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.verify.fields import CertificateError, integer, require, require_objective

# Every job visits every stage in order, each stage has one machine, and there is no other rule.
_PLAIN_FLOW = Support({DUE_DATES, WEIGHTS})


def require_one_order(shop: Workshop, objective: str) -> ShopInstance:
    """Set-ups only delay an order. In a plain flow shop, some best schedule has the same order on the first
    two machines, and on the last two; so up to three machines have one order."""
    require_objective(objective, "makespan")
    if not isinstance(shop, ShopInstance):
        raise CertificateError("this kind of certificate is for flow shops")
    is_short_flow = _PLAIN_FLOW.supports(shop) and shop.stage_count <= 3
    require(
        shop.routing == "permutation" or is_short_flow,
        "this kind of certificate holds only where one job order is best",
    )
    return shop


def machine_pair_bound(workshop: Workshop, objective: str, certificate: Certificate) -> Fraction:
    """The two-machine bound (Lageweg, Lenstra and Rinnooy Kan).

    Let only these two machines make jobs wait, from the least head on and until the least tail. No order gets
    longer, and Johnson's rule, with the lag between the machines added to both times, gives the shortest.
    """
    shop = require_one_order(workshop, objective)
    first = integer(certificate, "first", 0, shop.stage_count - 2)
    second = integer(certificate, "second", first + 1, shop.stage_count - 1)
    times = shop.durations
    on_first = times[:, first].tolist()
    lags = times[:, first + 1 : second].sum(axis=1).tolist()
    on_second = times[:, second].tolist()

    def johnson_rank(job: int) -> tuple[int, int]:
        if on_first[job] < on_second[job]:
            return 0, on_first[job] + lags[job]
        return 1, -(on_second[job] + lags[job])

    work_before = times[:, :first].sum(axis=1).tolist()
    releases = shop.job_data.release.tolist()
    first_free = min(release + work for release, work in zip(releases, work_before, strict=True))
    second_free = 0
    for job in sorted(range(shop.job_count), key=johnson_rank):
        first_free += on_first[job]
        second_free = max(second_free, first_free + lags[job]) + on_second[job]
    least_tail = min(times[:, second + 1 :].sum(axis=1).tolist())
    return (second_free + least_tail) * shop.unit
