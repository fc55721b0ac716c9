"""Solve an instance of one period and no limits: reduce, branch, and hand on what is left."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.conflicts import out_of_reach
from pipeplan.solver.steiner.graph import Graph, directed, renumbered
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.portfolio import search_and_bound
from pipeplan.solver.steiner.proof import Part, Proof
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.referee import Heuristic
from pipeplan.solver.steiner.single.bounds import ascents_from, plain_floor
from pipeplan.solver.steiner.single.branching import THOROUGH, Branching
from pipeplan.solver.steiner.single.plunge import Plunge
from pipeplan.solver.steiner.single.problem import TreeGraph
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.remainder import Remainder
from pipeplan.solver.steiner.single.translation import Translation
from pipeplan.solver.steiner.single.trees import first_tree
from pipeplan.solver.steiner.tactics import Tactics

MOST_STEPS = 40  # of branching; what they leave open, the LP closes sooner
QUICK_FACTOR = 3  # so many times as many, on a problem that is small enough for plunges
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
    is_provable, quick = True, None
    if tactics.ascent:
        new_branching = partial(
            Branching, translation, tactics, np.random.default_rng(settings.seed), clock
        )
        problem, branching = _branch(translation, new_branching, clock)
        most = min(EDGES_PER_SECOND * clock.seconds_left, MOST_EDGES)
        narrow = (1 - NARROW_GAP) * (translation.loss - translation.deposits)
        is_provable = branching.floor - translation.deposits >= narrow and len(problem.cost) <= most
        quick = branching if branching.is_quick else None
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
    turns = _taking_turns(heuristic, quick, translation, clock) if quick else heuristic
    proof = Proof(remainder, settings, tactics, allowance, turns)
    if not ((quick or is_provable) and proof.attempt([Part(graph)])):
        search_and_bound(graph, remainder, settings, allowance, tactics)


def load_kernels(clock: Clock) -> None:
    """Call every kernel, which no solve of a small instance would."""
    problem = TreeGraph(np.array([np.inf, 2.0]), np.array([[0, 1]]), np.ones(1))
    next(ascents_from(problem, problem.arcs(), 0, clock)).promising(1.0)
    Plunge(problem, 0.0).step(1.0)
    problem = reduced(problem, THOROUGH.reach, clock)
    problem.original_items(first_tree(problem))


def _branch(
    translation: Translation, new_branching: Callable[[], Branching], clock: Clock
) -> tuple[TreeGraph, Branching]:
    """Branch for a while. Return the smallest problem that held every better tree, too."""
    reserve = (1 - BRANCHING_SHARE) * clock.left
    branching, problem = new_branching(), translation.problem
    branching.start(problem, translation.tighten)
    while True:
        translation.tighten(branching.floor)
        if len(branching.open) == 1:
            problem = branching.open[0].problem
        # The other methods do no better on a large problem.
        is_late = clock.left < reserve and not problem.is_large
        most = MOST_STEPS * (QUICK_FACTOR if branching.is_quick else 1)
        if clock.expired or is_late or branching.steps >= most:
            break
        branching.step()
    if clock.expired:
        return problem, branching
    again = new_branching()  # the best tree has improved since that problem was reduced
    again.start(problem)
    translation.tighten(again.floor)
    return (again.open[0].problem if again.open else problem), branching


def _taking_turns(
    follow: Heuristic | None, branching: Branching, translation: Translation, clock: Clock
) -> Heuristic:
    """Return a heuristic for the LP that goes on branching, for half of the time.

    On a small problem either may be hundreds of times faster, and no early sign tells which.
    """
    due = clock.left

    def take_turn(graph: Graph, built_by: Floats) -> None:
        nonlocal due
        if follow:
            follow(graph, built_by)
        clock.spend(1)
        before = clock.left
        end = before - (due - before)
        while clock.left > end and not clock.expired:
            branching.step()
            translation.tighten(branching.floor)
        due = clock.left - (end - clock.left)

    return take_turn
