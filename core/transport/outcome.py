"""A design joined to its case: what opens and what flows, in names, years and money."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import length, money
from pipeplan.core.formats.flow_result import FLOW_COLUMNS, flow_rows
from pipeplan.core.transport.case import FlowCase, discount, life_left
from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.result import Result
from pipeplan.solver.status import LIMIT_TOLERANCE, StopReason

FULL = 1 - 10 * LIMIT_TOLERANCE  # of a link's capacity


@dataclass(frozen=True, eq=False)
class FlowOutcome:
    """A case and its result. Array axes count periods from 0."""

    case: FlowCase
    result: Result

    @property
    def currency(self) -> str:
        """The scenario's currency."""
        return self.case.scenario.economics.currency

    @property
    def years(self) -> range:
        """The calendar year of each period."""
        return self.case.scenario.horizon.calendar

    @property
    def cost(self) -> float:
        """The present value of all costs."""
        return abs(self.result.profit or 0.0)

    @property
    def finished(self) -> bool:
        """Whether there is a plan, from a solve that was not stopped."""
        return self.result.plan is not None and self.result.stop_reason is not StopReason.CANCELLED

    @cached_property
    def opens(self) -> Ints:
        """[link]: its first period; -1 if it exists, and one past the last if it never opens."""
        opened, links = self.result.plan.links if self.result.plan else {}, self.case.links
        periods = [opened.get(link, len(self.years) + 1) - 1 for link in links.index]
        return np.where(links["existing"], -1, periods)

    @property
    def new(self) -> np.ndarray:
        """[link]: whether the plan opens it."""
        return (self.opens >= 0) & (self.opens < len(self.years))

    @cached_property
    def flows(self) -> pd.DataFrame:
        """The routing, as in flows.csv."""
        rows = flow_rows(self.case.instance, self.result.plan)
        kinds = dict(zip(FLOW_COLUMNS, (int, int, int, float), strict=True))
        return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)

    @cached_property
    def loads(self) -> Floats:
        """[link, period, direction]: what it carries from its start, and towards it."""
        flows, loads = self.flows, np.zeros((len(self.case.links), len(self.years), 2))
        where = flows["arc"] - 1, flows["period"] - 1, (flows["amount"] < 0).astype(int)
        np.add.at(loads, tuple(each.to_numpy() for each in where), flows["amount"].abs().to_numpy())
        return loads

    @cached_property
    def utilisation(self) -> Floats:
        """[link, period]: the share of its capacity in the busier direction; NaN with no limit."""
        capacity = self.case.instance.capacity
        limit = np.where(np.isfinite(capacity) & (capacity > 0), capacity, np.nan)
        return np.asarray(self.loads.max(axis=2) / limit[:, None])

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Cash by year, and its `present value`, which sums to the cost.

        What the links are still worth is a negative cost, at the end of the last year.
        """
        links, rules, count = self.case.links, self.case.scenario.economics, len(self.years)
        prices = links["opening_cost"].to_numpy(float)
        opening = np.bincount(self.opens[self.new], prices[self.new], count).astype(float)
        carrying = links["unit_cost"].to_numpy(float) @ self.loads.sum(axis=2)
        left, worth = np.zeros(count), discount(rules, count)
        left[-1] -= opening @ life_left(rules, count)
        present = (opening + carrying) * worth[:-1] + left * worth[-1]
        parts = {
            marked("opening"): opening,
            marked("carrying"): carrying,
            marked("residual value"): left,
        }
        return pd.DataFrame(parts | {marked("present value"): present}, list(self.years))

    @property
    def headline(self) -> dict[str, str]:
        """The main figures, with their units."""
        links = self.case.links
        return {
            tr("Total cost"): money(self.cost, self.currency),
            tr("Investment"): money(self.costs["opening"].sum(), self.currency),
            tr("Links opened"): tr(
                "{count:,} of {total:,}", count=self.new.sum(), total=(~links["existing"]).sum()
            ),
            tr("New length"): length(links["km"][self.new].sum()),
            tr("Full links in {year}", year=self.years[-1]): local(
                f"{(self.utilisation[:, -1] >= FULL).sum():,}"
            ),
        }
