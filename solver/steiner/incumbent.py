"""The best plan and the best bound for a tree problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pipeplan.solver.best import Best
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.size_checker import misnamed
from pipeplan.solver.steiner.sizing.choice import with_sizes


class Incumbent(Best):
    """Takes what the tree problem's checker passes."""

    def __init__(self, instance: Instance, on_change: Callable[[], None] = lambda: None) -> None:
        money = instance.revenue, np.nan_to_num(instance.cost)
        super().__init__(
            partial(check, instance),
            on_change,
            bound=_everything_for_free(instance),
            largest_amount=np.abs(instance.revenue).max(initial=0),
            whole=not instance.sizing and all((each == each.round()).all() for each in money),
        )
        self._instance = instance

    def offer(self, plan: Plan) -> float | None:
        """Do as `Best` does, with new sizes for a plan whose own are missing or will not do."""
        instance, bare = self._instance, replace(plan, sizes={})
        if instance.sizing is None:
            return super().offer(bare)
        if not any(misnamed(instance, plan)) and (profit := super().offer(plan)) is not None:
            return profit
        if not check(replace(instance, sizing=None), bare).valid:
            return None
        return super().offer(with_sizes(instance, bare))


def _everything_for_free(instance: Instance) -> float:
    """Bound the profit by every node at its best period, and every link that pays to be built."""
    revenue = instance.revenue[~instance.existing].max(axis=1, initial=0).sum()
    return float(revenue - np.nan_to_num(instance.cost).min(axis=1, initial=0).sum())
