"""The least total penalty, as the dual of a minimum-cost flow."""

from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.penalty_outlines import Outline
from schedcert.instances.run import Run
from schedcert.instances.wide import product
from schedcert.instances.windows import binding_precedences, narrowed, repaired
from schedcert.models.cyclic.augment import Augmenter
from schedcert.models.cyclic.proof import Proof, priced

SOURCE = "minimum-cost flow"


def solve_flow(run: Run[CyclicInstance], outline: Outline) -> Proof:
    """Solve `total` for a convex outline."""
    instance = run.instance
    earlier, later, room = binding_precedences(instance, *narrowed(instance))
    augmenter = Augmenter(outline, earlier, later, product(room, outline.grid))
    while not augmenter.done and not run.stopped():
        augmenter.advance()
    offsets, prices = augmenter.solution()
    certificate = priced(earlier, later, prices, instance.slope_unit / outline.scale)
    return Proof(SOURCE, (certificate,), (repaired(instance, offsets, outline.grid),))
