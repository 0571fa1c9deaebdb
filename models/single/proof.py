"""Write a tree of branches as a certificate, cut down to what there is time and room to check."""

from typing import Any

from schedcert.models.single.branch import Branch, ProofStep

# These keep a saved result under 20 MB, and its check within the verifier's limit. A step's work counts
# each arc at least three times for every time that the verifier does.
MAX_BYTES = 16_000_000
MAX_WORK = 2 * 10**10


def _steps(root: Branch) -> list[ProofStep]:
    steps = []
    waiting = [root]
    while waiting:
        branch = waiting.pop()
        steps += branch.steps
        if branch.split:
            steps.append(branch.split)
        waiting += branch.children
    return steps


def affordable_bound(root: Branch, bound: int, work: float) -> int:
    """The highest bound, up to `bound`, whose proof takes no more than this work to check.

    A proof needs only the steps that were taken while their branch's bound was below its own.
    """
    work = min(work, MAX_WORK)
    room = MAX_BYTES
    for step in sorted(_steps(root), key=lambda step: step.before):
        work -= step.work
        room -= step.bytes
        if min(work, room) < 0:
            return min(bound, step.before)
    return bound


def certificate(root: Branch, bound: int) -> dict[str, Any]:
    branches = []
    waiting = [root]
    while waiting:
        branch = waiting.pop()
        written: dict[str, Any] = {"steps": [step.content for step in branch.steps if step.before < bound]}
        if branch.split and branch.split.before < bound:
            written["split"] = branch.split.content
            waiting += reversed(branch.children)
        branches.append(written)
    return {"kind": "paths", "bound": bound, "scale": root.problem.scale, "branches": branches}
