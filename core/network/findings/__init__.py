"""What a planner should know about the network that was derived."""
