"""When one instance is sure to earn at least as much as another."""

from dataclasses import replace

import numpy as np

from pipeplan.core.scenario.budgets import most_spent
from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.steiner.instance import Budget, Instance, Quota, Sizing

_ROUNDING = 1 + 1e-12  # shares of a total need not add up to it exactly


def is_looser(loose: Instance, tight: Instance) -> bool:
    """Tell whether every plan of `tight` is a plan of `loose`, and earns no less there.

    False only means that this cannot be seen from the figures.
    """
    # An excluded town has no link, so the tight graph may be a part of the loose one.
    nodes = np.array([loose.node_index.get(node, -1) for node in tight.node_ids], dtype=np.int64)
    links = np.array([loose.link_index.get(link, -1) for link in tight.link_ids], dtype=np.int64)
    if not _is_part(tight, loose, nodes, links):
        return False
    allowed = ~np.isnan(tight.cost)
    usable = tight.can_start | tight.existing
    usable[tight.ends] = True
    parts = {node for node, used in zip(tight.node_ids, usable, strict=True) if used}
    quotas = [_within(quota, parts, tight) for quota in tight.quotas]
    return bool(
        (loose.revenue[nodes] >= tight.revenue)[usable].all()
        and _no_dearer(loose, tight, links)
        and _carries_as_much(loose.sizing, tight.sizing, nodes, links, usable)
        and (tight.spend[allowed] >= 0).all()  # or budgets that overlap could not be added up
        and (loose.length[links] <= tight.length).all()
        and (loose.length_limits >= tight.length_limits).all()
        and _no_sooner(loose.node_required_by[nodes], tight.node_required_by)
        and _no_sooner(loose.link_required_by[links], tight.link_required_by)
        and all(_budget_follows(budget, tight.budgets) for budget in loose.budgets)
        and all(
            any(_quota_follows(own, other) for other in quotas)
            for own in (_within(quota, parts, tight) for quota in loose.quotas)
        )
    )


def _no_dearer(loose: Instance, tight: Instance, links: Ints) -> bool:
    """Tell whether each link is to be had for no more, in each period and size."""
    own, other = loose.sizing, tight.sizing
    if own is None or other is None:
        cheaper = (loose.cost[links] <= tight.cost) & (loose.spend[links] <= tight.spend)
        return bool(cheaper[~np.isnan(tight.cost)].all())
    if own.sizes != other.sizes:
        return False
    for size in range(len(own.sizes)):
        ours, theirs = _money(loose, own, size)[:, links], _money(tight, other, size)
        # A fixed size moves its surcharge into the link's own price, which alters the last digit.
        if not (ours <= theirs + np.abs(theirs) * (_ROUNDING - 1))[~np.isnan(theirs)].all():
            return False
    return True


def _money(instance: Instance, sizing: Sizing, size: int) -> Floats:
    """Return [cost or spend, link, period] at one size."""
    surcharge, running = sizing.surcharge[:, [size]], sizing.running[:, [size]]
    cost = instance.cost + surcharge * sizing.cost_factor + running * sizing.running_factor
    return np.array([cost, instance.spend + surcharge * sizing.spend_factor])


def _carries_as_much(
    loose: Sizing | None, tight: Sizing | None, nodes: Ints, links: Ints, usable: Bools
) -> bool:
    """Tell whether sizes that will do in the tight one will in the loose. More demand may not."""
    if loose is None or tight is None:
        return loose is tight
    peaks = loose.peak[nodes]
    return bool(
        (loose.fluid, loose.simultaneity, loose.laid)
        == (tight.fluid, tight.simultaneity, tight.laid)
        and np.array_equal(loose.km[links], tight.km)
        and (loose.height[nodes] == tight.height)[usable].all()
        and np.array_equal(
            loose.supply_bars[nodes][usable], tight.supply_bars[usable], equal_nan=True
        )
        # With simultaneity, one town fewer can be more load.
        and ((peaks <= tight.peak) & ((peaks > 0) == (tight.peak > 0)))[usable].all()
    )


def _is_part(part: Instance, whole: Instance, nodes: Ints, links: Ints) -> bool:
    """Tell whether one graph lies in another at these rows, and the rest can be left alone."""
    return bool(
        part.periods == whole.periods
        and (nodes >= 0).all()
        and (links >= 0).all()
        and np.array_equal(whole.ends[links], nodes[part.ends])
        and np.array_equal(whole.existing[nodes], part.existing)
        and (whole.can_start[nodes] >= part.can_start).all()
        and (whole.two_way[links] >= part.two_way).all()
        and not np.delete(whole.existing, nodes).any()
        and not np.delete(whole.node_required_by, nodes).any()
        and not np.delete(whole.link_required_by, links).any()
    )


def _within(quota: Quota, nodes: set[str], instance: Instance) -> Quota:
    """Leave out of a quota what no plan of an instance can hold."""
    return replace(
        quota,
        nodes={node: weight for node, weight in quota.nodes.items() if node in nodes},
        links={link: weight for link, weight in quota.links.items() if link in instance.link_index},
        surcharges={k: rate for k, rate in quota.surcharges.items() if k in instance.link_index},
    )


def _no_sooner(loose: Ints, tight: Ints) -> bool:
    return bool(((loose == 0) | ((tight > 0) & (tight <= loose))).all())


def _budget_follows(budget: Budget, others: tuple[Budget, ...]) -> bool:
    """Tell whether the others let no more be spent in its periods."""
    caps = [(other.periods, other.limit) for other in others]
    return most_spent(caps, budget.periods) <= budget.limit * _ROUNDING


def _quota_follows(quota: Quota, other: Quota) -> bool:
    return (
        (quota.periods, quota.nodes, quota.links) == (other.periods, other.nodes, other.links)
        and quota.surcharges == other.surcharges
        and (quota.min or 0) <= (other.min or 0)
        and (quota.max is None or (other.max is not None and other.max <= quota.max))
    )
