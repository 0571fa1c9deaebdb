"""The Lagrangian bound of any shop: prices on machine time take the place of the machines' capacities."""
