"""The best use of one arc, when each commodity would save something by it."""

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.kernels import inner


@inner
def pack(saving: Floats, demand: Floats, capacity: float, chosen: Ints, taken: Floats) -> int:
    """Fill the capacity with the highest savings. Return how many commodities are `chosen`."""
    count = 0
    for commodity in range(len(saving)):
        chosen[count] = commodity
        count += saving[commodity] > 0
    wanted = 0.0
    for at in range(count):
        taken[at] = demand[chosen[at]]
        wanted += taken[at]
    if wanted <= capacity:
        return count
    # Quickselect by weight: those before `low` fit, and those from `high` on do not.
    low, high, room = 0, count, capacity
    while low < high:
        _swap(chosen, (low + high) // 2, high - 1)
        pivot, split, above = saving[chosen[high - 1]], low, 0.0
        for at in range(low, high - 1):
            if saving[chosen[at]] > pivot:
                above += demand[chosen[at]]
                _swap(chosen, at, split)
                split += 1
        _swap(chosen, split, high - 1)
        if above >= room:
            high = split
        else:
            room -= above + demand[chosen[split]]
            low = split + 1
            high = high if room > 0 else low
    room = capacity
    for at in range(low):
        taken[at] = max(min(demand[chosen[at]], room), 0)
        room -= taken[at]
    return low


@inner
def worth(saving: Floats, demand: Floats, capacity: float, chosen: Ints, taken: Floats) -> float:
    """Return what the best use saves."""
    total = 0.0
    for at in range(pack(saving, demand, capacity, chosen, taken)):
        total += saving[chosen[at]] * taken[at]
    return total


@inner
def _swap(values: Ints, one: int, other: int) -> None:
    values[one], values[other] = values[other], values[one]
