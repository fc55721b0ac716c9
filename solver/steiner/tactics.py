"""The devices of the exact methods, each of which the benchmarks switch off to measure it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tactics:
    """What is switched on. None changes the optimum."""

    # Branch-and-cut
    fractional_cuts: bool = True  # by max-flow; otherwise only integer solutions are cut
    nested_cuts: bool = True
    back_cuts: bool = True
    fewest_arcs: bool = True  # minimum-cardinality cuts
    nodes_first: bool = True  # in branching
    split_starts: bool = True  # one rooted problem for each start
    reachability: bool = True  # leave out what no path can reach by each period
    fixing: bool = True  # leave out what the priced bound rules out
    heuristic: bool = True  # our search; otherwise the library's own

    # Pipe sizes
    levies: bool = True  # the flat bound sees the trunks; otherwise only the cheapest size
    tolls: bool = True  # the bound that sees every size and the pressure
    toll_splits: bool = True  # its branching

    # One period and no limits
    reductions: bool = True  # Ljubić's tests
    ascent: bool = True  # dual ascent, and the reductions that its bound allows


DEFAULT = Tactics()
