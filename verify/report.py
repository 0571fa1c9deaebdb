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
    """

    derived: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def lines(self) -> list[str]:
        """The findings, one to a line, and then the conclusion."""
        groups = (
            ("derived again", self.derived),
            ("not checked", self.not_checked),
            ("FAILED", self.failures),
        )
        passed = "verified, except for what is not checked" if self.not_checked else "verified"
        findings = [f"{label}: {finding}" for label, group in groups for finding in group]
        return [*findings, passed if self.ok else "verification failed"]

    def __str__(self) -> str:
        return "\n".join(self.lines())
