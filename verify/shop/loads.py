"""Bounds from the work of one job, or of one stage."""

from fractions import Fraction

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.verify.fields import integer, integers, require, require_objective
from schedcert.verify.rounding import divided_up


def require_makespan(objective: str) -> None:
    """These bounds see each job's least times, and no release dates, set-ups or common order. A schedule that
    keeps those rules is still one without them, once its operations are cut short to the least times."""
    require_objective(objective, "makespan")


def job_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """The job-based bound: a job is at one stage at a time, so the makespan is at least its total time."""
    require_makespan(objective)
    job = integer(certificate, "job", 0, shop.job_count - 1)
    return sum(shop.durations[job].tolist()) * shop.unit


def stage_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    """The stage-based bound (Santos, Hunsucker and Deal).

    Each of m machines waits for its first job, works, and is followed by the tail of its last job. Summed
    over the machines, that is at least the m smallest heads, the load and the m smallest tails. Some
    optimal schedule of the stage alone uses every machine, since m is no more than the number of jobs.
    """
    require_makespan(objective)
    stage = integer(certificate, "stage", 0, shop.stage_count - 1)
    jobs = integers(certificate, "jobs", 0, shop.job_count - 1)
    require(0 < len(jobs) == len(set(jobs.tolist())), "the jobs must be distinct, and at least one")
    rows = shop.durations[jobs]
    require((rows[:, stage] > 0).all(), "one of the jobs skips the stage")
    machines = min(shop.machines[stage], len(jobs))
    total = sum(rows[:, stage].tolist())
    if shop.routing != "open":
        heads = sorted(rows[:, :stage].sum(axis=1).tolist())
        tails = sorted(rows[:, stage + 1 :].sum(axis=1).tolist())
        total += sum(heads[:machines]) + sum(tails[:machines])
    # An optimal makespan is a sum of times, and so a whole number of units.
    return divided_up(total, machines) * shop.unit
