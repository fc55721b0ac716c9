"""Solve an instance of one period and no limits: reduce, branch, and hand on what is left."""

import math

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.conflicts import out_of_reach
from pipeplan.solver.steiner.graph import directed, renumbered
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.portfolio import search_and_bound
from pipeplan.solver.steiner.proof import Part, Proof
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.single.bounds import ascents_from, plain_floor
from pipeplan.solver.steiner.single.branching import THOROUGH, Branching
from pipeplan.solver.steiner.single.problem import TreeGraph
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.remainder import Remainder
from pipeplan.solver.steiner.single.translation import Translation
from pipeplan.solver.steiner.single.trees import first_tree
from pipeplan.solver.steiner.tactics import Tactics

MOST_STEPS = 40  # of branching; what they leave open, the LP closes sooner
BRANCHING_SHARE = 1 / 3  # of the time or the work
NARROW_GAP = 0.03  # of the loss; where the ascent leaves more, the LP seldom closes it
EDGES_PER_SECOND, MOST_EDGES = 1_000, 60_000  # for the LP, in the time that is left


def solve_single_period(
    instance: Instance, incumbent: Incumbent, settings: Settings, tactics: Tactics, clock: Clock
) -> None:
    """Improve the incumbent until the gap is reached or the clock runs out."""
    translation = Translation(renumbered(instance), incumbent)
    problem = translation.problem
    translation.tighten(plain_floor(problem))
    # For a proof, branching goes on past the tolerance: the very best tree is seldom far off.
    gap, allowance = settings.gap, clock
    clock = clock.until(
        lambda: incumbent.within(gap) if gap else incumbent.bound == incumbent.profit
    )
    if problem.is_large and tactics.ascent:
        # The narrow cuts give a good plan and bound, before the reductions take their seconds.
        ascent = next(ascents_from(problem, problem.arcs(), int(problem.prize.argmax()), clock))
        translation.tighten(ascent.overall_floor)
        translation.offer(problem, ascent.rough_tree())
    else:
        translation.offer(problem, first_tree(problem))
    if clock.expired:
        return
    is_provable = True
    if tactics.ascent:
        problem, floor = _branch(translation, tactics, np.random.default_rng(settings.seed), clock)
        most = min(EDGES_PER_SECOND * clock.seconds_left, MOST_EDGES)
        narrow = (1 - NARROW_GAP) * (translation.loss - translation.deposits)
        is_provable = floor - translation.deposits >= narrow and len(problem.cost) <= most
    elif tactics.reductions:
        problem = reduced(problem, THOROUGH.reach, clock)
        translation.offer(problem, first_tree(problem))
        translation.tighten(plain_floor(problem))
    if clock.expired or incumbent.within(gap):
        return
    remainder = Remainder(problem, translation)
    remainder.offer_tree(first_tree(problem))
    graph = reachable_part(directed(remainder.instance))
    if out_of_reach(graph):
        remainder.tighten(-math.inf)
        return
    heuristic = remainder.follow if tactics.heuristic else None
    proof = Proof(remainder, settings, tactics, allowance, heuristic)
    if not (is_provable and proof.attempt([Part(graph)])):
        search_and_bound(graph, remainder, settings, allowance, tactics)


def load_kernels(clock: Clock) -> None:
    """Call every kernel, which no solve of a small instance would."""
    problem = TreeGraph(np.array([np.inf, 2.0]), np.array([[0, 1]]), np.ones(1))
    next(ascents_from(problem, problem.arcs(), 0, clock)).promising(1.0)
    problem = reduced(problem, THOROUGH.reach, clock)
    problem.original_items(first_tree(problem))


def _branch(
    translation: Translation, tactics: Tactics, rng: np.random.Generator, clock: Clock
) -> tuple[TreeGraph, float]:
    """Branch for a while. Return the smallest problem that held every better tree, and a floor."""
    reserve = (1 - BRANCHING_SHARE) * clock.left
    branching, problem, steps = Branching(translation, tactics, rng, clock), translation.problem, 0
    branching.start(problem, translation.tighten)
    while True:
        translation.tighten(floor := branching.floor)
        if len(branching.open) == 1:
            problem, steps = branching.open[0].problem, 0
        # The other methods do no better on a large problem.
        if clock.expired or (clock.left < reserve and not problem.is_large) or steps == MOST_STEPS:
            break
        branching.step()
        steps += 1
    if not clock.expired:  # the best tree has improved since that problem was reduced
        branching.start(problem)
        translation.tighten(branching.floor)
    return (branching.open[0].problem if branching.open else problem), floor
