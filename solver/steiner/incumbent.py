"""The best plan and the best bound for a tree problem."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pipeplan.solver.best import Best
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance


class Incumbent(Best):
    """Takes what the tree problem's checker passes."""

    def __init__(self, instance: Instance, on_change: Callable[[], None] = lambda: None) -> None:
        money = instance.revenue, np.nan_to_num(instance.cost)
        super().__init__(
            partial(check, instance),
            on_change,
            bound=_everything_for_free(instance),
            largest_amount=np.abs(instance.revenue).max(initial=0),
            whole=all((each == each.round()).all() for each in money),
        )


def _everything_for_free(instance: Instance) -> float:
    """Bound the profit by every node at its best period, and every link that pays to be built."""
    revenue = instance.revenue[~instance.existing].max(axis=1, initial=0).sum()
    return float(revenue - np.nan_to_num(instance.cost).min(axis=1, initial=0).sum())
