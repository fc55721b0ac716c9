"""Simulated annealing on the growing tree, under limits that are priced, not walls."""
