"""What forcing a town costs, from every plan and bound that is known."""

from dataclasses import replace

from pipeplan.core.plan.extension import Tree
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.comparison import Difference, difference
from pipeplan.solver.digest import exact_digest
from pipeplan.solver.steiner.solve import with_best_of


def best_without(town: str, asked_of: Outcome, base: Outcome, forced: Outcome) -> Outcome:
    """Return the best plan known that need not have the town; or the first, if forcing beats all.

    Cutting the town off the forced plan gives one too. So a gain that the search has made
    elsewhere cannot hide what the town loses.
    """
    plans = []
    if town in forced.plan.nodes and town not in asked_of.plan.nodes:
        tree = Tree(forced.case.instance, forced.plan)
        way = [step.node for step in tree.upstream(town)]
        plans = [tree.without(node) for node in way if node not in asked_of.plan.nodes]
        plans += [replace(plan, sizes={}) for plan in plans if plan.sizes]  # to be sized anew
    best = with_best_of(base.case.instance, base.result, plans)
    if best.plan is None or best.plan == forced.plan:
        return asked_of
    return Outcome(base.case, best)


def cost_of(without: Outcome, forced: Outcome, *solves: Outcome) -> Difference | None:
    """Return what forcing takes off the NPV, under the lowest bound of the scenario's solves."""
    own = exact_digest(without.case.instance)
    alike = (each for each in (without, *solves) if exact_digest(each.case.instance) == own)
    bounds = [each.result.bound for each in alike if each.result.bound is not None]
    if (profit := without.result.profit) is None or not bounds:
        return None
    result = replace(without.result, bound=max(min(bounds), profit))
    return difference(Outcome(without.case, result), forced)
