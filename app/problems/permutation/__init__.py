"""Shops whose schedule is one job order: permutation flow shops, and a single machine that may wait."""
