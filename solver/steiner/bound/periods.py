"""A dual ascent for each period apart, from the last to the first.

The periods share each arc's slack: whatever is built early is still there later, so an early period
may use what the later ones leave. That is weaker than `layers` where a few long lines decide the
plan, but its time grows only in step with a city.
"""

from collections.abc import Callable, Iterable

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.bound.ascent import Purses, ascend
from pipeplan.solver.steiner.bound.purses import Ledger
from pipeplan.solver.steiner.model import Model

# The widest cuts to spend on, in each pass over the periods.
ONE_PASS, NARROW_FIRST = (np.inf,), (10.0, 20.0, 40.0, 80.0, 160.0, np.inf)
NARROW_ONLY = (*NARROW_FIRST[:-1], 1000.0)  # in a large city, wider cuts take long and gain nothing
ROUNDING = 1e-11  # of what is spent on an arc


def ascend_periods(
    model: Model, ledger: Ledger, passes: Iterable[float], must_stop: Callable[[], bool]
) -> float:
    """Spend prizes on the arcs' slack, in place, and return the total that was spent."""
    slack, prizes, own = (each.T.copy() for each in ledger[:3])
    total = 0.0
    for widest in passes:
        # What a period spends on an arc is spent for all the periods before it too.
        shared, spent = _least_so_far(slack), np.zeros(len(model.tail))
        for period in reversed(range(len(slack))):
            purses = Purses(prizes[period], own[period], ledger.enclosed)
            arrays = slack[period], shared[period], spent, purses
            total += _ascend_in_period(model, *arrays, 0.0 if must_stop() else widest)
    ledger.slack[:], ledger.prize[:], ledger.own[:] = slack.T, prizes.T, own.T
    return total


@kernel
def _ascend_in_period(
    model: Model, slack: Floats, shared: Floats, spent: Floats, purses: Purses, widest: float
) -> float:
    """Spend one period's prizes on what the later periods have left of the shared slack."""
    room = np.empty(len(slack))
    for arc in range(len(slack)):
        left = shared[arc] - spent[arc]
        room[arc] = left if left > ROUNDING * spent[arc] else 0.0
    total = ascend(model.tail, model.first_in, room, purses, widest) if widest else 0.0
    for arc in range(len(slack)):
        if room[arc] < np.inf:
            spent[arc] = shared[arc] - room[arc]
            slack[arc] = slack[arc] - shared[arc] + room[arc]
    return total


@kernel
def _least_so_far(slack: Floats) -> Floats:
    least = slack.copy()
    for period in range(1, len(slack)):
        for arc in range(slack.shape[1]):
            least[period, arc] = min(least[period, arc], least[period - 1, arc])
    return least
