"""What else the numbers of a layout that nobody named may be."""

from schedcert.formats.benchmarks import flow_tardiness
from schedcert.formats.benchmarks.fitting import Fit, Reading
from schedcert.formats.benchmarks.layout import are_routes


def doubt_of(reading: Reading, routing: str | None) -> str | None:
    format, rows = reading.layout.format, reading.instances[0]
    if format == "tanaka" and reading.fit < Fit.EXACT:
        return (
            "the lines do not hold one job each, and were read as a single machine: --format tanaka says so"
        )
    if format == "unrelated":
        return (
            "a bare matrix was read as unrelated parallel machines (--format unrelated): "
            "--routing flow, permutation or open reads a column for each stage"
        )
    if format == "flow-tardiness" and flow_tardiness.may_be_times(rows):
        return "no job can meet its due date: if the first row holds times, the header counts a job too few"
    if format.startswith("hfs") and max(rows[0]) > max(20, len(rows), len(rows[1])):
        return (
            f"the first row was read as counts of machines, up to {max(rows[0])}: if it holds times, the "
            "header counts a row too few"
        )
    if format != "openshop" or len(rows[0]) == 1:
        return None
    others = [] if routing else ["--routing flow or --routing permutation reads a flow shop"]
    if len(rows) == len(rows[0]) and routing != "open":
        others.append("--format taillard reads a row for each machine")
    if are_routes(rows):
        others.append("each row is an order of the machines, so these may be a job shop's routes")
    taken = "a row for each job" if routing else "an open shop, with a row for each job"
    return f"a bare matrix was read as {taken} (--format openshop): {'; '.join(others)}" if others else None
