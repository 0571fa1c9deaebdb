"""PyJobShop's CP-SAT model of a shop, as the general solver to compare with."""

from itertools import pairwise, permutations

from schedcert.instances.workshop import Workshop

WEIGHTS = {
    "makespan": "weight_makespan",
    "weighted-completion": "weight_total_flow_time",
    "weighted-tardiness": "weight_total_tardiness",
    "late-jobs": "weight_tardy_jobs",
    "max-tardiness": "weight_max_tardiness",
}


def solve_with_pyjobshop(shop: Workshop, objective: str, seconds: float, workers: int) -> tuple[float, float]:
    """Its value and its bound. A pool of several machines is one renewable resource.

    It has no set-up before a machine's first job.
    """
    from pyjobshop import Model

    operations = shop.operations
    goal = shop.goal(objective)
    model = Model()
    sizes = operations.capacity.tolist()
    pools = [model.add_machine() if size == 1 else model.add_renewable(size) for size in sizes]
    visits: list[list[tuple[int, object]]] = [[] for _ in pools]
    for number in range(shop.job_count):
        due = int(shop.job_data.due[number]) if shop.job_data.has_due[number] else None
        job = model.add_job(
            weight=int(goal.weights[number]), release_date=int(operations.release[number]), due_date=due
        )
        hands = [model.add_machine()] if operations.routing == "open" else []
        tasks = []
        for operation in range(*operations.first[number : number + 2]):
            tasks.append(model.add_task(job=job))
            for choice in range(*operations.first_choice[operation : operation + 2]):
                at = int(operations.pool[choice])
                time = int(operations.time[choice])
                model.add_mode(tasks[-1], [pools[at], *hands], time, [int(sizes[at] > 1), *[0] * len(hands)])
                visits[at].append((number, tasks[-1]))
        for before, after in pairwise(tasks if operations.routing != "open" else []):
            model.add_end_before_start(before, after)
    for pool, machine, tasks in zip(operations.pools, pools, visits, strict=True):
        for (one, before), (other, after) in permutations(tasks if pool.setups is not None else [], 2):
            model.add_setup_time(machine, before, after, pool.setup(one, other))
    for before, after in pairwise(pools if operations.routing == "permutation" else []):
        model.add_same_sequence(before, after)
    model.set_objective(**{WEIGHTS[objective]: 1})
    result = model.solve(time_limit=seconds, num_workers=workers, display=False)
    value = result.objective
    bound = result.lower_bound
    if objective == "weighted-completion":
        # Its flow times count from the release dates.
        released = int((goal.weights * operations.release).sum())
        value += released
        bound += released
    return value * float(goal.unit), bound * float(goal.unit)
