"""Shops for the clauses, and the clauses left alone with one."""

import base64
import random
import zlib

from helpers.bound_runs import fresh_run
from schedcert.engine.operations.plans import offer_plan
from schedcert.engine.pace import Pace
from schedcert.instances.dispatching import job_by_job
from schedcert.models.clauses.bound import ClauseBound

KINDS = ("flow", "open", "jobshop", "single")
MAXIMA = ("makespan", "max-tardiness")


def square_job_shop(seed, size, longest=99):
    draw = random.Random(seed)
    routes = [
        [{f"M{machine}": draw.randint(1, longest)} for machine in draw.sample(range(size), size)]
        for _ in range(size)
    ]
    return {"problem": "jobshop", "routes": routes}


def dated_job_shop(seed, size):
    data = square_job_shop(seed, size)
    work = [sum(time for operation in route for time in operation.values()) for route in data["routes"]]
    return data | {"due": [each * 6 // 5 for each in work], "weights": [1 + job % 3 for job in range(size)]}


def refuted(data, objective="makespan", iterations=20_000, **role):
    """The run and its board once the clauses have finished, from a poor schedule and no bound."""
    run, board = fresh_run(data, objective, iterations=iterations)
    operations, pace = run.instance.operations, Pace(run)
    offer_plan(run, job_by_job(operations, range(operations.job_count)))
    if len(operations):
        effort = ClauseBound(run, pace, **role)
        while not effort.finished and not pace.over():
            pace.charge(effort.advance())
        effort.conclude()
    return run, board


def unpacked(certificate):
    return zlib.decompress(base64.b64decode(certificate["steps"]))


def numbers(*values):
    for value in values:
        while value > 127:
            yield value & 127 | 128
            value >>= 7
        yield value


def packed(proof):
    return base64.b64encode(zlib.compress(bytes(proof))).decode()
