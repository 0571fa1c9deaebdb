"""The limit on the total set-up, as one sum."""

import numpy as np

from schedcert.verify.rule_clauses.formula import Sum, Term
from schedcert.verify.rule_clauses.groups import Orders
from schedcert.verify.rule_clauses.resources import sum_of_choices
from schedcert.verify.rule_clauses.variables import Choice, Variables


def setup_sum(
    variables: Variables, visitors: dict[int, list[tuple[int, Choice]]], chains: dict[int, Orders], most: int
) -> Sum:
    """A choice costs the least set-up into it. In a chain, what is just before it adds the rest."""
    operations = variables.rules.operations
    least_in = np.zeros(len(operations.pool), dtype=np.int64)
    extras = []
    for number, here in visitors.items():
        pool = operations.pools[number]
        if pool.setups is None or pool.first_setups is None:
            continue
        jobs = operations.job[[operation for operation, _ in here]]
        setups = np.vstack([pool.setups[np.ix_(jobs, jobs)], pool.first_setups[jobs]]).astype(np.int64)
        # Nothing follows itself, so the diagonal must be neither the least nor a term.
        np.fill_diagonal(setups, setups[-1])
        least = setups.min(axis=0)
        np.fill_diagonal(setups, least)
        least_in[[choice.number for _, choice in here]] = least
        for row, rises in zip(chains.get(number, ()), (setups - least).tolist(), strict=False):
            extras += [Term(follows, 0, rise) for follows, rise in zip(row, rises, strict=True) if rise]
    by_choice = sum_of_choices(variables, least_in, most)
    return Sum(by_choice.terms + extras, by_choice.most)
