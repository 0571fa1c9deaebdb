"""Well-formed certificates made up at random. Where a kind states its bound, it is one step too high."""

import base64
from fractions import Fraction
from itertools import groupby


def _numbers(draw, count, least, most):
    return [draw.choice([0, draw.randint(least, most)]) for _ in range(count)]


def _subset(draw, count):
    return draw.sample(range(count), draw.randint(0, count))


def table(prices):
    return base64.b64encode(bytes(prices)).decode()


def _shop(truth, draw):
    shop, grid = truth.instance, draw.choice([1, 1, 2, 3])
    yield {"kind": "job", "job": draw.randrange(shop.job_count)}
    yield {"kind": "stage", "stage": draw.randrange(shop.stage_count), "jobs": _subset(draw, shop.job_count)}
    grid *= int(truth.optimum[0] / shop.unit) // 50 + 1
    horizon = int(truth.optimum[0] / shop.unit) // grid
    header, cells = {"grid": grid, "horizon": horizon}, shop.stage_count * horizon

    def prices():
        """Dear over one stretch of one stage, as real prices are, or scattered."""
        low, high = sorted(draw.randint(0, horizon) for _ in range(2))
        first = draw.randrange(shop.stage_count) * horizon
        stretch = [int(first + low <= cell < first + high) for cell in range(cells)]
        return draw.choice([stretch, stretch, [1] * cells, _numbers(draw, cells, 0, 3)])

    def steps(depth):
        tables = [table(prices()) for _ in range(draw.randint(0, 2))]
        if not depth:
            return [*tables, table(prices())]
        job, stage = draw.randrange(shop.job_count), draw.randrange(shop.stage_count)
        split = {"job": job, "stage": stage, "delay": draw.choice([0, 0, 1, 2])}
        return [*tables[1:], split, *steps(depth - 1), *steps(depth - 1)]

    yield {"kind": "prices", **header, "prices": prices()}
    yield {"kind": "price-tree", **header, "steps": steps(draw.choice([0, 0, 1]))}


def _smith(p, weights):
    return sorted(range(len(p)), key=lambda job: Fraction(-weights[job], p[job]))


def _branches(draw, count, size, depth):
    """Strong enough to close every branch whose orders are all too dear, more often than not."""

    def priced():
        shares = {side: [0] * count for side in ("tardy", "early")}
        for side in shares.values():
            side[draw.randrange(count)] = 1
        return {"step": "prices", "prices": _numbers(draw, count, -size, size), **shares}

    exact = [{"step": "pairs"}, *({"step": "once", "job": job} for job in range(count))]
    if not depth:
        return [{"steps": [priced(), *exact, {"step": "pairs"}, *(priced() for _ in range(count))]}]
    on = draw.choice(["tardiness", "earliness", "end"])
    split = {"on": on, "job": draw.randrange(count), "at": draw.randint(0, size)}
    below, above = (_branches(draw, count, size, depth - 1) for _ in range(2))
    return [{"steps": [priced()], "split": split}, *below, *above]


def _single(truth, draw):
    instance, objective = truth.instance, truth.case.objective
    p, w, h = (each.tolist() for each in (instance.durations, instance.weights, instance.earliness_weights))
    count, scale = len(p), draw.choice([1, 2, 3])
    terms = {"order": _smith(p, w), "tardy": _subset(draw, count), "early": _subset(draw, count)}
    yield {"kind": "terms", **terms}
    tardy, early = _numbers(draw, count, 0, scale), _numbers(draw, count, 0, draw.choice([0, scale]))
    whole = scale * (objective in ("composite", "weighted-completion"))
    slopes = [(tardy[job] + whole) * w[job] - early[job] * h[job] for job in range(count)]
    yield {"kind": "slopes", "scale": scale, "tardy": tardy, "early": early, "order": _smith(p, slopes)}
    yield {"kind": "time-prices", "scale": scale, "prices": _numbers(draw, draw.randint(2, 6), -5, 9)}
    falling = sorted(_numbers(draw, count, 0, 4), reverse=True)
    too_high = truth.optimum[0] // instance.weight_unit + 1
    yield {"kind": "on-time", "scale": scale, "bound": too_high, "prices": falling}
    grid, weight_grid = draw.choice([(1, 1), (1, 1), (draw.choice(p), 1), (2, 2), (max(p) // 7 + 1, 1)])
    header = {"grid": grid, "weight_grid": weight_grid}
    knots = sorted({draw.randrange(sum(length // grid for length in p) or 1) for _ in range(3)} - {0})
    steps = {"knots": knots, "prices": sorted(_numbers(draw, len(knots) + 1, 0, 6), reverse=True)}
    too_high = truth.optimum[0] // (instance.unit * instance.weight_unit * grid * weight_grid) + 1
    yield {"kind": "tails", "scale": scale, "bound": too_high, **header, **steps}
    count = sum(length >= grid for length in p)
    if objective == "lex":
        blocks = [
            len(list(jobs)) for _, jobs in groupby(terms["order"], lambda job: Fraction(w[job], p[job]))
        ]
        header, grid, weight_grid = {"terms": terms, "block": draw.randrange(len(blocks))}, 1, 1
        count = blocks[header["block"]]
    elif objective == "composite" and draw.random() < 0.5:
        header["terms"] = terms
    if count:
        too_high = truth.optimum[-1] // (instance.unit * instance.weight_unit * grid * weight_grid) + 1
        branches = _branches(draw, count, min(sum(p) // grid, 10**6), draw.choice([0, 0, 1]))
        yield {"kind": "paths", "bound": too_high, "scale": 1, **header, "branches": branches}


def _cyclic(truth, draw):
    waits, count = truth.case.waits, truth.instance.run_count
    width = len(waits)
    arcs = [
        (at - at % width - width + other, at) for at in range(width, count) for other in waits[at % width]
    ]
    chain = [draw.randrange(count)]
    while (earlier := [first for first, second in arcs if second == chain[0]]) and draw.random() < 0.8:
        chain.insert(0, draw.choice(earlier))
    for kind in ("chain", "overdue-chain"):
        yield {"kind": kind, "runs": chain}
        yield {"kind": kind, "runs": [draw.randrange(count) for _ in range(2)]}
    arcs += [(draw.randrange(count), draw.randrange(count))] * (draw.random() < 0.2)
    yield {
        "kind": "precedence-prices",
        "price_unit": draw.choice([1, 1, "1/3", "1/2", 10**20]),
        "earlier": [arc[0] for arc in arcs],
        "later": [arc[1] for arc in arcs],
        "prices": _numbers(draw, len(arcs), 0, 3),
        **draw.choice([{}, {"weights": _numbers(draw, count, 0, 3)}]),
    }


def forgeries(truth, draw):
    return list({"shop": _shop, "single": _single, "cyclic": _cyclic}[truth.case.problem](truth, draw))
