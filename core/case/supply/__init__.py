"""Supply as a decision: what feeds the network, on which terms, and within which limits."""
