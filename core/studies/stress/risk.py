"""What the draws say about a chosen plan: how bad it can get, and what hindsight would add."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.batch.solvers import holds
from pipeplan.core.case.shortfalls import Shortfall, shortfalls
from pipeplan.core.plan.limit_use import overruns
from pipeplan.core.studies.stress.strain import Failures, first_to_fail
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.solver.result import Plan, Result, Rule
from pipeplan.solver.steiner.checker import check


class Spread(NamedTuple):
    """The chosen plan's NPV over the draws. At least a tenth of them lie at or below `low`."""

    worst: float
    worst_tenth: float  # their mean
    low: float
    mean: float
    high: float
    best: float
    chance_of_loss: float


class Regret(NamedTuple):
    """What the best plan for a draw earns above the chosen one, where that keeps every rule."""

    draws: int
    mean: float
    largest: float
    mean_at_most: float  # by the proven bounds


@dataclass(frozen=True, eq=False)
class Risk:
    """A study's draws so far. Every figure here is of plans that have passed the checker."""

    trial: Trial
    # By draw: the overall factors, both profits, `bound`, `gap`, whether the chosen plan is
    # `feasible`, and whether each of its pipes, and of the locked ones, `holds`.
    draws: pd.DataFrame
    overruns: pd.DataFrame  # [draw, rule]: by how much the chosen plan breaks each
    plans: tuple[Plan, ...]  # the best for each draw; empty if none was found
    failures: Failures

    @classmethod
    def of(cls, trial: Trial, results: Mapping[int, Result]) -> "Risk":
        """Value the chosen plan in each draw that is solved. There must be at least one."""
        work, numbers = trial.draws, pd.Index(sorted(results), name="draw")
        rows, broken, failures = [], [], Failures()
        for draw in numbers:
            future, best = work.lottery.future(draw), results[draw]
            instance = work.exposure.instance_in(future)
            if best.plan is not None and not holds(instance, best):
                cause = tr("The plan for draw {draw} does not pass today's check.", draw=draw)
                raise InputError(Fault("", "", cause, tr("Run the study again.")))
            chosen = check(instance, work.plan)
            failures.add(short := shortfalls(instance, work.plan))
            profits = chosen.profit, best.profit, best.bound, best.gap
            rows.append((*future[:3], *profits, chosen.valid, not short))
            broken.append({} if chosen.valid else overruns(instance, work.plan))
        titles = "demand margin cost_per_km plan_profit best_profit bound gap".split()  # noqa: SIM905
        flags = dict.fromkeys(["feasible", "holds"], bool)
        draws = pd.DataFrame(rows, numbers, [*titles, *flags], dtype=float).astype(flags)
        plans = tuple(results[draw].plan or Plan() for draw in numbers)
        return cls(trial, draws, pd.DataFrame(broken, numbers).fillna(0.0), plans, failures)

    @cached_property
    def first_to_fail(self) -> tuple[float, Shortfall] | None:
        """The factor on all demand up to which the pipes hold, and what gives out then."""
        return first_to_fail(self.trial.chosen.case.instance, self.trial.chosen.plan)

    @property
    def spread(self) -> Spread:
        """Of the chosen plan as it stands, also where it breaks a limit."""
        npv = np.sort(self.draws["plan_profit"].to_numpy())
        tenth = math.ceil(len(npv) / 10)
        figures = npv[0], npv[:tenth].mean(), npv[tenth - 1], npv.mean(), npv[-tenth], npv[-1]
        return Spread(*map(float, (*figures, (npv < 0).mean())))

    @property
    def regret(self) -> Regret | None:
        """None if the chosen plan breaks a limit in every draw."""
        if (kept := self.draws[self.draws["feasible"]]).empty:
            return None
        found, proven = (kept[key] - kept["plan_profit"] for key in ("best_profit", "bound"))
        return Regret(len(kept), found.mean(), found.max(), proven.mean())

    @property
    def limits(self) -> pd.DataFrame:
        """For each budget, limit and target, the `chance` of breaking it and the `most`."""
        case = self.trial.chosen.case
        rules = [Rule("budget", index) for index in range(len(case.instance.budgets))]
        rules += [
            Rule("quota_min" if each.is_target else "quota_max", index)
            for index, each in enumerate(case.conditions)
            if each.measure != "towns"
        ]
        rules += [Rule("quota_max", index) for index in case.capacities]
        over = self.overruns.reindex(columns=pd.Index(rules, dtype=object), fill_value=0.0)
        return pd.DataFrame({"chance": (over > 0).mean(), "most": over.max()})
