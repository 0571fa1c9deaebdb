"""The exact steps of the price tree: round the prices, strike out starts, and choose where to split."""

from schedcert.models.shop.price_kernels import BARRED, Case, Market
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s, Ints

TOP_PRICE = 255
NO_WAY = 2**50


@kernel
def round_prices(market: Market, prices: Ints, paid: Int64s) -> int:
    """The mean prices as bytes, and their running sums. Returns what all machine time is worth."""
    top, supply = 1e-30, 0
    for stage in range(len(prices)):
        for cell in range(market.cells):
            top = max(top, market.total[stage * market.stride + cell])
    for stage in range(len(prices)):
        for cell in range(market.cells):
            prices[stage, cell] = int(market.total[stage * market.stride + cell] / top * TOP_PRICE + 0.5)
            paid[stage, cell + 1] = paid[stage, cell] + prices[stage, cell]
        supply += market.machines[stage] * paid[stage, market.cells]
    return supply


@kernel
def strike(done: Int64s, case: Case, paid: Int64s, supply: int, reach: Int64s, rest: Int64s) -> int:
    """Supply less demand. Unless that is negative, bar each delay that costs its job more than it extra."""
    stages, barred, windows, slack = len(paid), case.barred, case.windows, supply
    for job in range(len(done)):
        for stage in range(stages):
            row, start, end, least = (
                (job * stages + stage) * case.width,
                done[job, stage],
                done[job, stage + 1],
                NO_WAY,
            )
            for delay in range(windows[job, 0], windows[job, 1] + 1):
                if not barred[row + delay]:
                    least = min(
                        least,
                        reach[job, stage, delay] + paid[stage, end + delay] - paid[stage, start + delay],
                    )
                reach[job, stage + 1, delay] = least
        slack -= reach[job, stages, windows[job, 1]]
        if slack < 0:
            return slack
    for job in range(len(done)):
        first, last = windows[job, 0], windows[job, 1]
        most = reach[job, stages, last] + slack
        windows[job, 0], windows[job, 1] = last, first
        for delay in range(first, last + 1):
            rest[delay] = 0
        for stage in range(stages - 1, -1, -1):
            row, start, end, least = (
                (job * stages + stage) * case.width,
                done[job, stage],
                done[job, stage + 1],
                NO_WAY,
            )
            for delay in range(last, first - 1, -1):
                onward = rest[delay] + paid[stage, end + delay] - paid[stage, start + delay]
                if barred[row + delay] or reach[job, stage, delay] + onward > most:
                    barred[row + delay] = BARRED
                else:
                    least = min(least, onward)
                    windows[job, 0], windows[job, 1] = (
                        min(windows[job, 0], delay),
                        max(windows[job, 1], delay),
                    )
                rest[delay] = least
    return slack


@kernel
def choose_split(done: Int64s, case: Case, paid: Int64s) -> tuple[int, int, int]:
    """The job, stage and delay that best part an operation's purchases, long and dear operations first.

    The job is -1 if every operation has one delay left.
    """
    stages, best, split = len(paid), -1.0, (-1, 0, 0)
    for job in range(len(done)):
        for stage in range(stages):
            row, start, end = (job * stages + stage) * case.width, done[job, stage], done[job, stage + 1]
            total = moment = spent = 0.0
            last = -1
            for delay in range(case.windows[job, 0], case.windows[job, 1] + 1):
                if end > start and not case.barred[row + delay]:
                    weight, last = case.bought[row + delay] + 1e-3, delay
                    total, moment = total + weight, moment + weight * delay
                    spent += weight * (paid[stage, end + delay] - paid[stage, start + delay])
            importance = (spent / total + 1e-3) ** 1.5 * (end - start) ** 0.5
            early = early_moment = 0.0
            for delay in range(case.windows[job, 0], last):
                if not case.barred[row + delay]:
                    weight = case.bought[row + delay] + 1e-3
                    early, early_moment = early + weight, early_moment + weight * delay
                    distance = (moment - early_moment) / (total - early) - early_moment / early
                    score = (early * (total - early)) ** 0.5 / total * distance * importance
                    if score > best:
                        best, split = score, (job, stage, delay)
    return split
