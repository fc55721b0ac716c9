"""Transport flows: each method beside the whole MIP, on instances made by the paper's recipe."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured, peak_mb
from pipeplan.core.formats.dow_file import read_dow
from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.flows.feasibility import shortfalls
from pipeplan.solver.flows.formulation import formulate
from pipeplan.solver.flows.generator import extended
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.flows.network import Windows, network_of
from pipeplan.solver.flows.preparation import KERNELS
from pipeplan.solver.flows.solve import Job, solve
from pipeplan.solver.flows.task import CutRule, Tactics
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.options import FlowEngine, Noise
from pipeplan.solver.settings import Settings

SIZES = "r03", "r06", "r09", "r11", "r14", "r17"  # the first three have 10 nodes, the others 20
HORIZONS = (20, 60), (40, 80)  # by turns
SEED = 1
LIMIT_S, SHORT_S, LP_S = 120, 10, 300
DEFAULT = Tactics()


@dataclass(frozen=True)
class Made:
    """One instance of the sample."""

    file: Path
    periods: int = 0  # 0 for a file that has its own
    noise: Noise = "low"
    capacitated: bool = True

    @property
    def name(self) -> str:
        """Its name in the tables."""
        return f"{self.file.stem} {self.periods} {self.noise}" if self.periods else self.file.stem

    def load(self) -> FlowInstance:
        """Make it."""
        instance = read_dow(self.file.name, self.file.read_bytes())
        instance = extended(instance, self.periods, self.noise, SEED) if self.periods else instance
        return instance if self.capacitated else instance.uncapacitated()


def sample(data: Path, seed: int = SEED) -> list[Made]:
    """Take each size at two horizons, drawing the file and the noise until the demand fits."""
    random, made = np.random.default_rng(seed), []
    for index, size in enumerate(SIZES):
        for periods in HORIZONS[index % 2]:
            while True:
                file = data / "benchmarks" / "canad_r" / f"{size}.{random.integers(1, 10)}.dow"
                each = Made(file, periods, get_args(Noise)[random.integers(2)])
                instance = each.load()
                if not any(shortfalls(instance, network_of(instance), Clock(Settings()))):
                    break
            made.append(each)
    return made


def flows(data: Path, out: Path) -> list[pd.DataFrame]:
    """Compare "auto" and each variant's decomposition with the whole MIP."""
    tables, made = [], sample(data)
    variants: list[tuple[list[Made], FlowEngine]] = [(made, "lagrange"), (_free(made), "benders")]
    for cases, method in variants:
        engines: tuple[FlowEngine, ...] = "mip", "auto", method
        table = pd.concat({each: _solved(out, cases, each, LIMIT_S) for each in engines}, axis=1)
        by_nodes = table.groupby(np.repeat(["10 nodes", "20 nodes"], len(made) // 2)).mean()
        tables += [table.round(3), by_nodes.round(3)]
    return tables


def flow_bounds(data: Path, out: Path) -> list[pd.DataFrame]:
    """Compare the Lagrangian bound with the LP's, at 10 nodes."""
    small = sample(data)[:6]
    table = _table(out, small, f"LP, {LP_S} s", _relaxation)
    table["Lagrange"] = _solved(out, small, "lagrange", LIMIT_S)["bound"]
    table["below, %"] = 100 * (1 - table["Lagrange"] / table["LP"])
    return [table.round(3), table.mean().to_frame("mean").round(3)]


def flow_variants(data: Path, out: Path) -> list[pd.DataFrame]:
    """Compare the heuristics, and the kinds of Benders cut, at 10 nodes and up to 40 periods."""
    small = [each for each in sample(data)[:6] if each.periods <= 40]
    best = _solved(out, small, "auto", LIMIT_S)["cost"]
    heuristics: tuple[FlowEngine, ...] = "myopic", "select-and-time"
    costs = pd.DataFrame({each: _solved(out, small, each, SHORT_S)["cost"] for each in heuristics})
    cuts = {
        (kind, "also fractional" if fractional else "integer only"): _solved(
            out, _free(small), "benders", SHORT_S, Tactics(kind, fractional, lagrangian_start=False)
        )[["gap, %", "seconds", "proven"]].mean()
        for fractional in (False, True)
        for kind in get_args(CutRule)
    }
    above = (100 * costs.div(best, axis=0) - 100).mean().to_frame('above "auto", %')
    return [above.round(2), pd.DataFrame(cuts).T.round(3)]


def flow_example(data: Path, out: Path) -> list[pd.DataFrame]:
    """Solve the one instance that the paper's authors publish."""
    made = [Made(data / "benchmarks" / "fragkos" / "r03.1_R_H_20.dow")]
    engines: tuple[FlowEngine, ...] = "mip", "auto"
    return [
        pd.concat({each: _solved(out, cases, each, 30) for each in engines}).round(4)
        for cases in (made, _free(made))
    ]


def flow_stopping(data: Path, out: Path) -> list[pd.DataFrame]:
    """Measure how late each method ends on the largest instance, by the clock and after Stop."""
    largest = sample(data)[-1]
    tasks = {
        f"{engine}: stopping": partial(
            _delays, replace(largest, capacitated=engine != "benders"), engine
        )
        for engine in get_args(FlowEngine)
    }
    return [pd.DataFrame(measured(out / "flows.jsonl", tasks, at_once=2, fresh=True)).T.round(2)]


def _free(made: Iterable[Made]) -> list[Made]:
    return [replace(each, capacitated=False) for each in made]


def _solved(
    out: Path, made: list[Made], engine: FlowEngine, seconds: float, tactics: Tactics = DEFAULT
) -> pd.DataFrame:
    settings = Settings(time_limit_s=seconds, gap=0, threads=1, engine=engine)
    measure = partial(_attempt, settings=settings, tactics=tactics)
    return _table(out, made, f"{engine}, {seconds} s, {tactics}", measure)


def _table(
    out: Path, made: list[Made], how: str, measure: Callable[[Made], Figures]
) -> pd.DataFrame:
    """Measure two at a time, on one core each."""
    tasks = {
        f"{each.name}, {'with' if each.capacitated else 'no'} capacities: {how}": partial(
            measure, each
        )
        for each in made
    }
    found = measured(out / "flows.jsonl", tasks, at_once=2, fresh=True)
    return pd.DataFrame(list(found.values()), index=[each.name for each in made], dtype=float)


def _attempt(made: Made, settings: Settings, tactics: Tactics) -> Figures:
    result = solve(Job(made.load(), settings, tactics=tactics))
    cost, bound = -(result.profit or np.nan), -(result.bound or 0)
    return {
        "cost": cost,
        "bound": bound,
        "gap, %": 100 * (1 - bound / cost),  # the paper's
        "proven": result.status == "optimal",
        "seconds": result.seconds,
        "MB": peak_mb(),
    }


def _relaxation(made: Made) -> Figures:
    network, clock = network_of(made.load()), Clock(Settings(time_limit_s=LP_S))
    model = formulate(network, Windows.widest(network))
    try:
        answer = Highs(model.program, clock, SEED).relax()
    except OverdueError:
        return {"LP": None}
    return {"LP": answer.bound + model.openings.constant if answer.optimal else None}


def _delays(made: Made, engine: FlowEngine) -> Figures:
    KERNELS.load()
    job = Job(made.load(), Settings(time_limit_s=SHORT_S, gap=0, threads=1, engine=engine))
    late = solve(job).seconds - job.settings.time_limit_s
    stop, began = threading.Event(), time.monotonic()
    threading.Timer(SHORT_S / 2, stop.set).start()
    stopped = solve(job, cancel=stop)
    delay = time.monotonic() - began - SHORT_S / 2
    return {"past the limit, s": late, "after Stop, s": delay, "has a design": bool(stopped.plan)}
