"""Solve an instance of one period and no limits: reduce, branch, and hand on what is left."""

import itertools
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
from pipeplan.solver.steiner.single.branching import THOROUGH, Branching
from pipeplan.solver.steiner.single.ledger import Ledger
from pipeplan.solver.steiner.single.problem import Problem
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.remainder import Remainder
from pipeplan.solver.steiner.single.trees import first_tree
from pipeplan.solver.steiner.tactics import Tactics

MOST_STEPS = 2000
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
        problem = _branch(ledger, tactics, np.random.default_rng(settings.seed), clock)
    elif tactics.reductions:
        problem = reduced(problem, THOROUGH.reach, clock)
        ledger.offer(problem, first_tree(problem))
        ledger.tighten(plain_floor(problem))
    if not clock.expired:
        # To interrupt an engine on reaching the gap would make a run depend on timing.
        _hand_on(problem, ledger, settings, tactics, allowance if settings.work_limit else clock)


def load_kernels(clock: Clock) -> None:
    """Call every kernel, which no solve of a small instance would."""
    problem = Problem(np.array([np.inf, 2.0]), np.array([[0, 1]]), np.ones(1))
    ascent_from(problem, problem.arcs(), 0).promising(1.0)
    problem = reduced(problem, THOROUGH.reach, clock)
    problem.original_items(first_tree(problem))


def _branch(ledger: Ledger, tactics: Tactics, rng: np.random.Generator, clock: Clock) -> Problem:
    """Branch for a while. Return the smallest problem that held every better tree."""
    reserve = (1 - BRANCHING_SHARE) * clock.left
    branching, problem = Branching(ledger, tactics, rng, clock), ledger.problem
    branching.start(problem, ledger.tighten)
    for steps in itertools.count():
        ledger.tighten(branching.floor)
        if len(branching.open) == 1:
            problem = branching.open[0].problem
        if clock.expired or clock.left < reserve or steps == MOST_STEPS:
            break
        branching.step()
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
        search_and_bound(graph, incumbent, settings, clock, tactics)
    else:
        prove(graph, incumbent, settings, tactics, clock)
