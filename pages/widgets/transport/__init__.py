"""The parts of the pages for transport flows."""
