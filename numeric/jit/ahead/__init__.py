"""Compiling ahead of use. Nothing here shapes machine code, so it is no part of the keys of the cache."""
