"""The parts that most pages use."""
