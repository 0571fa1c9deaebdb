"""A shop's certificates in words."""

from fractions import Fraction

import numpy as np

from schedcert.instances.base import counted
from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.output.text import figure
from schedcert.problems.operations.proofs import PROOFS as ANY_SHOP
from schedcert.problems.permutation.proofs import PROOFS as ONE_ORDER
from schedcert.solving.methods import Proofs

MAX_NAMED_JOBS = 12


def _job(shop: ShopInstance, certificate: Certificate) -> str:
    job = int(certificate["job"])
    work = sum(shop.durations[job].tolist()) * shop.unit
    return f"Job {shop.jobs[job]} can be at only one stage at a time, and its times add up to {figure(work)}."


def _stage(shop: ShopInstance, certificate: Certificate) -> str:
    stage = int(certificate["stage"])
    jobs = np.asarray(certificate["jobs"]).tolist()
    rows = shop.durations[jobs]
    machines = min(shop.machines[stage], len(jobs))
    who = counted(len(jobs), "job")
    if len(jobs) <= MAX_NAMED_JOBS and len(jobs) < shop.job_count:
        who += f" ({', '.join(str(shop.jobs[job]) for job in sorted(jobs))})"
    load = sum(rows[:, stage].tolist()) * shop.unit
    sharing = f"{counted(machines, 'machine')} can share" if machines > 1 else "falls to one machine"
    sentences = [f"At stage {shop.stages[stage]} the work of {who} is {figure(load)}, which {sharing}."]
    outside = (
        (rows[:, :stage], "Each machine waits for its first job to pass the earlier stages"),
        (rows[:, stage + 1 :], "Each machine's last job has yet to pass the later stages"),
    )
    total = load
    for times, why in outside:
        least = sum(sorted(times.sum(axis=1).tolist())[:machines]) * shop.unit
        # In an open shop no stage need come before or after this one.
        if least and shop.routing != "open":
            sentences.append(f"{why}: at least {figure(least)} in all.")
            total += least
    share = total / machines
    if machines > 1:
        sentences.append(f"Some machine has at least an even share of the {figure(total)}: {figure(share)}.")
    elif total != load:
        sentences.append(f"Together that is {figure(total)}.")
    if (share / shop.unit).denominator > 1:
        sentences.append(f"That rounds up, as the best makespan is a multiple of {figure(shop.unit)}.")
    return " ".join(sentences)


def _priced_time(shop: ShopInstance, certificate: Certificate) -> str:
    cell: Fraction = int(certificate["grid"]) * shop.unit
    rounded = f" Times are rounded down to multiples of {figure(cell)}, which rules out no schedule."
    return (
        f"Suppose that some schedule ended before {figure((int(certificate['horizon']) + 1) * cell)}. "
        "The certificate puts a price on each stage's machines at each moment until then. In a schedule the "
        "jobs use no more machine time than there is, so together they pay no more than all of it is worth."
    ) + (rounded if cell != shop.unit else "")


def _prices(shop: ShopInstance, certificate: Certificate) -> str:
    return (
        f"{_priced_time(shop, certificate)} But even if each job takes its cheapest way through the shop, "
        "they pay more than that. So there is no such schedule."
    )


def _price_tree(shop: ShopInstance, certificate: Certificate) -> str:
    return (
        f"{_priced_time(shop, certificate)} The proof strikes out each start that would make them pay more, "
        "and splits the rest into cases by when an operation starts, each case with prices of its own. In "
        "every case the jobs' cheapest ways through the shop cost too much. So there is no such schedule."
    )


PROOFS: Proofs = {
    "job": _job,
    "stage": _stage,
    "prices": _prices,
    "price-tree": _price_tree,
    **ANY_SHOP,
    **ONE_ORDER,
}
