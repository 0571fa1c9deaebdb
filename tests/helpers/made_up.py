"""Made-up certificates, each with what the plain checker derives from it.

Tests keep them in a cache, so that a test which mutants repeat runs only `verify`.
"""

from typing import NamedTuple

from soak.two_checkers import our_bound, plain_bound


class Claim(NamedTuple):
    shop: object
    objective: str
    certificate: dict
    # None is a refusal.
    plain: tuple | None

    @classmethod
    def of(cls, shop, objective, certificate):
        return cls(shop, objective, certificate, plain_bound(shop, objective, certificate))

    @property
    def bound(self):
        return self.plain[0] if self.plain else 0


def at_the_edge(shop, objective, certificate_for, most):
    """The claims on both sides of the last number, from 0 to `most`, whose certificate proves something.

    A checker that is wrong by one unit gives another verdict on one of them.
    """
    proven = -1
    failed = most + 1
    sides = {}
    while failed - proven > 1:
        middle = (proven + failed) // 2
        claim = Claim.of(shop, objective, certificate_for(middle))
        sides[bool(claim.bound)] = claim
        if claim.bound:
            proven = middle
        else:
            failed = middle
    return list(sides.values())


def _changes(value):
    """Copies with one change that a guard may have to refuse."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from (value | {key: changed} for changed in _changes(inner))
    elif isinstance(value, list) and value:
        yield from ([], value[:-1], [*value, value[-1]])
        yield from ([changed, *value[1:]] for changed in _changes(value[0]))
        yield from ([*value[:-1], changed] for changed in _changes(value[-1]) if len(value) > 1)
    elif isinstance(value, int):
        yield from {-1, 0, value + 1} - {value}


def nudged(claim):
    """With a number at -1, at 0 or one higher, or with a list that is empty, shorter or longer."""
    return [Claim.of(claim.shop, claim.objective, each) for each in _changes(claim.certificate)]


def assert_same_verdicts(claims):
    for shop, objective, certificate, plain in claims:
        assert our_bound(shop, objective, certificate) == plain, (shop.to_json(), objective, certificate)
    assert any(claim.bound for claim in claims)
