"""The papers' methods, with their published settings."""

from schedcert.problems.order_papers import hpso, neh
from schedcert.solving.methods import Method, Setting


def _decoder(default: str) -> Setting:
    meaning = "plain FIFO, the best of FIFO, LPT and SPT at each stage, or the better of the two"
    return Setting(default, meaning, choices=("fifo", "rules", "both"))


METHODS: tuple[Method, ...] = (
    hpso("shop.paper_hpso", decoder=_decoder("both")),
    neh("shop.paper_neh", decoder=_decoder("fifo")),
)
