"""When each link may be built, and by when a town or link must be."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.economics import Money
from pipeplan.core.case.layout import CONNECTION, GATE, TAP, Layout
from pipeplan.core.case.rules.routes import item_of
from pipeplan.core.case.staging import route_costs
from pipeplan.core.case.supply.zones import Supply
from pipeplan.core.layers.points import items_of
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Ints
from pipeplan.solver.steiner.instance import Quota

COMPLETION = marked('completion of "{route}" in {years}')  # a quota has it in English


class Timing:
    """The deadlines and open periods that a scenario's years come to.

    `allowed` is [link, period]. `towns_due` and `links_due` hold a period, or 0 for no deadline.
    A route that is too much for its year in one of the `peers` may begin earlier in all, or else
    more money could allow less. `routes_due` has the deadlines of the routes that several zones
    could lay: any one of them will do.
    """

    def __init__(
        self, scenario: Scenario, supply: Supply, layout: Layout, peers: Sequence[Scenario]
    ) -> None:
        network = supply.network
        self._peers = [each for each in peers if each.horizon == scenario.horizon]
        self._scenario, self._network, self._links = scenario, network, layout.links
        self._periods = np.arange(1, scenario.horizon.periods + 1)
        self._towns = network.towns[~network.towns["served"] & ~network.towns["excluded"]]
        self._prices = route_costs(network, scenario)
        self._decided = {
            index: self._unbuilt_parts(index)
            for index, route in enumerate(network.routes)
            if route.edit
        }
        self.allowed = np.tile(self._periods > scenario.locked_periods, (len(layout.links), 1))
        self.towns_due = self._towns["required_by"].map(self._due).astype(np.int64)
        self.links_due = np.zeros(len(layout.links), dtype=np.int64)
        self.quotas: list[Quota] = []
        self.routes_due: dict[int, int] = {}
        self._spread: list[int] = []
        self._fix_towns()
        self._fix_routes()
        self._wait_for_later_lines()
        self._wait_for_sources(supply)

    def _unbuilt_parts(self, index: int) -> Ints:
        """Return the rows of a route's links, but for those beside another zone's locked pipe."""
        rows, route = np.flatnonzero(self._links["route"] == index), self._network.routes[index]
        if route.edit and route.edit.excluded:
            return rows
        middles = self._links[["begins", "ends"]].to_numpy(dtype=float)[rows].mean(axis=1)
        return rows[[not route.is_laid_at(middle) for middle in middles]]

    def _due(self, year: float | None) -> int:
        """Return the period of a deadline. One missed in a locked year falls due at once."""
        if year is None or math.isnan(year):
            return 0
        horizon = self._scenario.horizon
        period = max(self._scenario.locked_periods + 1, horizon.period(int(year)))
        return period if period <= horizon.periods else 0

    def _fix_towns(self) -> None:
        towns = self._links["end"].where(self._links["kind"] == CONNECTION)
        years = self._towns["fixed_year"].reindex(towns).to_numpy(dtype=float)
        for row in np.flatnonzero(~np.isnan(years)):
            self.allowed[row] &= self._periods == self._due(years[row])

    def _fix_routes(self) -> None:
        for index, rows in self._decided.items():
            route = self._network.routes[index]
            if not (route.edit and len(rows)):
                continue
            due, parts = (
                self._due(route.edit.year or route.edit.required_by),
                self._links.iloc[rows],
            )
            if not parts["begins"].duplicated().any():
                self.links_due[rows] = due
            elif due:
                self.routes_due[index] = due
            if route.edit.excluded:
                self.allowed[rows] = False
            elif route.edit.year and due and not self._fits(index, due):
                self.allowed[rows] &= self._periods <= due
                stages = dict.fromkeys(self._links.index[rows], 1.0)
                name = COMPLETION.format(route=route.key, years=self._scenario.horizon.label(due))
                self.quotas.append(Quota(name, (due,), {}, stages, min=1))
                self._spread.append(index)
            elif route.edit.year:
                self.allowed[rows] &= self._periods == due

    def _fits(self, route: int, period: int) -> bool:
        """Tell whether the limits of one period have room for a whole route."""
        scenario = self._scenario
        factor = Money(scenario.horizon, scenario.economics).spend_factor[period - 1]
        cash = [b.limit for each in self._peers for b in each.budgets if period in b.periods]
        short = self._network.routes[route].km <= scenario.horizon.km_limits[period - 1]
        return bool(short and self._prices[route] * factor <= min(cash, default=math.inf))

    def _wait_for_later_lines(self) -> None:
        taps = (self._links["kind"] == TAP).to_numpy()
        begins = np.array([self._scenario.horizon.year(t) for t in self._periods.tolist()])
        for line in self._scenario.later_lines:
            places = np.flatnonzero(self._network.places["later"] == line.name)
            self.allowed[taps & np.isin(self._links["place"], places)] &= begins >= line.year

    def _wait_for_sources(self, supply: Supply) -> None:
        first_years = {feed.key: feed.first_year for feed in supply.sites}
        begins = np.array([self._scenario.horizon.year(t) for t in self._periods.tolist()])
        for row in np.flatnonzero(self._links["kind"] == GATE):
            self.allowed[row] &= begins >= first_years[self._links["source"].iloc[row]]

    def findings(self) -> Iterator[Finding]:
        """Say which years cannot be taken at their word."""
        horizon, routes, noun = self._scenario.horizon, self._network.routes, self._network.noun
        opens = horizon.year(self._scenario.locked_periods + 1)
        ends = horizon.year(horizon.periods + 1)
        overdue = tr("Due in a locked year, but not built then: {}.")
        overdue += " " + tr("Now due in {year}.", year=opens) if opens < ends else ""
        years = self._towns["required_by"]
        missed = items_of(self._towns[years < opens])
        yield from found("Deadlines missed", overdue, missed, noun, warning=True)
        due = {
            index: edit.year or edit.required_by or math.nan
            for index, rows in self._decided.items()
            if len(rows) and (edit := routes[index].edit)
        }
        late = [item_of(routes[index]) for index, year in due.items() if year < opens]
        yield from found("Deadlines missed", overdue, late, "route", warning=True)
        text = tr("Due only after the plan ends, so optional in it, or left out if fixed: {}.")
        beyond = [item_of(routes[index]) for index, year in due.items() if year >= ends]
        yield from found("After the plan", text, beyond, "route", warning=True)
        text = tr("Fixed to a year after the plan ends, so left out of it: {}.")
        fixed = items_of(self._towns[self._towns["fixed_year"] >= ends])
        yield from found("After the plan", text, fixed, noun, warning=True)
        text = tr(
            "Too much for the year that it is fixed to, so begun earlier and finished then: {}."
        )
        spread = [item_of(routes[index]) for index in self._spread]
        yield from found("Finished in the fixed year", text, spread, "route")
        for line in self._scenario.later_lines:
            if line.year > horizon.year(horizon.periods):
                text = tr(
                    '"{line}" comes in {year}, too late to be tapped in this plan.',
                    line=line.name,
                    year=line.year,
                )
                yield Finding(text, warning=True, topic="After the plan")
