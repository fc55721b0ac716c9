"""What the tree solvers add for an instance with pipe sizes."""
