"""Where the gap lies: the LP's bound before any branching, as the model is strengthened."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipeplan.benchmarks.instances import Row, sample, scenario
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.proofs import LONG_S, SHORT_S, proven_rows
from pipeplan.benchmarks.store import measured
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.graph import Graph, directed
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.parts import by_start
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.referee import Referee
from pipeplan.solver.steiner.row_generation import cut_the_relaxation
from pipeplan.solver.steiner.separation import FlowSeparator
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import DEFAULT


def relaxations(data: Path, out: Path) -> list[pd.DataFrame]:
    """Report the per cent of each LP's bound that the best plan does not earn."""
    names = ("sao-paulo", "sao-paulo-split")
    rows = [row for row in sample(proven_rows(data)) if row.family == "ig"]  # PUCNU is too slow
    loads = {row.name: partial(_row, data, row) for row in rows}
    loads |= {name: partial(_scenario, data, name) for name in names}
    tasks = {name: partial(_gaps, load) for name, load in loads.items()}
    gaps = pd.DataFrame(measured(out / "relaxations.jsonl", tasks, at_once=2))
    return [gaps[list(names)].assign(sample=gaps.drop(columns=list(names)).mean(axis=1)).round(2)]


def _row(data: Path, row: Row) -> Instance:
    return row.load(data).instance


def _scenario(data: Path, name: str) -> Instance:
    return scenario(data, name).instance


def _gaps(load: Callable[[], Instance]) -> Figures:
    instance = load()
    unlimited = replace(instance, length_limits=np.full(instance.periods, np.inf), budgets=())
    whole = directed(instance)
    reachable = reachable_part(whole)
    rooted = [part for part in map(reachable_part, by_start(reachable)) if len(part.tail)]
    best = _best(instance)
    steps = {
        "initial rows": (best, _bound(whole, cuts=False)),
        "with cuts": (best, _bound(whole)),
        "and reachability": (best, _bound(reachable)),
        "and rooted parts": (best, max(map(_bound, rooted))),
        "with cuts, if there were no limits": (_best(unlimited), _bound(directed(unlimited))),
    }
    return {name: 100 * (1 - profit / bound) for name, (profit, bound) in steps.items()}


def _best(instance: Instance) -> float:
    profit = solve(Job(instance, Settings(time_limit_s=SHORT_S, gap=0, threads=1))).profit
    if profit is None:
        raise RuntimeError("The instance has no plan.")
    return profit


def _bound(graph: Graph, *, cuts: bool = True) -> float:
    clock, formulation = Clock(Settings(time_limit_s=LONG_S)), Formulation(graph)
    separator = FlowSeparator(graph, DEFAULT, clock) if cuts else None
    referee = Referee(formulation, Incumbent(graph.instance), 0, separator, None)
    losses = [-math.inf]
    list(cut_the_relaxation(Highs(formulation.program(DEFAULT), clock, 0), referee, losses.append))
    return -max(losses)
