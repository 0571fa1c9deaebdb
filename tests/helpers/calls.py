"""Ways to call the product that many tests share."""

import subprocess
import sys
import time

from schedcert import calls
from schedcert.solving.options import Options


def solve_here(instance, method="auto", start=None, **options):
    """`solve` with one worker and no child process, which is far quicker on tiny instances."""
    return calls.solve(instance, Options(method, **{"workers": 1, "isolate": False, **options}), start)


def command(*arguments, **popen):
    """Run the command line in a fresh process."""
    line = [sys.executable, "-m", "schedcert", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=300, check=False, **popen)


def hang(run):
    """A method that overruns."""
    time.sleep(600)
