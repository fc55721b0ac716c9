"""The devices of the exact methods, each of which the benchmarks switch off to measure it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tactics:
    """What is switched on. The defaults are what measures best; none changes the optimum."""

    # Branch-and-cut
    fractional_cuts: bool = True  # by max-flow; otherwise only integer solutions are cut

    # One period and no limits
    reductions: bool = True  # Ljubić's tests
    ascent: bool = True  # dual ascent, and the reductions that its bound allows
