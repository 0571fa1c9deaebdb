"""A tree of both ends in parts, made without the driver of long proofs."""

import hashlib
import math
import pickle
import random
from dataclasses import replace

from helpers.line_cases import first_order
from schedcert.proving.end_tree_prover import EndTreeProver, StretchTask
from schedcert.proving.prover import ProofBudget


class Files:
    def __init__(self, path):
        self.path = path
        (path / "parts").mkdir(parents=True, exist_ok=True)

    def put(self, content):
        digest = hashlib.sha256(content).hexdigest()
        (self.path / "parts" / digest).write_bytes(content)
        return digest


def new_prover(shop, folder, saved=None, run=None):
    run = run or first_order(shop).run
    return run, EndTreeProver(run, Files(folder), saved)


def outcome_of(task, most_nodes):
    """Its parts are cut by nodes and not by the clock."""
    work = pickle.loads(pickle.dumps(task.work))
    if isinstance(task, StretchTask):
        work = replace(work, most_nodes=min(work.most_nodes, most_nodes), most_seconds=math.inf)
    return work(lambda: False)


def drive(prover, workers=3, most_nodes=20, until=lambda: False, lost=0.0):
    """Tasks come back in a random order, and a share of them is lost."""
    draw = random.Random(0)
    running = []
    while not prover.is_finished and not until():
        while len(running) < workers and (task := prover.next_task(ProofBudget(workers, workers, math.inf))):
            running.append(task)
        task = running.pop(draw.randrange(len(running)))
        if draw.random() < lost:
            prover.give_back(task)
        else:
            prover.accept(task, prover.checked(task, outcome_of(task, draw.randint(1, most_nodes))))
    for task in running:
        prover.give_back(task)


def certificate_in(folder, prover):
    return {**prover.certificate(), "folder": str(folder)}
