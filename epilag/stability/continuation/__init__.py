"""Following an equilibrium along a parameter, and the bifurcations that it meets."""
