"""Load matplotlib whatever backend the environment names. No chart of ours uses that backend."""

import contextlib
import os
import sys


def load_matplotlib() -> None:
    """Call it before importing a module that draws.

    A notebook hands its MPLBACKEND to the commands that it starts, and matplotlib refuses to load if that
    backend is not installed beside it.
    """
    if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError):  # The caller's own plots may want it.
        matplotlib.rcParams["backend"] = backend
