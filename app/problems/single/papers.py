"""The papers' methods, with their published settings."""

from schedcert.problems.order_papers import CHACHAN, ga, pso
from schedcert.problems.paper_settings import paper_method
from schedcert.solving.methods import Method

METHODS: tuple[Method, ...] = (
    pso("single.paper_methods"),
    ga("single.paper_methods"),
    paper_method("swpt", "single.paper_rules", "shortest weighted processing time first", CHACHAN),
    paper_method("edd", "single.paper_rules", "earliest due date first", "Jackson 1955"),
    paper_method("mst", "single.paper_rules", "least slack first", CHACHAN),
)
