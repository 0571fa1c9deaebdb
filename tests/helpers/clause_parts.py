"""Refutations in parts: written by hand, and found by the prover in a loop that reads no clock."""

import hashlib
import json
import math
import random
import struct
import zlib
from dataclasses import replace
from itertools import chain

from helpers.bound_runs import fresh_run
from schedcert.engine.operations.plans import offer_plan
from schedcert.instances.dispatching import job_by_job
from schedcert.proving.clause_prover import ClauseProver
from schedcert.proving.prover import ProofBudget


class Files:
    def __init__(self, path):
        self.path = path
        (path / "parts").mkdir(parents=True, exist_ok=True)

    def put(self, content):
        digest = hashlib.sha256(content).hexdigest()
        (self.path / "parts" / digest).write_bytes(content)
        return digest

    def part(self, steps, bounds=(), clauses=()):
        literals = list(chain(*clauses))
        counts = [len(bounds), len(clauses), len(literals)]
        words = [*counts, *chain(*bounds), *map(len, clauses), *chain(*literals)]
        return self.put(zlib.compress(struct.pack(f"<{len(words)}i", *words) + bytes(steps)))

    def certificate(self, rows):
        """Each row has a digest, a target, a parent and a case."""
        parts = [dict(zip(("sha256", "refuted", "parent", "case"), row, strict=True)) for row in rows]
        return {"kind": "clause-parts", "grid": 1, "folder": str(self.path), "parts": parts}


# The example of the manual. Side 14 says that A runs before B.
SAW = {"problem": "jobshop", "routes": [[{"Saw": 2}], [{"Saw": 3}]]}
SAW_OBJECTIVE = "weighted-completion"
SAW_STEPS = [0, 7, 8, 11, 12, 7, 8, 0]
SAW_BOUNDS = [(1, 0), (3, 0)]
A_FIRST = 14


def saw_rows(files):
    return [
        [files.part(SAW_STEPS, SAW_BOUNDS), 6, None, None],
        [files.part([0, 5, 0]), 6, 0, [A_FIRST, 1]],
        [files.part([0, 6, 0]), 6, 0, [A_FIRST + 1, 1]],
    ]


class Loop:
    """Drives the prover as a run does. The seed picks the order of the tasks, their lengths and mishaps."""

    def __init__(self, data, objective, path, seed, slots=3, mishaps=0.1, longest=2e-4):
        self.run, self.board = fresh_run(data, objective)
        operations = self.run.instance.operations
        offer_plan(self.run, job_by_job(operations, range(operations.job_count)))
        self.files = Files(path)
        self.draw = random.Random(seed)
        self.slots = slots
        self.longest = longest
        self.mishaps = mishaps
        self.prover = ClauseProver(self.run, self.files, None)
        self.tasks = []
        # With a limit the prover lowers its targets, as the time runs out.
        self.seconds_left = self.draw.choice([math.inf, 100.0])
        self.certificates = []

    def _hand_out(self):
        budget = ProofBudget(self.slots, self.slots, self.seconds_left)
        while len(self.tasks) < self.slots and (task := self.prover.next_task(budget)):
            self.tasks.append(task)

    def _work(self, task):
        search = replace(task.work, seconds=self.longest * 10 ** self.draw.uniform(-2, 0))
        outcome = replace(search(lambda: True), seconds=self.draw.uniform(0.1, 1))
        self.prover.accept(task, self.prover.checked(task, outcome))

    def _start_again(self):
        self.prover = ClauseProver(self.run, self.files, json.loads(json.dumps(self.prover.to_json())))
        self.tasks = []

    def _lose_a_part(self):
        self._start_again()
        if digests := sorted(check.digest for check in self.prover.part_checks()):
            self.prover.discard(self.draw.choice(digests))

    def _lose_a_task(self):
        self.prover.give_back(self.tasks.pop())

    def _post(self):
        found = self.prover.certificate()
        certificate = found and found | {"folder": str(self.files.path)}
        if certificate and certificate not in self.certificates:
            self.certificates.append(certificate)
            self.board.accept_bound(self.prover.source, certificate)

    def finish(self, most_turns=2000):
        for _ in range(most_turns):
            if self.prover.is_finished:
                return self
            self._hand_out()
            self.draw.shuffle(self.tasks)
            if self.draw.random() < self.mishaps:
                self.draw.choice([self._start_again, self._lose_a_part, self._lose_a_task])()
            else:
                self._work(self.tasks.pop())
            self.seconds_left *= 0.8
            self._post()
        raise AssertionError("the prover does not finish")
