"""The one way to run many solves: in this process, in others, or on a cluster."""
