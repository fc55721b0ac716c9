"""The stress study: a chosen plan in many futures, beside the best plan for each."""
