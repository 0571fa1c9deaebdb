"""The kinds of certificate that see constraints, in any shop or project."""

from schedcert.verify import machine_time, rule_clauses, rule_prices
from schedcert.verify.declared import Checkers

REFUTATIONS: Checkers = rule_clauses.REFUTATIONS | rule_prices.REFUTATIONS | machine_time.REFUTATIONS
BOUNDS: Checkers = rule_clauses.BOUNDS | rule_prices.BOUNDS | machine_time.bounds(REFUTATIONS)
