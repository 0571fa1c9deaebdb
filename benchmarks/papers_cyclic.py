"""The two cyclic papers: their example by every method, and the parameter studies."""

import functools
from collections.abc import Iterator
from statistics import fmean, stdev

from papers_table import Table

import schedcert

EXAMPLE = schedcert.read("example:cyclic")
# Each method's iterations, and its published figure.
PUBLISHED = {
    "max-separable": ("", 35.75),
    "pso": (400, 32.96286),
    "ga": (400, 35.32834),
    "hpsoc": (220, 34.97),
    "hpsom": (380, 32.83),
    "hpsocm": (4400, 33.08),
    "hpsoc[pairs=random]": (220, 34.97),
    "hpsocm[pairs=random]": (4400, 33.08),
}
# A method, the setting under study, the values that the paper tried, and the default among them.
STUDIES = (
    ("pso", "particles", ("5", "20", "40", "50"), "40"),
    ("pso", "w", ("0.1", "0.5", "0.9", "0.9 to 0.1"), "0.5"),
    ("pso", "c1 = c2", ("0.5", "1", "1.5", "1.7", "1.9", "2"), "1.7"),
    ("ga", "population", ("40", "60", "80", "100"), "80"),
    ("ga", "elite", ("0.0125", "0.025", "0.05", "0.1", "0.2", "0.3"), "0.1"),
    ("ga", "cut", ("0.2", "0.33", "0.5"), "0.33"),
    ("ga", "mutation", ("0.05", "0.1", "0.2"), "0.1"),
)


@functools.cache
def objectives(method: str, seeds: int) -> list[float]:
    results = (schedcert.solve(EXAMPLE, method=method, seed=seed, time_limit=600) for seed in range(seeds))
    return [float(result.objective or 0) for result in results]


def _varied(method: str, setting: str, value: str) -> str:
    value = value.replace(" to ", f",{setting}_end=")
    return f"{method}[{','.join(f'{name}={value}' for name in setting.split(' = '))}]"


def tables(quick: bool) -> Iterator[Table]:
    seeds = 3 if quick else 100
    optimum = float(schedcert.solve(EXAMPLE).lower_bound or 0)
    rows = []
    for method, (iterations, published) in PUBLISHED.items():
        found = objectives(method, seeds)
        mean = fmean(found)
        ours = f"{mean:.3f} ± {stdev(found) / seeds**0.5:.3f}", f"{min(found):.3f}"
        rows.append((f"`{method}`", iterations, published, *ours, optimum, f"{1 - optimum / mean:.1%}"))
    header = (
        "method",
        "iterations",
        "published",
        "our mean",
        "our best",
        "proven optimum",
        "gap of our mean",
    )
    yield Table(f"The cyclic example over {seeds} seeds, with the standard error of each mean:", header, rows)
    for method, setting, values, default in STUDIES:
        specs = [method if value == default else _varied(method, setting, value) for value in values]
        means = [f"{fmean(objectives(spec, seeds)):.2f}" for spec in specs]
        labels = [f"**{value}**" if value == default else value for value in values]
        yield Table(f"`{method}` by `{setting}`:", (setting, *labels), [("mean", *means)])
