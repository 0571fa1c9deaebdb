from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from schedcert.models.cyclic.linear_program import LinearProgram, Ratios

ENDLESS = SimpleNamespace(stopped=lambda: False)


@pytest.mark.parametrize("best", range(4))
def test_the_vertex_takes_a_gain_that_floats_cannot_see(best):
    program, fine = LinearProgram(), 10**17
    amounts = program.variables(4, cost=1)
    yields = np.array([fine + (at == best) for at in range(4)])
    program.enter(program.rows(Ratios(np.array([1]))).repeat(4), amounts, Ratios(yields, fine))
    program.solve(ENDLESS)
    least = Fraction(fine, fine + 1)
    assert program.vertex(ENDLESS) == ([least * (at == best) for at in range(4)], [least])
