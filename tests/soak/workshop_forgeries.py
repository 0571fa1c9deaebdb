"""Made-up certificates for any shop. Where a kind states its bound, it is the optimum or one step more."""

import base64
import zlib
from collections import Counter
from fractions import Fraction


def _some(draw, count, least, most):
    return [draw.choice([0, draw.randint(least, most)]) for _ in range(count)]


def _holds(shop, value, draw):
    operations = shop.operations
    pools, horizon = len(operations.pools), max(1, operations.horizon)
    near = max(2, int(max(operations.time, default=1)))
    trails = draw.choice([{}, {"trails": _some(draw, len(operations), -min(near, 99) // 3, min(near, 99))}])
    windows = [
        {"pool": pool, "weight": draw.randint(1, 3), "from": opens, "margin": margin}
        for pool in draw.sample(range(pools), draw.randint(1, pools))
        for opens, margin in [_some(draw, 2, -2 * near, near)]
    ]
    lot = draw.choice([1, 1, draw.randint(1, near)])
    yield {
        "kind": "workload",
        "horizon": value,
        "scale": draw.randint(1, 4),
        "windows": windows,
        "lot": lot,
        **trails,
    }
    shares = [draw.choice([3, 3, draw.randint(0, 3)]) for _ in range(shop.job_count)]
    yield {
        "kind": "queue",
        "pools": draw.sample(range(pools), draw.randint(0, pools)),
        "scale": 3,
        "shares": shares,
    }
    grid = draw.choice([1, 1, 2, 3]) * (horizon // 100 + 1)
    cells = draw.randint(1, horizon // grid + 1)
    prices = []
    for _ in range(pools):
        low, high = sorted(_some(draw, 2, 0, cells))
        stretch = [3 * (low <= cell <= high) for cell in range(cells)]
        prices += draw.choice([stretch, stretch, [0] * cells, list(range(cells, 0, -1))])
    scale = str(Fraction(draw.randint(1, 30), draw.choice([1, 1, 7])))
    header = {"grid": grid, "cells": cells, "horizon": max(0, value - draw.randint(0, 1)), "scale": scale}
    yield {"kind": "machine-prices", **header, "prices": prices, **trails}


def random_machine_walks(shop, value, draw):
    """Prices near the jobs' times or their costs are the ones that prove most."""
    operations = shop.operations
    horizon = max(1, operations.horizon)
    grid = draw.choice([1, 1, 2, 3, 7]) * (horizon // 100 + 1)
    cells = draw.choice([horizon // grid + 1, draw.randint(1, horizon // grid + 1)])
    by_time = [int(time) * 100 // horizon + draw.randint(0, 9) for time in operations.shortest]
    prices = draw.choice([by_time, by_time, [20] * len(operations), _some(draw, len(operations), 0, 10**9)])
    scale = str(Fraction(draw.randint(1, 6), draw.choice([1, 3, horizon // 100 + 1])))
    header = {"grid": grid, "cells": cells, "horizon": max(0, value - draw.randint(0, 2)), "scale": scale}
    return {"kind": "machine-walks", **header, "prices": prices}


def packed_prices(prices):
    return base64.b64encode(b"".join(price.to_bytes(2, "little") for price in prices)).decode()


def _batch(pool, choices, periods, draw):
    families = draw.sample([0, 1, *(draw.randint(0, 2) for _ in range(choices - 2))], choices)
    shares = [[0] * periods for _ in families]
    for family in set(families):
        members = [at for at, each in enumerate(families) if each == family]
        for period in range(periods):
            payers = draw.sample(members, draw.randint(1, len(members)))
            for at in payers:
                shares[at][period] = 10_000 // len(payers)
    return {"pool": pool, "families": families, "shares": [share for row in shares for share in row]}


def random_price_cases(shop, draw):
    """Prices fall with time, as good ones do."""
    operations = shop.operations
    horizon = max(1, operations.horizon)
    grid = draw.choice([1, 1, 2, 3]) * (horizon // 100 + 1)
    block = draw.choice([1, 1, 2, 3])
    blocks = draw.randint(1, horizon // (grid * block * draw.randint(1, 3)) + 1)
    cells = blocks * block

    def cases(windows, depth):
        operation = draw.randrange(max(1, len(operations)))
        least, most = windows.get(operation, (0, cells))
        if depth and least < most:
            delay = draw.randrange(least, most)
            early = cases(windows | {operation: (least, delay)}, depth - 1)
            late = cases(windows | {operation: (delay + 1, most)}, depth - 1)
            return [{"operation": operation, "delay": delay}, *early, *late]
        slopes = _some(draw, len(operations.pools), 1, 30)
        falling = [slope * (blocks - at) + draw.randint(0, 9) for slope in slopes for at in range(blocks)]
        return [packed_prices(falling)]

    period = draw.randint(1, cells)
    visitors = Counter(operations.pool.tolist())
    batches = [
        _batch(number, visitors[number], -(-cells // period), draw)
        for number, pool in enumerate(operations.pools)
        if pool.setups is not None and visitors[number] > 1
    ]
    header = {"grid": grid, "cells": cells, "block": block, "scale": draw.choice([10, 30, "700/3"])}
    trails = draw.choice([{}, {}, {"trails": _some(draw, len(operations), -1, 3)}])
    header["joined"] = draw.randint(0, 1)
    tolls = {"period": period, "batches": batches}
    return {"kind": "price-cases", **header, **trails, **tolls, "cases": cases({}, draw.randint(0, 2))}


def _positions(shop, draw):
    """The flow is a sum of paths, each from some position's end back to a release date or the first job."""
    jobs, machines, scale = shop.job_count, len(shop.operations.pools), draw.randint(1, 4)
    spans, ends = draw.randint(0, machines), draw.choice([[scale] * jobs, [0] * (jobs - 1) + [scale]])
    along = [0] * (jobs * max(1, spans) * machines)
    for position in (at for at, count in enumerate(ends) for _ in range(count)):
        machine = machines - 1
        while min(position, machine) >= 0:
            if draw.random() < 0.25:
                machine -= 1
                continue
            span = draw.randint(0, min(machine, max(0, spans - 1)))
            along[(position * max(1, spans) + span) * machines + machine] += 1
            position, machine = position - 1, machine - span
    prices = {"prices": _some(draw, jobs, -9, 40), "shift": draw.choice([0, 0, 1, 70])}
    return {"kind": "positions", "scale": scale, "spans": spans, "ends": ends, "along": along, **prices}


def _walks(shop, draw):
    operations = shop.operations
    tick = max(1, int(min(operations.time, default=1)) // draw.choice([1, 2, 9]))
    ticks = min(200, draw.choice([operations.horizon // tick + 1, draw.randint(1, 30)]))
    prices = _some(draw, shop.job_count, -3, 60)
    return {"kind": "walks", "scale": draw.randint(1, 2), "tick": tick, "ticks": ticks, "prices": prices}


def random_guides(shop, draw):
    return [_positions(shop, draw), _walks(shop, draw)]


def encoded(numbers):
    proof = bytearray()
    for number in numbers:
        while number > 127:
            proof.append(number & 127 | 128)
            number >>= 7
        proof.append(number)
    return base64.b64encode(zlib.compress(proof)).decode()


def random_clauses(shop, value, draw, is_sum=False):
    """The windows, arcs and costs, over and over. Windows name random sets. Groups have up to 7 members."""
    operations = shop.operations
    capacities, seen, ways = operations.capacity.tolist(), [0] * len(operations.pools), 0
    for pool in operations.pool.tolist():
        seen[pool] += 1
        ways += min(seen[pool], capacities[pool])
    members = ways * (2 if operations.routing == "open" else 1)
    pairs = sum(count * (count - 1) // 2 for count in seen)
    costs = operations.job_count if is_sum else 0
    numbers = [0]
    for step in list(range(1, 1 + 2 * members + 2 * pairs + 2 * (len(operations) + ways) + costs)) * 6:
        numbers += [step, draw.choice([127, draw.randrange(128)])] if step <= 2 * members else [step]
    grid = draw.choice([1, 1, 2]) + operations.horizon // 2**30
    return {
        "kind": "sum-clauses" if is_sum else "clauses",
        "refuted": value,
        "grid": grid,
        "steps": encoded([*numbers, 0]),
    }


def workshop_forgeries(shop, objective, optimum, draw):
    value = int(optimum / shop.goal(objective).unit)
    yield from _holds(shop, value, draw)
    yield random_machine_walks(shop, value, draw)
    yield {"kind": "every-order", "value": value + draw.randint(0, 1)}
    yield random_clauses(
        shop, max(0, value - draw.choice([0, 1, 1, 2])), draw, not shop.goal(objective).is_max
    )
    yield random_price_cases(shop, draw)
    first = draw.randint(0, 1)
    yield {"kind": "machine-pair", "first": first, "second": draw.randint(first + 1, 2)}
    if shop.problem == "single" or shop.operations.routing == "permutation":
        guides = random_guides(shop, draw)
        yield from guides
        for guide in (None, *guides):
            yield {"kind": "prefixes", "value": value + draw.randint(0, 1), "guide": guide}
