"""The four papers' results, made again. Prints Markdown tables.

python benchmarks/papers.py [DATA] [--only speed,cyclic,single,shop] [--quick]

DATA is needed for the shop paper alone. It holds hfs-carlier-neron/ with the instances and best-known.csv
(instance, lower, upper), and papers/shop-claims.csv (instance, method, value, published_bound).
All figures but those of `speed` depend on nothing except seeds and iteration counts.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

import papers_cyclic
import papers_shop
import papers_single
from papers_table import Table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--only", help="some of the parts, with commas between")
    parser.add_argument("--quick", action="store_true", help="fewer seeds and sizes: under a minute")
    given = parser.parse_args()
    parts: dict[str, Callable[[], Iterator[Table]]] = {
        # First, since a child's peak memory counts what its parent held.
        "speed": papers_single.speed,
        "cyclic": lambda: papers_cyclic.tables(given.quick),
        "single": lambda: papers_single.tables(given.quick),
        "shop": lambda: papers_shop.tables(given.data, given.quick),
    }
    wanted = given.only.split(",") if given.only else [part for part in parts if given.data or part != "shop"]
    if set(wanted) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    if "shop" in wanted and not (given.data and (given.data / papers_shop.CLAIMS).is_file()):
        parser.error(f"the shop paper's tables need a DATA folder that holds {papers_shop.CLAIMS}")
    for part in wanted:
        for table in parts[part]():
            print(table, flush=True)
    if not given.only and "shop" not in wanted:
        print("The shop paper's tables were left out: they need DATA.")


if __name__ == "__main__":
    main()
