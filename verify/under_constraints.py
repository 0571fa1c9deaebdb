"""The kinds of certificate that see constraints, in any shop or project."""

from schedcert.verify import machine_time, rule_clauses, rule_prices
from schedcert.verify.declared import Checkers

# These need no machines, so they serve projects too.
RULE_REFUTATIONS: Checkers = rule_clauses.REFUTATIONS | rule_prices.REFUTATIONS
RULE_BOUNDS: Checkers = rule_clauses.BOUNDS | rule_prices.BOUNDS

REFUTATIONS: Checkers = RULE_REFUTATIONS | machine_time.REFUTATIONS
BOUNDS: Checkers = RULE_BOUNDS | machine_time.bounds(REFUTATIONS)
