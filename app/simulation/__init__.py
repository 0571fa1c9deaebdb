"""Monte Carlo simulation of a plan whose times vary."""
