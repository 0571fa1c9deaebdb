"""The sizes up to which the solvers can be believed. Importing this loads none of them."""

# CP-SAT's bounds pass through floats, and its coefficients can wrap silently.
MAX_CPSAT_VALUE = 2**53
