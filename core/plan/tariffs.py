"""The revenue that a regulator allows, and the tariff that brings it in.

required revenue = running cost + depreciation + return on the asset base + tax on that return
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.core.base.language import marked
from pipeplan.core.case.depreciation import straight_line
from pipeplan.core.case.economics import DEPRECIATED
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.scenario.tariff import Tariff
from pipeplan.solver.arrays import Floats

CAPITAL = *DEPRECIATED, "grants"
# Whatever else a cash flow holds is a running cost.
NOT_RUNNING = *CAPITAL, "margin", "residual value", "tax", "net cash", "present value"


@dataclass(frozen=True, eq=False)
class TariffStudy:
    """Yearly accounts of today's network, the plan and each project. They add up."""

    appraisal: Appraisal
    terms: Tariff

    @cached_property
    def years(self) -> pd.Index:
        """Calendar years. Today is the first that is not locked, and holds the locked work."""
        scenario = self.appraisal.outcome.case.scenario
        end = scenario.horizon.first_year + scenario.horizon.evaluation_years
        return pd.RangeIndex(min(scenario.horizon.year(scenario.locked_periods + 1), end - 1), end)

    @property
    def life(self) -> int:
        """The years over which new assets are depreciated."""
        return self.terms.new_life_years or self.appraisal.outcome.case.scenario.economics.tax_life

    @cached_property
    def without(self) -> pd.DataFrame:
        """The accounts of today's network."""
        terms, age = self.terms, np.arange(len(self.years))
        prices = (1.0 + self.appraisal.outcome.case.scenario.economics.cost_inflation) ** age
        volume = terms.volume * (1.0 + terms.volume_growth) ** age
        return self._accounts(
            terms.yearly_investment * prices, terms.running_cost * prices, volume, terms.asset_base
        )

    @cached_property
    def added(self) -> pd.DataFrame:
        """What the plan adds to them."""
        return self._of(self.appraisal.outcome.cash_flow, self.appraisal.demand)

    @cached_property
    def with_plan(self) -> pd.DataFrame:
        """The accounts of both."""
        return self.without + self.added

    @cached_property
    def projects(self) -> dict[str, pd.DataFrame]:
        """What each project adds, by id."""
        flows, demand = self.appraisal.flows, self.appraisal.demand
        return {
            branch.id: self._of(flows[branch.id], demand.loc[branch.towns])
            for branch in self.appraisal.branches
        }

    def change(self, added: pd.DataFrame) -> "pd.Series[float]":
        """Return a part's share of each year's change of the tariff. The shares sum to the change.

        It is what the part requires, less what it brings in at the tariff without the plan.
        """
        uncovered = added["required revenue"] - tariff_of(self.without) * added["volume"]
        return uncovered / self.with_plan["volume"]

    def average(self, yearly: "pd.Series[float]") -> float:
        """Return the one tariff that costs the existing customers as much as some yearly ones."""
        weights = self.without["volume"] * self.discount
        return float(yearly @ weights / weights.sum()) if self.terms.volume else np.nan

    def cost_per_unit(self, accounts: pd.DataFrame) -> float:
        """Return the one tariff at which some accounts would pay for themselves."""
        volume = accounts["volume"] @ self.discount
        return float(accounts["required revenue"] @ self.discount / volume) if volume else np.nan

    def co2_saved(self, added: pd.DataFrame) -> "pd.Series[float] | None":
        """Return the tonnes of each year, if both factors are given."""
        replaced, supplied = self.terms.co2_replaced, self.terms.co2_supplied
        if replaced is None or supplied is None:
            return None
        return added["volume"] * (replaced - supplied) / 1000

    @property
    def discount(self) -> Floats:
        """Of each year, at the allowed return."""
        return np.asarray((1.0 + self.terms.allowed_return) ** -np.arange(len(self.years)))

    def _of(self, cash: pd.DataFrame, demand: pd.DataFrame) -> pd.DataFrame:
        cash = cash.loc[self.years]
        invested = 0.0 - cash.filter(CAPITAL).to_numpy().sum(axis=1)
        running = 0.0 - cash.drop(columns=list(NOT_RUNNING), errors="ignore").to_numpy().sum(axis=1)
        return self._accounts(invested, running, demand[self.years].to_numpy().sum(axis=0))

    def _accounts(
        self, invested: Floats, running: Floats, volume: Floats, old: float = 0.0
    ) -> pd.DataFrame:
        """Return them. The asset base is that at a year's start, with that year's investment."""
        left, money = self.terms.remaining_life_years, self.appraisal.outcome.case.money
        worn = straight_line(invested, self.life) + old / left * (np.arange(len(invested)) < left)
        base = old + np.cumsum(invested - worn) + worn
        earned = self.terms.allowed_return * base
        tax = earned / money.kept - earned
        columns = {
            marked("investment less grants"): invested,
            marked("asset base"): base,
            marked("depreciation"): worn,
            marked("allowed return"): earned,
            marked("tax on the return"): tax,
            marked("running cost"): running,
            marked("required revenue"): running + worn + earned + tax,
            marked("volume"): volume,
        }
        return pd.DataFrame(columns, self.years, dtype=float)


def tariff_study(appraisal: Appraisal) -> TariffStudy | None:
    """Return that of a plan, if its scenario has a tariff."""
    return TariffStudy(appraisal, terms) if (terms := appraisal.tariff) else None


def tariff_of(accounts: pd.DataFrame) -> "pd.Series[float]":
    """Return each year's tariff; NaN where nothing is sold."""
    return accounts["required revenue"] / accounts["volume"].where(accounts["volume"] > 0)
