"""Checkers of the bounds under constraints that learn no clauses, as in docs/certificates-rules.md."""

from functools import partial
from typing import TYPE_CHECKING

from schedcert.instances.features import CLOSED_TIMES, RULE_FEATURES, SETUP_LIMITS, BoundSupport
from schedcert.verify.declared import CertificateChecker, Checkers

# Instances without constraints never need these, so they are imported on first use.
if TYPE_CHECKING:
    import schedcert.verify.rule_prices.activity_prices
    import schedcert.verify.rule_prices.clashes
    import schedcert.verify.rule_prices.open_time_prices
    import schedcert.verify.rule_prices.time_windows
else:
    from schedcert.numeric.late_imports import schedcert

_ALL_RULES = BoundSupport(RULE_FEATURES, drops={SETUP_LIMITS})

BOUNDS: Checkers = {
    "time-windows": CertificateChecker(schedcert.verify.rule_prices.time_windows.windows_bound, _ALL_RULES),
    "open-time-prices": CertificateChecker(
        schedcert.verify.rule_prices.open_time_prices.open_time_price_bound, _ALL_RULES
    ),
    "activity-prices": CertificateChecker(
        schedcert.verify.rule_prices.activity_prices.activity_price_bound,
        BoundSupport(RULE_FEATURES - {CLOSED_TIMES}, drops={SETUP_LIMITS}),
    ),
}
REFUTATIONS: Checkers = {
    "window-clash": CertificateChecker(schedcert.verify.rule_prices.clashes.window_clash, _ALL_RULES),
    "lag-cycle": CertificateChecker(schedcert.verify.rule_prices.clashes.lag_cycle, _ALL_RULES),
    "cap-below-bound": CertificateChecker(
        partial(schedcert.verify.rule_prices.clashes.cap_below_bound, BOUNDS), _ALL_RULES
    ),
}
