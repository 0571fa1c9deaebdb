"""The state of one long tree of both ends: which stretches of its walk are done, and which are open."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from schedcert.models.permutation.end_tree_stretches import END, ROOT, TreePath


@dataclass(frozen=True, eq=False)
class Stretch:
    """The nodes from `start` to just before `stop`. It is done if it has a part, with that `digest`.

    `nodes` is 0 if they have never been counted. `seconds` went on finding the part, and `check_seconds` on
    checking it.
    """

    start: TreePath
    stop: TreePath
    nodes: int = 0
    digest: str | None = None
    seconds: float = 0.0
    check_seconds: float = 0.0

    @property
    def depth(self) -> int:
        """Where the paths to its two ends first differ. The less that is, the more work it likely holds."""
        pairs = zip(self.start, self.stop, strict=False)
        return next((depth for depth, (own, other) in enumerate(pairs) if own != other), len(self.start))


class StretchedTree:
    """Its `done` and `open` stretches make up the whole walk, with no overlap."""

    def __init__(self, target: int, likely_nodes: float) -> None:
        self.target = target
        self.likely_nodes = likely_nodes
        self.done: list[Stretch] = []
        self.open = [Stretch(ROOT, END)]
        self.nodes = 0

    def divide(self, stretch: Stretch, middle: TreePath) -> None:
        self.open.remove(stretch)
        self.open += [Stretch(stretch.start, middle), Stretch(middle, stretch.stop)]

    def advance(self, stretch: Stretch, beginning: Stretch) -> None:
        """The beginning of an open stretch is done."""
        self.open.remove(stretch)
        self.done.append(beginning)
        self.nodes += beginning.nodes
        if beginning.stop != stretch.stop:
            self.open.append(Stretch(beginning.stop, stretch.stop, max(0, stretch.nodes - beginning.nodes)))

    def reopen(self, digest: str) -> None:
        for stretch in [each for each in self.done if each.digest == digest]:
            self.done.remove(stretch)
            self.nodes -= stretch.nodes
            self.open.append(replace(stretch, digest=None, seconds=0.0, check_seconds=0.0))

    def rows(self) -> list[dict[str, Any]]:
        """For the certificate, once none is open."""
        in_order = sorted(self.done, key=lambda stretch: stretch.start)
        return [{"start": list(stretch.start), "sha256": stretch.digest} for stretch in in_order]

    def to_json(self) -> dict[str, Any]:
        parts = [
            {
                "start": list(stretch.start),
                "sha256": stretch.digest,
                "nodes": stretch.nodes,
                "seconds": round(stretch.seconds, 4),
                "check_seconds": round(stretch.check_seconds, 4),
            }
            for stretch in sorted(self.done + self.open, key=lambda stretch: stretch.start)
        ]
        return {"target": self.target, "likely_nodes": self.likely_nodes, "parts": parts}

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "StretchedTree":
        tree = cls(int(saved["target"]), float(saved["likely_nodes"]))
        tree.open = []
        starts = [tuple(map(int, row["start"])) for row in saved["parts"]]
        if starts[:1] != [ROOT] or starts != sorted(set(starts)):
            raise ValueError("the parts of a tree are out of order")
        for row, start, stop in zip(saved["parts"], starts, [*starts[1:], END], strict=True):
            stretch = Stretch(
                start,
                stop,
                int(row["nodes"]),
                row["sha256"],
                float(row["seconds"]),
                float(row["check_seconds"]),
            )
            if stretch.digest:
                tree.done.append(stretch)
            else:
                tree.open.append(stretch)
        tree.nodes = sum(stretch.nodes for stretch in tree.done)
        return tree
