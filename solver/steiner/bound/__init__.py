"""A bound on the profit: price the limits, then one dual ascent for each period."""
