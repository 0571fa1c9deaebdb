"""The exact steps of the price tree: round the prices, strike out delays, and choose where to split."""

from schedcert.models.prices.tables import BARRED
from schedcert.models.shop.tree_pricing import Case, StagePrices
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s, Ints

TOP_PRICE = 255
NO_PATH = 2**50


@kernel
def round_prices(tables: StagePrices, prices: Ints, paid: Int64s) -> int:
    """Write the mean prices as bytes, and their running sums. Returns what all machine time is worth."""
    highest = 1e-30
    for stage in range(len(prices)):
        for cell in range(tables.cells):
            highest = max(highest, tables.total[stage * tables.stride + cell])
    supply = 0
    for stage in range(len(prices)):
        for cell in range(tables.cells):
            prices[stage, cell] = int(tables.total[stage * tables.stride + cell] / highest * TOP_PRICE + 0.5)
            paid[stage, cell + 1] = paid[stage, cell] + prices[stage, cell]
        supply += tables.machines[stage] * paid[stage, tables.cells]
    return supply


@kernel
def strike_delays(
    work_before: Int64s, case: Case, paid: Int64s, supply: int, cost_before: Int64s, cost_after: Int64s
) -> int:
    """Returns the slack: the supply less the demand.

    Unless that is negative, each delay is barred that would cost its job more than the slack extra. This is
    fixing by reduced costs. `cost_before` and `cost_after` are room for the cheapest part-paths.
    """
    stages = len(paid)
    windows = case.windows
    slack = supply
    for job in range(len(work_before)):
        for stage in range(stages):
            row = (job * stages + stage) * case.width
            start = work_before[job, stage]
            end = work_before[job, stage + 1]
            least = NO_PATH
            for delay in range(windows[job, 0], windows[job, 1] + 1):
                if not case.barred[row + delay]:
                    payment = paid[stage, end + delay] - paid[stage, start + delay]
                    least = min(least, cost_before[job, stage, delay] + payment)
                cost_before[job, stage + 1, delay] = least
        slack -= cost_before[job, stages, windows[job, 1]]
        if slack < 0:
            return slack
    for job in range(len(work_before)):
        first = windows[job, 0]
        last = windows[job, 1]
        most = cost_before[job, stages, last] + slack
        # The window is turned inside out, and grows back around the delays that are kept.
        windows[job, 0] = last
        windows[job, 1] = first
        for delay in range(first, last + 1):
            cost_after[delay] = 0
        for stage in range(stages - 1, -1, -1):
            row = (job * stages + stage) * case.width
            start = work_before[job, stage]
            end = work_before[job, stage + 1]
            least = NO_PATH
            for delay in range(last, first - 1, -1):
                onward = cost_after[delay] + paid[stage, end + delay] - paid[stage, start + delay]
                if case.barred[row + delay] or cost_before[job, stage, delay] + onward > most:
                    case.barred[row + delay] = BARRED
                else:
                    least = min(least, onward)
                    windows[job, 0] = min(windows[job, 0], delay)
                    windows[job, 1] = max(windows[job, 1], delay)
                cost_after[delay] = least
    return slack


@kernel
def choose_split(work_before: Int64s, case: Case, paid: Int64s) -> tuple[int, int, int]:
    """The job, stage and delay that best part the delays chosen for an operation, long and dear ones first.

    The job is -1 if every operation has one delay left.
    """
    stages = len(paid)
    best_score = -1.0
    split = (-1, 0, 0)
    for job in range(len(work_before)):
        for stage in range(stages):
            row = (job * stages + stage) * case.width
            start = work_before[job, stage]
            end = work_before[job, stage + 1]
            total = delay_sum = payment_sum = 0.0
            last = -1
            for delay in range(case.windows[job, 0], case.windows[job, 1] + 1):
                if end > start and not case.barred[row + delay]:
                    weight = case.chosen[row + delay] + 1e-3
                    last = delay
                    total += weight
                    delay_sum += weight * delay
                    payment_sum += weight * (paid[stage, end + delay] - paid[stage, start + delay])
            importance = (payment_sum / total + 1e-3) ** 1.5 * (end - start) ** 0.5
            early = early_delay_sum = 0.0
            for delay in range(case.windows[job, 0], last):
                if not case.barred[row + delay]:
                    weight = case.chosen[row + delay] + 1e-3
                    early += weight
                    early_delay_sum += weight * delay
                    late = total - early
                    distance = (delay_sum - early_delay_sum) / late - early_delay_sum / early
                    score = (early * late) ** 0.5 / total * distance * importance
                    if score > best_score:
                        best_score = score
                        split = (job, stage, delay)
    return split
