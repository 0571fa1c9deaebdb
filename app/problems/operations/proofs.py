"""The certificates of `verify/operations` in words."""

from collections.abc import Iterable

from schedcert.instances.base import counted
from schedcert.instances.bound import Certificate
from schedcert.instances.workshop import Workshop
from schedcert.output.text import figure
from schedcert.solving.methods import Proofs

MAX_NAMED_STATIONS = 6


def _where(shop: Workshop, pools: Iterable[int]) -> str:
    """'machine Saw', or '2 machines of stage 3'."""
    used = [shop.operations.pools[pool] for pool in pools]
    stations = sorted({pool.station for pool in used})
    count = sum(pool.capacity for pool in used)
    stages = getattr(shop, "stages", None)
    labels = stages or getattr(shop, "machines", None)
    if labels is None:
        return "the machine"
    if len(stations) > MAX_NAMED_STATIONS:
        return counted(count, "machine")
    plural = "s" if len(stations) > 1 else ""
    names = ", ".join(str(labels[station]) for station in stations)
    if stages:
        return f"{counted(count, 'machine')} of stage{plural} {names}"
    return f"machine{plural} {names}"


def _with_setups(shop: Workshop) -> str:
    return " Work includes the set-ups that no order can avoid." if shop.operations.has_setups else ""


def _workload(shop: Workshop, certificate: Certificate) -> str:
    windows = certificate["windows"]
    if not windows:
        return "Even with the shop to itself, no job ends sooner than its release date and its work allow."
    where = _where(shop, (window["pool"] for window in windows))
    opens = {window["from"] for window in windows}
    since = f" from time {figure(max(0, *opens) * shop.unit)}" if len(opens) == 1 else ""
    notes = ""
    if len({window["weight"] for window in windows}) > 1:
        notes += " Each machine's time has a weight, and each operation goes where it weighs least."
    notes += _with_setups(shop)
    if "lot" in certificate:
        notes += f" Work and time count only in whole lots of {figure(certificate['lot'] * shop.unit)}."
    if "scale" in certificate:
        return (
            f"A job that is on time needs some work done on {where} within one window of time. The window "
            f"cannot hold that of all jobs, and no cheaper set of late jobs frees enough of it.{notes}"
        )
    return (
        "Suppose that some schedule were better. Given what each job must do before and after, some of its "
        f"work on {where} would fall into a window that runs{since} until near the end. Together that is "
        f"more work than the window holds.{notes}"
    )


def _queue(shop: Workshop, certificate: Certificate) -> str:
    return (
        f"The jobs must queue for {_where(shop, certificate['pools'])}. Suppose that they wait nowhere else, "
        "that work may be interrupted, and that each job's cost rises along a straight line that lies below "
        "its true cost. It is then best to serve first the job whose cost rises fastest for its work, and "
        f"even that costs this much.{_with_setups(shop)}"
    )


def _prices(shop: Workshop, certificate: Certificate) -> str:
    rule = (
        "The certificate puts a price on each machine at each moment. In a schedule the jobs use no more "
        "machine time than there is, so together they pay no more than all of it is "
        f"worth.{_with_setups(shop)}"
    )
    if "horizon" in certificate:
        return (
            f"Suppose that some schedule were better. {rule} But even if each job takes its cheapest way "
            "that ends in time, they pay more than that. So there is no such schedule."
        )
    return (
        f"{rule} Let each job take the way on which its cost and its payments add up to the least. Those "
        "sums, less the worth of all machine time, come to the bound."
    )


def _machine_walks(shop: Workshop, certificate: Certificate) -> str:
    rounded = ""
    if certificate["grid"] > 1:
        rounded = f" Times are rounded down to multiples of {figure(certificate['grid'] * shop.unit)}."
    if "horizon" in certificate:
        return (
            "Suppose that some schedule were better. The certificate puts a price on each job, which a "
            "machine earns by ending the job in time. In that schedule the machines would earn all the "
            "prices. But even if each machine takes the sequence that earns it most, set-ups included, and "
            "may share jobs with the others, they earn less. So there is no such "
            f"schedule.{rounded}"
        )
    return (
        "The certificate puts a price on each job. A machine that does the job earns that price, less what "
        "the job's end costs. Let each machine take the sequence that earns it most, set-ups included, and "
        "share jobs with the others if it likes. What they still fall short of all the prices is a cost "
        f"that no schedule avoids.{rounded}"
    )


def _price_cases(shop: Workshop, certificate: Certificate) -> str:
    words = _prices(shop, {})
    if certificate.get("batches"):
        where = _where(shop, (batch["pool"] for batch in certificate["batches"]))
        words += (
            f" On {where} the jobs also pay for shares of the set-ups: within any one period, a machine "
            "needs a set-up for each family of jobs that it works on, but the first."
        )
    cases = sum(isinstance(step, str) for step in certificate["cases"])
    if cases == 1:
        return words
    return (
        f"The schedules are split into {cases} cases, by whether some operations start early or late. Each "
        f"case has prices of its own, and the bound is that of the weakest. {words}"
    )


def _clauses(shop: Workshop, certificate: Certificate) -> str:
    return (
        f"Suppose that some schedule had a value of {figure(certificate['refuted'] * shop.unit)} or less. "
        "The certificate draws one consequence after another, each of three kinds: an operation waits for "
        "one before it; a set of operations needs its machine for the sum of their times; or a case has been "
        "ruled out earlier. The checker replayed every step, and they end in a contradiction."
    )


_SUM_CLAUSES = (
    "Suppose that some schedule were better. The certificate draws one consequence after another, each of "
    "four kinds: an operation waits for one before it; a set of operations needs its machine for the sum of "
    "their times; what some jobs already cost limits how late another may end; or a case has been ruled out "
    "earlier. The checker replayed every step, and they end in a contradiction."
)


def _clause_parts(shop: Workshop, certificate: Certificate) -> str:
    parts = certificate["parts"]
    cases = len(parts) - len({part["parent"] for part in parts} - {None})
    split = f" They split the schedules into {cases} cases, which leave none out." if cases > 1 else ""
    return (
        "Suppose that some schedule were better. The certificate draws one consequence after another, in "
        f"{counted(len(parts), 'part')}. Each part is a file in the proof's folder, and may go on from what "
        f"an earlier one has shown.{split} The checker replayed every step, and every case ends in a "
        "contradiction."
    )


PROOFS: Proofs = {
    "machine-prices": _prices,
    "machine-walks": _machine_walks,
    "price-cases": _price_cases,
    "clauses": _clauses,
    "sum-clauses": _SUM_CLAUSES,
    "clause-parts": _clause_parts,
    "workload": _workload,
    "queue": _queue,
    "every-order": "The checker tried every order of the operations on every machine, and none is better.",
}
