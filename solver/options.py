"""Choices and defaults that the commands offer. Their help must not wait for any library."""

from typing import Literal

TreeEngine = Literal["auto", "search", "scip", "highs", "cbc", "gsec"]
FlowEngine = Literal["auto", "mip", "myopic", "select-and-time", "lagrange", "benders"]
Engine = Literal[TreeEngine, FlowEngine]

BudgetMode = Literal["one", "halves", "per_period"]  # of Faria's benchmarks
Noise = Literal["low", "high"]  # in the demand of a transport benchmark

USUAL_TIME_LIMIT_S = 60.0
USUAL_GAP = 0.005
