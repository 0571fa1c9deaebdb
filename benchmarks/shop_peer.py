"""PyJobShop's CP-SAT model of a shop, as the general solver to compare with."""

from itertools import pairwise

from schedcert import ShopInstance


def solve_with_pyjobshop(shop: ShopInstance, seconds: float, workers: int) -> tuple[float, float]:
    """Its makespan and its bound. A stage of several machines is one renewable resource."""
    from pyjobshop import Model

    model = Model()
    stages = [model.add_machine() if count == 1 else model.add_renewable(count) for count in shop.machines]
    for row in shop.times:
        job = model.add_job()
        hands = [model.add_machine()] if shop.routing == "open" else []
        tasks = []
        for stage, machines, length in zip(stages, shop.machines, row, strict=True):
            if length:
                tasks.append(model.add_task(job=job))
                model.add_mode(tasks[-1], [stage, *hands], length, [int(machines > 1), *[0] * len(hands)])
        if shop.routing == "flow":
            for before, after in pairwise(tasks):
                model.add_end_before_start(before, after)
    model.set_objective(weight_makespan=1)
    result = model.solve(time_limit=seconds, num_workers=workers, display=False)
    return result.objective, result.lower_bound
