"""Who moves where: the arrows of a compartment diagram, derived from the equations as written."""
