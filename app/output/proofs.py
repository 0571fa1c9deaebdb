"""Why a result's bound holds, in words. Every figure here comes from a certificate that has been checked."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from schedcert.instances.base import counted
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.shop import ShopInstance
from schedcert.output.text import figure

if TYPE_CHECKING:
    from schedcert.result import Result

MAX_NAMED_JOBS = 12


def _job(shop: ShopInstance, certificate: Certificate) -> str:
    job = int(certificate["job"])
    work = sum(shop.durations[job].tolist()) * shop.unit
    return f"Job {shop.jobs[job]} can be at only one stage at a time, and its times add up to {figure(work)}."


def _stage(shop: ShopInstance, certificate: Certificate) -> str:
    stage, jobs = int(certificate["stage"]), np.asarray(certificate["jobs"]).tolist()
    rows, machines = shop.durations[jobs], min(shop.machines[stage], len(jobs))
    who = counted(len(jobs), "job")
    if len(jobs) <= MAX_NAMED_JOBS and len(jobs) < shop.job_count:
        who += f" ({', '.join(str(shop.jobs[job]) for job in sorted(jobs))})"
    total = load = sum(rows[:, stage].tolist()) * shop.unit
    sharing = f"{counted(machines, 'machine')} can share" if machines > 1 else "falls to one machine"
    sentences = [f"At stage {shop.stages[stage]} the work of {who} is {figure(load)}, which {sharing}."]
    outside = (
        (rows[:, :stage], "Each machine waits for its first job to pass the earlier stages"),
        (rows[:, stage + 1 :], "Each machine's last job has yet to pass the later stages"),
    )
    for times, why in outside if shop.routing == "flow" else ():
        if least := sum(sorted(times.sum(axis=1).tolist())[:machines]) * shop.unit:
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


def _chain(instance: CyclicInstance, certificate: Certificate) -> str:
    runs = np.asarray(certificate["runs"]).tolist()
    first, last = instance.run_name(runs[0]), instance.run_name(runs[-1])
    if len(runs) == 1:
        return (
            f"Wherever the run of {first} starts within its limits, its penalty alone is at least the bound."
        )
    return (
        f"A chain of {len(runs)} runs, each waiting for the one before, leads from {first} to {last}. "
        "Starting the first later makes it less early, but makes the last later. Wherever the chain starts, "
        "one of those two penalties is at least the bound."
    )


def _precedence_prices(instance: CyclicInstance, certificate: Certificate) -> str:
    weighted = (
        " The runs' penalties are weighted, so that their sum is never above the objective."
        if "weights" in certificate
        else ""
    )
    if not len(certificate["earlier"]):
        return (
            "Let each run take its cheapest start, among those that its limits and the precedences leave "
            f"it. No schedule does better for any run, and those penalties add up to the bound.{weighted}"
        )
    return (
        f"The certificate puts a price on {counted(len(certificate['earlier']), 'precedence')} between runs."
        f"{weighted} In a schedule no precedence has negative slack, so taking the priced slack off the "
        "penalties can only lower them. What is left falls apart run by run: each takes its cheapest start "
        "alone, and these least costs add up to the bound."
    )


# By problem and kind: the words, or a function of the instance and the certificate that gives them.
PROOFS: dict[tuple[str, str], str | Callable[[Any, Certificate], str]] = {
    ("shop", "job"): _job,
    ("shop", "stage"): _stage,
    ("shop", "prices"): _prices,
    ("shop", "price-tree"): _price_tree,
    ("cyclic", "chain"): _chain,
    ("cyclic", "precedence-prices"): _precedence_prices,
    ("single", "terms"): (
        "Each of the three criteria is bounded alone. No order has a smaller weighted completion time than "
        "that of rising p/w (Smith's rule). For tardiness the certificate names a set of jobs: one of them "
        "ends no sooner than the set's total time. For earliness it names another: one of those starts at "
        "least the set's total time before the end. Whichever job that is, it pays the least of its set's "
        "penalties or more."
    ),
    ("single", "slopes"): (
        "The certificate puts a straight line under each job's cost, as a function of when the job ends: a "
        "penalty is at least any share of itself, and a maximum is at least any weighted mean. One sort "
        "(Smith's rule) gives the least sum of those lines over all orders, and that is the bound."
    ),
    ("single", "paths"): (
        "Suppose that some order cost less than the bound. Every order is a path through time, from one "
        "job's end to the next. The certificate puts a price on each job, which an order pays once and gets "
        "back, and removes each step through which even the cheapest path costs too much. Where paths "
        "remain, it splits into cases. Every case ends with no path left, so there is no such order."
    ),
    ("single", "time-prices"): (
        "Spread each job's cost over the moments of its run, and let the job also pay the certificate's "
        "price for each of those moments. The machine is never idle, so in any order the jobs together pay "
        "for all of its time, once. Each job pays at least what it would at its cheapest moment. The sum of "
        "these least payments, less the price of all the time, is the bound."
    ),
    ("single", "on-time"): (
        "Jobs that are on time stay so when they run first, by due date. So the checker takes the jobs in "
        "that order, each either on time or late, and drops a choice once its cost reaches the bound, "
        "counting the least that the remaining jobs must add at the certificate's prices on time. "
        "No choice is left at the end."
    ),
}


def proof_in_words(result: "Result") -> str:
    """Why no schedule is below `checked_bound`."""
    kind = str(result.certificate.get("kind"))
    if kind == "zero":
        return "No objective is ever negative."
    words = PROOFS.get((result.instance.problem, kind))
    if words is None:
        return (
            f"The bound follows from a certificate of the kind “{kind}”, which a JSON result holds in full."
        )
    return words if isinstance(words, str) else words(result.instance, result.certificate)
