"""The environment's variables that the commands' help names."""

SCHEDULER_VARIABLE = "PIPEPLAN_SCHEDULER"
