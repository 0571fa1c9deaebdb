"""What checking a result has found."""

from dataclasses import dataclass, field


@dataclass
class Report:
    """What `check` found. It is true when nothing failed.

    Attributes
    ----------
    derived
        The claims that were derived again, exactly and with no solver.
    not_checked
        The claims that rest on a solver's word.
    failures
        The claims that do not hold.
    not_judged
        The fields that only say how the result came about, and any that the verifier does not know.
    """

    derived: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    not_judged: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def lines(self) -> list[str]:
        """The findings, each from a new line, and then the conclusion."""
        groups = (
            ("derived again", self.derived),
            ("not checked", self.not_checked),
            ("FAILED", self.failures),
        )
        passed = "verified, except for what is not checked" if self.not_checked else "verified"
        findings = [
            f"    {line}" if at else f"{label}: {line}"
            for label, group in groups
            for finding in group
            for at, line in enumerate(finding.split("\n"))
        ]
        return [*findings, passed if self.ok else "verification failed"]

    def __str__(self) -> str:
        *findings, conclusion = self.lines()
        names = ", ".join(" ".join(str(name).split()) for name in self.not_judged)
        return "\n".join([*findings, *([f"not judged: {names}"] if names else []), conclusion])
