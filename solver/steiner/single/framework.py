"""Solve an instance of one period and no limits: reduce, branch, and hand on what is left."""

import math

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.conflicts import out_of_reach
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.portfolio import search_and_bound
from pipeplan.solver.steiner.proof import prove
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.single.bounds import ascent_from, plain_floor
from pipeplan.solver.steiner.single.branching import Branching
from pipeplan.solver.steiner.single.ledger import Ledger
from pipeplan.solver.steiner.single.problem import Problem
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.remainder import Remainder
from pipeplan.solver.steiner.single.trees import first_tree
from pipeplan.solver.steiner.tactics import Tactics

MOST_SPLITS = 300
BRANCHING_SHARE = 1 / 3  # of the time or the work


def solve_single_period(
    instance: Instance, incumbent: Incumbent, settings: Settings, tactics: Tactics, clock: Clock
) -> None:
    """Improve the incumbent until the gap is reached or the clock runs out."""
    ledger = Ledger(instance, incumbent)
    problem = ledger.problem
    ledger.offer(problem, first_tree(problem))
    ledger.tighten(plain_floor(problem))
    allowance, clock = clock, clock.until(lambda: incumbent.within(settings.gap))
    if clock.expired:
        return
    if tactics.ascent:
        problem = _branch(Branching(ledger, tactics, settings.seed, clock), problem, clock)
    elif tactics.reductions:
        problem = reduced(problem, clock)
        ledger.offer(problem, first_tree(problem))
        ledger.tighten(plain_floor(problem))
    if not clock.expired:
        # To interrupt an engine on reaching the gap would make a run depend on timing.
        _hand_on(problem, ledger, settings, tactics, allowance if settings.work_limit else clock)


def load_kernels(clock: Clock) -> None:
    """Call every kernel, which no solve of a small instance would."""
    problem = Problem(np.array([np.inf, 2.0]), np.array([[0, 1]]), np.ones(1))
    ascent_from(problem, problem.arcs(), 0).promising_part(1.0)
    problem = reduced(problem, clock)
    problem.original_items(first_tree(problem))


def _branch(branching: Branching, problem: Problem, clock: Clock) -> Problem:
    """Branch for a while. Return the smallest problem that held every better tree."""
    reserve = (1 - BRANCHING_SHARE) * clock.left
    branching.start(problem)
    for _ in range(MOST_SPLITS):
        if len(branching.open) == 1:
            problem = branching.open[0].problem
        if clock.expired or clock.left < reserve:
            break
        branching.split()
    return problem


def _hand_on(
    problem: Problem, ledger: Ledger, settings: Settings, tactics: Tactics, clock: Clock
) -> None:
    """Solve a problem that holds every better tree by the methods for any instance."""
    remainder = Remainder(problem, ledger)
    remainder.offer(first_tree(problem))
    graph, incumbent = reachable_part(directed(remainder.instance)), remainder.incumbent
    if out_of_reach(graph):
        incumbent.tighten(-math.inf)
    elif tactics.ascent:
        search_and_bound(graph, incumbent, settings, clock)
    else:
        prove(graph, incumbent, settings, tactics, clock)
