"""The methods of the four papers, with their published settings."""

from schedcert.methods import Method

CYCLIC: tuple[Method, ...] = ()
SINGLE: tuple[Method, ...] = ()
SHOP: tuple[Method, ...] = ()
