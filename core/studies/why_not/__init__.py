"""The study of why a town is, or is not, in the plan."""
