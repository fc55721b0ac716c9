"""What towns buy and earn, year by year. Years are counted as in `Money`.

Everything is worked out for the parts of a town's demand, and then summed. Without segments and
contracts, each town is its one part.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.core.layers.parts import most_at_once, parts_of
from pipeplan.core.scenario.towns import Economics, Horizon
from pipeplan.solver.arrays import Bools, Floats, Ints

_OF_THE_TOWN = "margin_per_demand", "take_up", "demand_growth", "cost_per_demand"
_TIMING = ["first_year", "last_year", "ramp_up_years"]


@dataclass(frozen=True, eq=False)
class Sales:
    """The sales of some towns, before tax."""

    horizon: Horizon
    economics: Economics
    towns: pd.DataFrame

    @cached_property
    def parts(self) -> pd.DataFrame:
        """Each part with its `demand`, and its town's figures where it has none of its own."""
        if not self._is_split:
            return self.towns
        parts = parts_of(self.towns)

        def of_town(key: str) -> pd.Series:
            return pd.Series(self.towns[key].to_numpy(dtype=float)[parts["town"]], parts.index)

        shared_peak = (of_town("peak") * parts["share"]).where(parts["peak_per_demand"].isna())
        return parts.assign(
            **{key: parts[key].fillna(of_town(key)) for key in _OF_THE_TOWN},
            demand=of_town("demand") * parts["share"],
            peak=parts["peak"].fillna(shared_peak),
            ramp_up_years=parts["ramp_up_years"].fillna(self.economics.ramp_up_years),
            first_year=parts["first_year"].fillna(-np.inf),
            last_year=parts["last_year"].fillna(np.inf),
            open_from=of_town("open_from"),
        )

    def figure(self, key: str) -> Floats:
        """Return a figure for each part: its own, its town's, or else the scenario's."""
        return self.parts[key].fillna(getattr(self.economics, key)).to_numpy(dtype=float)

    def connected(self) -> Floats:
        """Return the part of each town's demand, at today's level, that takes up the supply."""
        if not self._is_split:
            return self._taken
        return self._at_once(self.parts["town"].to_numpy(), len(self.towns), self._taken)

    def cost(self) -> Floats:
        """Return the part of each town's connection cost that grows with its demand."""
        cost = self.figure("cost_per_demand") * self._taken
        return self._for_each_segment(cost) if self._is_split else cost

    def fixed_cost(self) -> Floats:
        """Return what each town's segments add to its connection cost, whatever their size."""
        if not self._is_split:
            return np.zeros(len(self.towns))
        paid = self.figure("take_up") if self.economics.costs_follow_take_up else 1.0
        parts = self.parts.assign(cost=self.parts["cost_per_town"].fillna(0) * paid)
        once = parts[self._ever & (parts["demand"] > 0)].drop_duplicates(["town", "segment"])
        return np.bincount(once["town"], once["cost"], len(self.towns)).astype(float)

    def of_parts(self, periods: Ints, *, priced: bool = False) -> Floats:
        """Return [part, year]: the volume, or its margin, of towns connected in some periods."""
        begun = np.asarray(periods, dtype=np.int64) - 1
        begun = begun[self.parts["town"]] if self._is_split else begun
        yearly = self._full(priced=priced)
        for rows, ramp in self._ramps():
            yearly[rows] *= ramp[begun[rows]]
        return yearly

    def yearly(self, periods: Ints, *, priced: bool = False) -> Floats:
        """Return that as [town, year]."""
        return self._summed(self.of_parts(periods, priced=priced))

    def present(self, discount: Floats, *, priced: bool = False) -> Floats:
        """Return [town, period]: the discounted volume, or margin, from each period on."""
        full = self._full(priced=priced)
        present = np.zeros((len(full), self.horizon.periods))
        for rows, ramp in self._ramps():
            present[rows] = full[rows] @ (ramp * discount).T
        return self._summed(present)

    def most(self) -> Floats:
        """Return the volume of each town in its highest year."""
        return self._highest(self._full())

    def peak(self, per_demand: float) -> Floats:
        """Return each town's peak in its highest year. A stated one neither grows nor shrinks."""
        own = self.parts["peak"].to_numpy(dtype=float)
        if not self._is_split:
            return np.where(np.isnan(own), self.most() * per_demand, own)
        each = self.parts["peak_per_demand"].fillna(per_demand).to_numpy()
        return self._highest(
            np.where(np.isnan(own)[:, None], self._full() * each[:, None], own[:, None])
        )

    @property
    def in_time(self) -> Bools:
        """[part]: whether its years include one in which its town could be supplied."""
        opens = self.parts["open_from"].to_numpy() + self.economics.commissioning_lag_years
        return np.asarray(self._ever & (self.parts["last_year"].to_numpy() >= opens))

    @property
    def _is_split(self) -> bool:
        return "parts" in self.towns

    @property
    def _years(self) -> Ints:
        return np.arange(self.horizon.evaluation_years + 1)

    @property
    def _ever(self) -> Bools:
        """[part]: whether it would sell anything in a town that is connected at the very start."""
        start = self.horizon.first_year
        first = np.maximum(self.parts["first_year"], start + self.economics.commissioning_lag_years)
        last = np.minimum(self.parts["last_year"], start + self.horizon.evaluation_years - 1)
        return np.asarray(first <= last)

    @property
    def _taken(self) -> Floats:
        return np.asarray(self.parts["demand"].to_numpy(dtype=float) * self.figure("take_up"))

    def _full(self, *, priced: bool = False) -> Floats:
        """Return [part, year]: the volume, or its margin, if it were always fully ramped up."""
        growth = (1.0 + self.figure("demand_growth"))[:, None] ** self._years
        today = self._taken * (self.figure("margin_per_demand") if priced else 1.0)
        return np.asarray(today[:, None] * growth)

    def _ramps(self) -> Iterator[tuple[slice | Ints, Floats]]:
        """Yield the parts that are timed alike, and their share of full sales by [period, year]."""
        if not self._is_split:
            yield slice(None), self._ramp(-np.inf, np.inf, self.economics.ramp_up_years)
            return
        for rows in self.parts.groupby(_TIMING).indices.values():
            yield np.asarray(rows), self._ramp(*(self.parts[key].iloc[rows[0]] for key in _TIMING))

    def _ramp(self, first_year: float, last_year: float, ramp_up_years: float) -> Floats:
        horizon, years = self.horizon, self._years
        built = np.arange(horizon.periods)[:, None] * horizon.years_per_period
        ready = built + self.economics.commissioning_lag_years
        years_of_sales = years - np.maximum(ready, first_year - horizon.first_year) + 1
        share = np.clip(years_of_sales / max(ramp_up_years, 1), 0, 1)
        last = min(last_year - horizon.first_year, horizon.evaluation_years - 1)
        return np.asarray(share * (years <= last))

    def _summed(self, of_parts: Floats) -> Floats:
        if not self._is_split:
            return of_parts
        firsts = np.searchsorted(self.parts["town"], np.arange(len(self.towns)))
        return np.add.reduceat(of_parts, firsts)  # every town has a part

    def _highest(self, yearly: Floats) -> Floats:
        """Return each town's highest sum of [part, year], over the parts that run in the year."""
        if self._is_split:
            years = self.horizon.first_year + self._years
            first, last = (self.parts[[key]].to_numpy() for key in _TIMING[:2])
            yearly = yearly * ((first <= years) & (years <= last) & self.in_time[:, None])
        return np.asarray(self._summed(yearly)[:, :-1].max(axis=1))

    def _at_once(self, owners: Ints, count: int, amounts: Floats) -> Floats:
        years = [self.parts[key].to_numpy() for key in _TIMING[:2]]
        return most_at_once(owners, count, amounts * self._ever, years, self.horizon.first_year)

    def _for_each_segment(self, cost: Floats) -> Floats:
        """Sum a cost by town. A contract takes over the works of an earlier one of its segment."""
        group = self.parts.groupby(["town", "segment"]).ngroup().to_numpy()
        _, firsts = np.unique(group, return_index=True)
        owners = self.parts["town"].to_numpy()[firsts]
        most = self._at_once(group.astype(np.int64), len(firsts), cost)
        return np.bincount(owners, most, len(self.towns)).astype(float)
