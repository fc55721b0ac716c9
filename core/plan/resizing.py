"""What a change to a plan does to the sizes of the pipes that it had."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pipeplan.core.case.shortfalls import Shortfall, shortfalls, widths
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import pipes_of
from pipeplan.solver.steiner.sizing.choice import with_sizes


def enlarged(instance: Instance, plan: Plan, link: str) -> tuple[dict[str, str], list[Shortfall]]:
    """Size the new pipes in a link's branch at the least cost, enlarging others if need be.

    No pipe shrinks, so all that changes is due to the new ones. If no sizes will do, it returns
    those that come nearest, and what is still short.
    """
    if (sizing := instance.sizing) is None:
        return {}, []
    branch = _branch(instance, sizing, plan, link)
    sized = with_sizes(_barring(instance, sizing, branch, -1), replace(branch, sizes={}))
    short = [each for each in shortfalls(instance, sized) if each.is_added_to]
    return {**plan.sizes, **sized.sizes}, short


def saving(instance: Instance, plan: Plan, dropped: Collection[str]) -> float:
    """Return the present cost that smaller pipes would save in a branch, without some of it."""
    if (sizing := instance.sizing) is None or not dropped:
        return 0.0
    branch = _branch(instance, sizing, plan, next(iter(dropped)))
    rest = _only(branch, branch.links.keys() - set(dropped))
    sized = with_sizes(_barring(instance, sizing, rest, +1), replace(rest, sizes={}))
    return max(
        cost_of_sizes(instance, rest, rest.links) - cost_of_sizes(instance, sized, rest.links), 0.0
    )


def cost_of_sizes(instance: Instance, plan: Plan, links: Collection[str]) -> float:
    """Return the present cost that their sizes add to those of some links that a plan builds."""
    return sum(extra.cost for extra in instance.extras(_only(plan, links)).values())


def _only(plan: Plan, links: Collection[str]) -> Plan:
    built = {link: plan.links[link] for link in sorted(links) if link in plan.links}
    return Plan({}, built, sizes={link: plan.sizes[link] for link in built if link in plan.sizes})


def _branch(instance: Instance, sizing: Sizing, plan: Plan, link: str) -> Plan:
    """Return the links that leave the supply by the same pipe as one does."""
    pipes = pipes_of(instance, sizing, replace(plan, sizes={}))
    first_of = {instance.link_ids[p.link]: p.first for p in pipes if p.link is not None}
    return _only(plan, [each for each, first in first_of.items() if first == first_of[link]])


def _barring(instance: Instance, sizing: Sizing, plan: Plan, side: int) -> Instance:
    """Take the sizes on one side of its own from each pipe of a plan: -1 for the smaller."""
    width, known, surcharge = widths(sizing), sizing.size_index, sizing.surcharge.copy()
    rows = [instance.link_index[link] for link in plan.sizes]
    own = width[[known[size] for size in plan.sizes.values()], None]
    surcharge[rows] = np.where(width > own if side > 0 else width < own, np.nan, surcharge[rows])
    return replace(instance, sizing=replace(sizing, surcharge=surcharge))
