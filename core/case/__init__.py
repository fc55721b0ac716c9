"""From a network, money and rules to an instance."""
