"""What towns buy and earn, year by year. Years are counted as in `Money`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.core.scenario.towns import Economics, Horizon
from pipeplan.solver.arrays import Floats, Ints


@dataclass(frozen=True)
class Sales:
    """The sales of some towns, before tax."""

    horizon: Horizon
    economics: Economics
    towns: pd.DataFrame

    def _figure(self, key: str) -> Floats:
        return self.towns[key].fillna(getattr(self.economics, key)).to_numpy(dtype=float)

    def connected(self) -> Floats:
        """Return the part of each town's demand, at today's level, that takes up the supply."""
        return np.asarray(self.towns["demand"].to_numpy(dtype=float) * self._figure("take_up"))

    def cost(self) -> Floats:
        """Return the part of each town's connection cost that comes with its demand."""
        return self._figure("cost_per_demand") * self.connected()

    def full(self, *, priced: bool = False) -> Floats:
        """Return [town, year]: the volume, or its margin, once fully ramped up."""
        years = np.arange(self.horizon.evaluation_years + 1)
        growth = (1.0 + self._figure("demand_growth"))[:, None] ** years
        today = self.connected() * (self._figure("margin_per_demand") if priced else 1.0)
        return np.asarray(today[:, None] * growth)

    def ramp(self) -> Floats:
        """Return [period, year]: the share of full sales of a town connected in a period."""
        years = np.arange(self.horizon.evaluation_years + 1)
        age = years - np.arange(self.horizon.periods)[:, None] * self.horizon.years_per_period
        years_of_sales = age - self.economics.commissioning_lag_years + 1
        share = np.clip(years_of_sales / max(self.economics.ramp_up_years, 1), 0, 1)
        return np.asarray(share * (years < self.horizon.evaluation_years))

    def yearly(self, periods: Ints, *, priced: bool = False) -> Floats:
        """Return [town, year]: the volume, or its margin, of towns connected in some periods."""
        return np.asarray(self.full(priced=priced) * self.ramp()[np.asarray(periods) - 1])

    def present(self, discount: Floats, *, priced: bool = False) -> Floats:
        """Return [town, period]: the discounted volume, or margin, from each period on."""
        return self.full(priced=priced) @ (self.ramp() * discount).T

    def most(self) -> Floats:
        """Return the volume of each town in its highest year."""
        return np.asarray(self.full()[:, :-1].max(axis=1))
