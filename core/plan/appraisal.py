"""What each branch of a plan costs, earns and carries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.files import Files
from pipeplan.core.base.words import examples, length
from pipeplan.core.plan import returns
from pipeplan.core.plan.assumption_rows import Assumption
from pipeplan.core.plan.assumptions import assumptions_of
from pipeplan.core.plan.branches import Branch, branches_of
from pipeplan.core.plan.heat import heat_figures, heat_sold
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_sizing import carried_demand, size_in_words, sized_links, yearly_demand
from pipeplan.core.plan.pipe_tables import sizes_in_order
from pipeplan.core.scenario.letterhead import Letterhead
from pipeplan.core.scenario.sizing import PipeSize
from pipeplan.core.scenario.tariff import Tariff

_TYPES = {
    **dict.fromkeys(["name", "parent", "years", "town_names", "size", "sizes", "remark"], "str"),
    **dict.fromkeys(["first_year", "towns", "payback"], "Int64"),
    **dict.fromkeys(["km", "investment", "npv", "npv_onward", "irr"], "float"),
    **dict.fromkeys(["break_even", "peak", "extra", "sold", "sold_per_m", "lost"], "float"),
}
_FIGURES = list(_TYPES)


class Filing(NamedTuple):
    """What goes into a report, and can change with no new solve."""

    tariff: Tariff | None
    letterhead: Letterhead
    files: Files  # among them the logo


class _Rows(NamedTuple):
    """Where those of a branch stand among the links and the towns of its outcome."""

    links: list[int]
    towns: list[int]


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A plan as branches. If it has no sizes of its own, a catalogue sizes its pipes afterwards."""

    outcome: Outcome
    sizes: Sequence[PipeSize] = ()
    renamed: str = ""  # the scenario's name now, which may have changed since the plan
    confirmed: Mapping[str, str] = field(default_factory=dict)  # examples that are the user's own
    refiled: Filing | None = None  # as it is now, if that may not be as it was

    @property
    def filing(self) -> Filing:
        """The tariff and the letterhead."""
        case = self.outcome.case
        return self.refiled or Filing(case.scenario.tariff, case.scenario.report, case.files)

    @property
    def tariff(self) -> Tariff | None:
        """The regulator's figures, if they are given."""
        return self.filing.tariff

    @property
    def title(self) -> str:
        """What to call the plan."""
        return self.renamed or self.outcome.case.scenario.name

    @property
    def is_sized_afterwards(self) -> bool:
        """Whether `sizes` says what the pipes of a plan at one price a km would need."""
        return not self.outcome.is_sized and any(size.capacity is not None for size in self.sizes)

    @property
    def has_sizes(self) -> bool:
        """Whether `links` has a `size`, by either way."""
        return self.outcome.is_sized or self.is_sized_afterwards

    @cached_property
    def assumptions(self) -> list[Assumption]:
        """What the plan rests on."""
        case = self.outcome.case
        sizes = case.scenario.pipe_sizes if self.outcome.is_sized else self.sizes
        return assumptions_of(case, sizes, self.confirmed, self.tariff)

    @cached_property
    def branches(self) -> list[Branch]:
        """The branches in order of building."""
        return branches_of(self.outcome)

    @cached_property
    def flows(self) -> dict[str, pd.DataFrame]:
        """The cash flow of each branch, by id. They add up to the plan's."""
        links, towns = self.outcome.links, self.outcome.towns
        return {
            key: self.outcome.cash_flow_of(links.iloc[rows.links], towns.iloc[rows.towns])
            for key, rows in self._rows.items()
        }

    @cached_property
    def links(self) -> pd.DataFrame:
        """The outcome's links with `branch` and `peak`, and perhaps those of `sized_links`."""
        owner = np.empty(len(self.outcome.links), dtype=object)
        for key, rows in self._rows.items():
            owner[rows.links] = key
        links = self.outcome.links.assign(
            branch=pd.array(owner, dtype="str"), peak=self._carried.max(axis=1)
        )
        if self.is_sized_afterwards:
            return links.join(sized_links(self.outcome, links["peak"], self.sizes))
        return links

    @cached_property
    def demand(self) -> pd.DataFrame:
        """[town, year]: what each new town buys."""
        return yearly_demand(self.outcome)

    @cached_property
    def carried(self) -> pd.DataFrame:
        """[branch, year]: the demand that enters each, for its own towns and all beyond them."""
        starts, ends = (self.outcome.links[side].to_numpy() for side in ("start", "end"))
        rows = []
        for links, _ in self._rows.values():
            inner = set(ends[links])
            inlets = [link for link in links if starts[link] not in inner]
            rows.append(self._carried.iloc[inlets].sum().to_numpy())
        return pd.DataFrame(rows, list(self.flows), self._carried.columns, dtype=float)

    @cached_property
    def figures(self) -> pd.DataFrame:
        """A row for each branch, by id, under short names with no units."""
        figures = pd.DataFrame(map(self._figures_of, self.branches), list(self.flows), _FIGURES)
        onward = figures["npv"].to_dict()
        for branch in reversed(self.branches):
            if branch.parent:
                onward[branch.parent.id] += onward[branch.id]
        return figures.assign(npv_onward=pd.Series(onward)).astype(_TYPES)

    @cached_property
    def break_even(self) -> float:
        """The yearly margin per unit, the same for every town, at which the plan's NPV is zero."""
        return self._break_even(self.outcome.cash_flow, self.demand)

    @property
    def margin(self) -> float:
        """The one yearly margin per unit that would earn what the towns' own margins earn."""
        return self._per_unit(self._earned(self.outcome.cash_flow), self.demand)

    @property
    def irr(self) -> returns.Figure:
        """The whole plan's rate of return."""
        return returns.irr(self.outcome.cash_flow["net cash"].to_numpy())

    @property
    def payback(self) -> returns.Figure:
        """The year in which the whole plan has paid back."""
        return self._payback(self.outcome.cash_flow)

    @cached_property
    def _rows(self) -> dict[str, _Rows]:
        links, towns = (
            {key: row for row, key in enumerate(table.index.tolist())}
            for table in (self.outcome.links, self.outcome.towns)
        )
        return {
            each.id: _Rows([links[key] for key in each.links], [towns[key] for key in each.towns])
            for each in self.branches
        }

    @cached_property
    def _carried(self) -> pd.DataFrame:
        return carried_demand(self.outcome)

    @cached_property
    def _sold(self) -> "pd.Series[float]":
        return heat_sold(self.outcome)

    def _payback(self, flows: pd.DataFrame) -> returns.Figure:
        horizon = self.outcome.case.scenario.horizon
        cash = flows["net cash"].to_numpy()[: horizon.evaluation_years]  # residual value is no cash
        return returns.payback(cash, horizon.first_year)

    def _break_even(self, flows: pd.DataFrame, demand: pd.DataFrame) -> float:
        # Of each unit of margin that is lost, the tax bears a share.
        to_spare = flows["present value"].sum() / self.outcome.case.money.kept
        return self._per_unit(self._earned(flows) - to_spare, demand)

    def _earned(self, flows: pd.DataFrame) -> float:
        discount = self.outcome.case.money.discount[:-1]
        return float(flows["margin"].to_numpy()[: len(discount)] @ discount)

    def _per_unit(self, present_value: float, demand: pd.DataFrame) -> float:
        volume = float(demand.sum().to_numpy() @ self.outcome.case.money.discount[:-1])
        return float(present_value) / volume if volume > 0 else np.nan

    def _figures_of(self, branch: Branch) -> dict[str, object]:
        horizon, flows = self.outcome.case.scenario.horizon, self.flows[branch.id]
        rows = self._rows[branch.id]
        links, towns = (
            self.links.iloc[rows.links],
            self.outcome.towns[["name", "demand"]].iloc[rows.towns],
        )
        periods = set(links["period"].tolist()) or {1}
        irr, payback = returns.irr(flows["net cash"].to_numpy()), self._payback(flows)
        sized = links[links["km"] > 0] if self.has_sizes else links
        km, is_heat = self._km_by_size(sized) if self.has_sizes else {}, self.outcome.is_heat
        return {
            "name": branch.name,
            "parent": branch.parent.id if branch.parent else "",
            "years": horizon.label(*periods),
            "first_year": horizon.year(min(periods)),
            "km": branch.km,
            "towns": len(towns),
            "town_names": examples(towns.sort_values("demand", ascending=False)["name"], 30),
            "investment": links["spend"].sum(),
            "npv": flows["present value"].sum(),
            "irr": 100 * irr.value,
            "payback": payback.value,
            "break_even": self._break_even(flows, self.demand.loc[branch.towns]),
            "peak": self.carried.loc[branch.id].max(),
            "size": next(iter(km), ""),
            "sizes": "; ".join(
                f"{size_in_words(size)}: {length(total)}" for size, total in km.items()
            ),
            "extra": sized["extra"].sum(skipna=False) if self.is_sized_afterwards else 0.0,
            "remark": f"{irr.remark} {payback.remark}".strip(),
            **(heat_figures(self.outcome, links, self._sold[branch.towns]) if is_heat else {}),
        }

    def _km_by_size(self, pipes: pd.DataFrame) -> dict[str, float]:
        """Total some pipes by size, the largest first."""
        if pipes.empty:
            return {}
        km = pipes.sort_values("peak", ascending=False).groupby("size", sort=False)["km"].sum()
        order = sizes_in_order(self.outcome.case)[::-1] or list(km.index)
        return {size: float(km[size]) for size in order if size in km}
