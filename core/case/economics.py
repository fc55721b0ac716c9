"""The money rules: what a town earns and an investment costs, year by year.

Year 0 is the first year of period 1. Arrays run to year `evaluation_years`, which holds nothing
but the residual value. The instance and the cash flow table are both sums of these.
Yearly amounts are before tax, and present values after it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.core.case.depreciation import written_off
from pipeplan.core.case.sales import Sales
from pipeplan.core.scenario.towns import Economics, Horizon
from pipeplan.solver.arrays import Bools, Floats, Ints

DEPRECIATED = "investment", "renewal"  # all other cash is taxed or deducted in its own year


@dataclass(frozen=True)
class Money:
    """The rules of one scenario."""

    horizon: Horizon
    economics: Economics

    @property
    def years(self) -> Ints:
        """Each year, counted from 0."""
        return np.arange(self.horizon.evaluation_years + 1)

    @property
    def discount(self) -> Floats:
        """Today's value of one unit of money in each year."""
        return np.asarray((1.0 + self.economics.discount_rate) ** -self.years)

    def of_towns(self, towns: pd.DataFrame, key: str) -> Floats:
        """Return a figure for each town: its own, or else the scenario's."""
        return towns[key].fillna(getattr(self.economics, key)).to_numpy(dtype=float)

    def sales(self, towns: pd.DataFrame) -> Sales:
        """Return what some towns buy and earn, before tax."""
        return Sales(self.horizon, self.economics, towns)

    def demand_connected(self, towns: pd.DataFrame) -> Floats:
        """Return the part of each town's demand, at today's level, that takes up the supply."""
        return self.sales(towns).connected()

    def connection_cost(self, towns: pd.DataFrame) -> Floats:
        """Return the cost of connecting each town, at today's prices."""
        whole = self.of_towns(towns, "cost_per_town")
        of_segments = self.sales(towns).fixed_cost()
        return whole * self.share_built(towns) + self.cost_by_demand(towns) + of_segments

    def share_built(self, towns: pd.DataFrame) -> Floats:
        """Return the share of each town's own cost and of its service line that is paid."""
        follows = self.economics.costs_follow_take_up
        return self.of_towns(towns, "take_up") if follows else np.ones(len(towns))

    def cost_by_demand(self, towns: pd.DataFrame) -> Floats:
        """Return the part of each town's connection cost that grows with its demand."""
        return self.sales(towns).cost()

    @property
    def kept(self) -> float:
        """The share of a yearly profit that is left after tax."""
        return 1.0 - self.economics.tax_rate

    @property
    def last_year(self) -> int:
        """That of the cash flow: the year of the residual value, if there is one."""
        return self.horizon.evaluation_years - (not self.economics.asset_life_years)

    def depreciation(self, cash: Mapping[str, Floats]) -> Floats:
        """Return that of some yearly cash, by kind. The last year writes off what is left."""
        bought = 0.0 - np.sum([cash[kind] for kind in DEPRECIATED], axis=0)
        return written_off(bought, self.economics.tax_life, self.last_year)

    def tax(self, cash: Mapping[str, Floats]) -> Floats:
        """Return the tax on some yearly cash, by kind. A loss saves tax on other profit."""
        earned = np.sum([each for kind, each in cash.items() if kind not in DEPRECIATED], axis=0)
        return np.asarray(self.economics.tax_rate * (earned - self.depreciation(cash)))

    def sold(self, towns: pd.DataFrame, periods: Ints) -> Floats:
        """Return [town, year]: the volume sold by towns that are connected in some periods."""
        return self.sales(towns).yearly(periods)

    def margin(self, towns: pd.DataFrame, periods: Ints) -> Floats:
        """Return [town, year]: what that volume earns, before tax."""
        return self.sales(towns).yearly(periods, priced=True)

    def most_sold(self, towns: pd.DataFrame) -> Floats:
        """Return the volume of each town in its highest year."""
        return self.sales(towns).most()

    def worth_of_sales(self, towns: pd.DataFrame, per_unit: float | Floats) -> Floats:
        """Return [town, period]: the present value, after tax, of an amount for each unit sold."""
        volumes = self.sales(towns).present(self.discount)
        return np.asarray(self.kept * np.reshape(per_unit, (-1, 1)) * volumes)

    def revenue(self, towns: pd.DataFrame) -> Floats:
        """Return [town, period]: the present value of connecting each town in each period."""
        return self.kept * self.sales(towns).present(self.discount, priced=True)

    @property
    def outlays(self) -> dict[str, Floats]:
        """[period, year] for each kind: the cash that follows one unit invested, at today's prices.

        An asset that wears out before the evaluation ends is renewed, and what is left of the last
        one is credited in a straight line.
        """
        prices = (1.0 + self.economics.cost_inflation) ** self.years
        renewal = np.zeros(self._age.shape)
        residual = np.zeros(self._age.shape)
        if life := self.economics.asset_life_years:
            bought = self._in_service & (self._age % life == 0)
            renewal = prices * (bought & (self._age > 0))
            last_bought = (bought * self.years).max(axis=1)
            residual[:, -1] = -prices[last_bought] * (1 - (self.years[-1] - last_bought) / life)
        return {
            "investment": prices * self.at_start,
            "upkeep": prices * self._in_service * self.economics.upkeep_rate,
            "renewal": renewal,
            "residual value": residual,
        }

    @property
    def spend_factor(self) -> Floats:
        """[period]: the cash that one unit at today's prices takes from a budget."""
        return np.asarray(self.outlays["investment"].sum(axis=1))

    @property
    def cost_factor(self) -> Floats:
        """[period]: the present value of everything that follows one unit invested."""
        outlays = self.outlays
        tax = self.tax({kind: -outlay for kind, outlay in outlays.items()})
        return np.asarray((np.sum(list(outlays.values()), axis=0) + tax) @ self.discount)

    @property
    def running(self) -> Floats:
        """[period, year]: the cash that follows a yearly cost of one unit, at today's prices."""
        return np.asarray((1.0 + self.economics.cost_inflation) ** self.years * self._in_service)

    @property
    def running_factor(self) -> Floats:
        """[period]: the present value of that."""
        return np.asarray(self.kept * (self.running @ self.discount))

    @property
    def grant_factor(self) -> Floats:
        """[period]: the present value of one unit of a grant, paid in the period's first year."""
        return np.asarray(self.kept * (self.at_start @ self.discount))

    @property
    def at_start(self) -> Bools:
        """[period, year]: whether the period begins in the year."""
        return np.asarray(self._age == 0)

    @property
    def _age(self) -> Ints:
        """[period, year]: years since the period began."""
        return self.years - np.arange(self.horizon.periods)[:, None] * self.horizon.years_per_period

    @property
    def _in_service(self) -> np.ndarray:
        return (self._age >= 0) & (self.years < self.horizon.evaluation_years)
