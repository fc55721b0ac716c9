"""What the search is charged for the limits.

A limit is not a wall. Room under it is worth a little less than its price, and going over costs
a little more. Each price rises while its limit is often broken, and falls while it is not. So
the search crosses the limits freely, and is often just inside them all.
"""

from pipeplan.solver.kernels import inner
from pipeplan.solver.steiner.search.state import NONE, State, never

MOST_BROKEN = 0.3  # the share of the time for which one limit may be broken
MOST_BROKEN_IN_ALL = 1.5  # summed over the limits that bind


@inner
def energy(state: State) -> tuple[float, int]:
    """Return the value less the charges, and the dearest broken row, or NONE."""
    total, worst, dearest = state.tally[0].value, NONE, -1.0
    for at in range(len(state.rows)):
        row = state.rows[at]
        charge = row.over * (row.above if row.over > 0 else row.below)
        total -= charge
        if row.over > 0 and charge > dearest:
            worst, dearest = at, charge
    return total, worst


@inner
def priced_gain(state: State) -> float:
    """Return what this step has gained so far, if the limits cost just their prices."""
    gain = state.tally[0].value - state.tally[0].kept
    for at in range(len(state.rows)):
        row = state.rows[at]
        gain -= row.price * (row.over - row.kept)
    return float(gain)


@inner
def reprice(state: State, heat: float, kink: float, rise: float, fall: float) -> None:
    """Move the prices at some pace, and charge a share `kink` of each more or less."""
    rows, values = state.rows, state.values
    binding = 1.0
    for at in range(len(rows)):
        binding += rows[at].price * rows[at].grain > heat
    allowance = min(MOST_BROKEN, MOST_BROKEN_IN_ALL / binding)
    for at in range(len(rows)):
        row = rows[at]
        noticeable = heat / row.grain
        change = rise * (1 - allowance) if row.over > 0 else -fall * allowance * (not row.firm)
        row.price = min(max(row.price + change * (row.price + noticeable), 0.0), 1e10 * noticeable)
        bend = kink * row.price + noticeable / 2
        row.below, row.above = max(row.price - bend, 0.0), row.price + bend
    for period in range(never(state)):
        for resource in range(values.shape[1]):
            values[period, resource] = resource == 0
        at = 0
        while state.terms[period, at].row != NONE:
            term = state.terms[period, at]
            values[period, term.resource] -= term.sign * rows[term.row].price
            at += 1
