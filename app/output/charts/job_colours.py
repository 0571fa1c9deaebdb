"""A colour for each job, by its place in the instance, so that it is the same in every plan."""

from functools import cache

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_rgb

from schedcert.numeric.numbers import Floats, Int64s

MAX_COLOURS = 250
_FIRST = ("#7fb2e5", "#f6bd60", "#84cfa4", "#c9a2e8")
_EARLY_TO_LATE = LinearSegmentedColormap.from_list(
    "", ["#8f9fe8", "#62c3dd", "#84cf94", "#ecd964", "#f2a65a"]
)
# Ottosson's Oklab, in which distances are about as the eye sees them.
_TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
_TO_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])


def as_seen(rgb: Floats) -> Floats:
    return np.asarray(np.cbrt(rgb**2.2 @ _TO_CONES.T) @ _TO_OKLAB.T)


@cache
def palette() -> Floats:
    """Each is the farthest from those before it. All bear dark lettering, and none is a violation's red."""
    steps = np.linspace(0, 1, 18)
    rgb = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    light, reddish, yellowish = as_seen(rgb).T
    chroma = np.hypot(reddish, yellowish)
    is_red = (reddish > 0.08) & (yellowish > 0)
    is_glaring = (light > 0.8) & (reddish < -0.07)
    rgb = rgb[(light > 0.68) & (light < 0.92) & (chroma > 0.05) & (chroma < 0.15) & ~is_red & ~is_glaring]
    rgb = np.vstack([list(map(to_rgb, _FIRST)), rgb])
    seen = as_seen(rgb)
    nearest = np.full(len(rgb), np.inf)
    chosen = []
    for at in range(MAX_COLOURS):
        chosen.append(at if at < len(_FIRST) else int(nearest.argmax()))
        nearest = np.minimum(nearest, np.linalg.norm(seen - seen[chosen[-1]], axis=1))
    return np.column_stack([rgb[chosen], np.ones(MAX_COLOURS)])


def job_colours(jobs: Int64s, start: Floats, count: int) -> Floats:
    """A row for each job. Where there are too many to tell apart, the shade shows when they enter."""
    if count <= MAX_COLOURS:
        return palette()[:count]
    entry = np.full(count, np.inf)
    np.minimum.at(entry, jobs, start)
    return np.asarray(_EARLY_TO_LATE(np.argsort(np.argsort(entry, kind="stable")) / (count - 1)))
