"""Audit the shop paper's table, and check the audit itself. Prints Markdown.

python benchmarks/audit.py DATA [--time-limit 60]

DATA holds papers/shop-claims.csv, and hfs-carlier-neron/ with its best-known.csv.
"""

import argparse
import csv
import tempfile
import time
from collections import Counter
from pathlib import Path

import schedcert


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    instances = given.data / "hfs-carlier-neron"
    with (instances / "best-known.csv").open() as file:
        reached = {row["instance"]: int(row["upper"]) for row in csv.DictReader(file)}
    with tempfile.TemporaryDirectory() as proofs:
        began = time.monotonic()
        audit = schedcert.audit(
            given.data / "papers" / "shop-claims.csv", instances, time_limit=given.time_limit, proofs=proofs
        )
        seconds = time.monotonic() - began
        checks = [schedcert.verify.check(path, require="checked").ok for path in Path(proofs).iterdir()]
    print("| method | " + " | ".join(audit.counts) + " |\n" + "|---" * (len(audit.counts) + 1) + "|")
    counts = Counter((claim.method, claim.verdict) for claim in audit.claims)
    for method in dict.fromkeys(claim.method for claim in audit.claims):
        print(f"| {method} | " + " | ".join(str(counts[method, verdict]) for verdict in audit.counts) + " |")
    refuted = [claim for claim in audit.claims if claim.verdict == "impossible"]
    print("\n| instance | method | claimed | bound | best schedule | evidence |\n" + "|---" * 6 + "|")
    for claim in refuted:
        cells = claim.instance, claim.method, claim.value, claim.lower_bound, claim.best_known, claim.evidence
        print("| " + " | ".join(map(str, cells)) + " |")
    wrong = sum(claim.value >= reached[claim.instance] for claim in refuted)
    closed = {
        claim.instance for claim in audit.claims if claim.best_known and claim.best_known == claim.lower_bound
    }
    print(f"\n{seconds:.1f} s. {len(closed)} of {len(checks)} closed, {sum(checks)} verified as checked.")
    print(f"Refuted claims that a known schedule reaches: {wrong}.")


if __name__ == "__main__":
    main()
