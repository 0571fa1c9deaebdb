"""Drive searches and their parts by hand."""

from schedcert import ShopInstance
from schedcert.engine.pace import Pace
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options


def finished(work):
    """Run a generator of slices to its end, and give what it returns."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            return stop.value


def counted_pace(iterations=10**6):
    """A pace that moves only when it is charged."""
    run, _ = new_run(ShopInstance([[1]]), Options(workers=1, iterations=iterations))
    return Pace(run)
