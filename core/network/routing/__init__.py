"""Routes that follow the cheapest way over the ground."""
