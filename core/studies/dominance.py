"""When one instance is sure to earn at least as much as another."""

import math

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.steiner.instance import Budget, Instance, Quota

_ROUNDING = 1 + 1e-12  # shares of a total need not add up to it exactly


def is_looser(loose: Instance, tight: Instance) -> bool:
    """Tell whether every plan of `tight` is a plan of `loose`, and earns no less there.

    False only means that this cannot be seen from the figures.
    """
    if not _same_graph(loose, tight):
        return False
    allowed = ~np.isnan(tight.cost)
    return bool(
        (loose.revenue >= tight.revenue).all()
        and (loose.cost <= tight.cost)[allowed].all()
        and (loose.spend <= tight.spend)[allowed].all()
        and (tight.spend[allowed] >= 0).all()  # or budgets that overlap could not be added up
        and (loose.length <= tight.length).all()
        and (loose.length_limits >= tight.length_limits).all()
        and _no_sooner(loose.node_required_by, tight.node_required_by)
        and _no_sooner(loose.link_required_by, tight.link_required_by)
        and all(_budget_follows(budget, tight.budgets) for budget in loose.budgets)
        and all(any(_quota_follows(own, other) for other in tight.quotas) for own in loose.quotas)
    )


def _same_graph(one: Instance, other: Instance) -> bool:
    ids = [(each.periods, each.node_ids, each.link_ids) for each in (one, other)]
    return ids[0] == ids[1] and all(
        np.array_equal(getattr(one, part), getattr(other, part))
        for part in ("ends", "existing", "can_start")
    )


def _no_sooner(loose: Ints, tight: Ints) -> bool:
    return bool(((loose == 0) | ((tight > 0) & (tight <= loose))).all())


def _budget_follows(budget: Budget, others: tuple[Budget, ...]) -> bool:
    """Tell whether one of the others caps the same spending, or those within its periods do."""
    periods = set(budget.periods)
    caps = [other.limit for other in others if set(other.periods) >= periods]
    parts = [other for other in others if set(other.periods) < periods]
    if {period for part in parts for period in part.periods} == periods:
        caps.append(sum(part.limit for part in parts))
    return min(caps, default=math.inf) <= budget.limit * _ROUNDING


def _quota_follows(quota: Quota, other: Quota) -> bool:
    return (
        (quota.periods, quota.nodes, quota.links) == (other.periods, other.nodes, other.links)
        and (quota.min or 0) <= (other.min or 0)
        and (quota.max is None or (other.max is not None and other.max <= quota.max))
    )
