"""One refutation by clauses as a tree: the parts that are done, and the cases that are still open."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

Literal = tuple[int, int]


@dataclass(frozen=True, eq=False)
class TreePart:
    """It goes on from the lemmas of its `parent`, in the case of its `literal`. It took so many `seconds`."""

    digest: str
    target: int
    parent: "TreePart | None"
    literal: Literal | None
    is_leaf: bool
    seconds: float


@dataclass(frozen=True, eq=False)
class OpenCase:
    """`hints` is the digest of a file. With a `split`, it can still be made into two cases."""

    parent: TreePart | None = None
    literal: Literal | None = None
    hints: str | None = None
    split: Literal | None = None

    @property
    def share(self) -> float:
        """Of the whole tree, if each split were even."""
        count = int(self.literal is not None)
        part = self.parent
        while part is not None:
            count += part.literal is not None
            part = part.parent
        return 0.5**count

    def halves(self) -> list[Self]:
        """The case of the split's literal, and that of its denial."""
        assert self.split is not None
        side, value = self.split
        literals = [(side, value), (side ^ 1, 2 - value)]
        return [replace(self, literal=literal, split=None) for literal in literals]


@dataclass(eq=False)
class ClauseTree:
    """The `target` may fall, since what is refuted stays so. Each part comes after its parent."""

    target: int
    parts: list[TreePart] = field(default_factory=list)
    open_cases: list[OpenCase] = field(default_factory=lambda: [OpenCase()])
    # Of all its parts.
    seconds: float = field(init=False)

    def __post_init__(self) -> None:
        self.seconds = sum(part.seconds for part in self.parts)

    @property
    def refuted(self) -> int:
        """Once no case is open."""
        return min(part.target for part in self.parts)

    @property
    def open_share(self) -> float:
        return sum(case.share for case in self.open_cases)

    def lowered(self, target: int) -> "ClauseTree":
        """A twin, which shares all that has been done."""
        return ClauseTree(target, self.parts.copy(), self.open_cases.copy())

    def advance(self, case: OpenCase, part: TreePart, rest: OpenCase | None) -> None:
        """The part is done, and leaves the `rest` of its case."""
        self.open_cases.remove(case)
        self.parts.append(part)
        self.seconds += part.seconds
        if rest is not None:
            self.open_cases.append(rest)

    def split(self, case: OpenCase) -> None:
        self.open_cases.remove(case)
        self.open_cases += case.halves()

    def reopen(self, digest: str) -> None:
        """Drop the parts that are this file and all below them, and open their cases again."""
        dropped: set[TreePart | None] = set()
        reopened = []
        for part in self.parts:
            if part.parent in dropped:
                dropped.add(part)
            elif part.digest == digest:
                dropped.add(part)
                reopened.append(OpenCase(part.parent, part.literal))
        self.parts = [part for part in self.parts if part not in dropped]
        self.open_cases = [case for case in self.open_cases if case.parent not in dropped] + reopened

    def files(self) -> set[str]:
        hints = {case.hints for case in self.open_cases if case.hints}
        return hints | {part.digest for part in self.parts}

    def _numbers(self) -> dict[TreePart | None, int | None]:
        numbers: dict[TreePart | None, int | None] = {part: at for at, part in enumerate(self.parts)}
        return numbers | {None: None}

    def rows(self) -> list[dict[str, Any]]:
        """The parts, as a certificate lists them."""
        numbers = self._numbers()
        return [
            {
                "sha256": part.digest,
                "refuted": part.target,
                "parent": numbers[part.parent],
                "case": part.literal and list(part.literal),
            }
            for part in self.parts
        ]

    def to_json(self) -> dict[str, Any]:
        numbers = self._numbers()
        extras = ({"is_leaf": part.is_leaf, "seconds": round(part.seconds, 4)} for part in self.parts)
        return {
            "target": self.target,
            "parts": [row | extra for row, extra in zip(self.rows(), extras, strict=True)],
            "open": [vars(case) | {"parent": numbers[case.parent]} for case in self.open_cases],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Raises `KeyError`, `IndexError`, `TypeError` or `ValueError` unless it is as `to_json` wrote it."""
        parts: list[TreePart] = []

        def parent_in(row: Mapping[str, Any]) -> TreePart | None:
            return None if row["parent"] is None else parts[row["parent"]]

        for row in data["parts"]:
            part = TreePart(
                digest=str(row["sha256"]),
                target=int(row["refuted"]),
                parent=parent_in(row),
                literal=_literal(row["case"]),
                is_leaf=bool(row["is_leaf"]),
                seconds=float(row["seconds"]),
            )
            parts.append(part)
        cases = [
            OpenCase(parent_in(row), _literal(row["literal"]), row["hints"], _literal(row["split"]))
            for row in data["open"]
        ]
        return cls(int(data["target"]), parts, cases)


def _literal(pair: Any) -> Literal | None:
    if pair is None:
        return None
    side, value = pair
    return int(side), int(value)
