"""Checkers of the bounds that rest on one job order."""

from schedcert.verify.fields import Checkers, when_needed
from schedcert.verify.permutation.machine_pair import machine_pair_bound
from schedcert.verify.permutation.positions import positions_bound
from schedcert.verify.permutation.prefixes import prefixes_bound
from schedcert.verify.permutation.walks import walks_bound

BOUNDS: Checkers = {
    "machine-pair": machine_pair_bound,
    "end-tree": when_needed("permutation.end_tree:end_tree_bound"),
    "positions": positions_bound,
    "prefixes": prefixes_bound,
    "walks": walks_bound,
}
