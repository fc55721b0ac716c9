"""Which uncertainty matters most: the chosen plan's NPV with one factor at a time at its ends."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.case.layout import CONNECTION
from pipeplan.core.case.trucks import STATION
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.solver.arrays import Floats


def tornado(trial: Trial) -> pd.DataFrame:
    """Return each factor's `low` and `high` and the change of NPV `at_low` and `at_high`.

    The widest come first. Those that change nothing are left out.
    """
    rows = [
        (name, low, high, (low - 1) * worth, (high - 1) * worth)
        for name, (low, high), worth in _stakes(trial)
        if worth and (low, high) != (1, 1)
    ]
    table = pd.DataFrame(rows, columns=["name", "low", "high", "at_low", "at_high"])
    ends = table[["at_low", "at_high"]].assign(forecast=0.0)
    return table.iloc[np.argsort(ends.min(axis=1) - ends.max(axis=1), kind="stable")]


def _stakes(trial: Trial) -> Iterator[tuple[str, Floats, float]]:
    """Yield each factor's name and span, and the part of the NPV that is proportional to it."""
    exposure, lottery, chosen = trial.draws.exposure, trial.draws.lottery, trial.chosen
    periods = chosen.towns["period"].to_numpy()
    margins = exposure.margins[np.arange(len(periods)), periods - 1] * (periods > 0)
    links = [exposure.instance.link_index[link] for link in chosen.links.index]
    cost_factor = exposure.cost_factor[chosen.links["period"] - 1]
    of_demand = margins.copy()
    paid = chosen.links["price"].to_numpy(dtype=float) > 0  # after trucks, a town is connected
    costs = exposure.demand_price[links] * cost_factor * paid
    np.subtract.at(of_demand, exposure.town[links], costs + _running(trial, links))

    demand, margin, cost = lottery.overall
    yield tr("Demand everywhere"), demand, of_demand.sum()
    yield tr("Margin"), margin, margins.sum()
    surcharges = chosen.links["price"].to_numpy(dtype=float) - exposure.price[links]
    by_the_km = exposure.pipe_price[links] + surcharges * exposure.by_the_km[links]
    yield tr("Cost per km"), cost, -float(by_the_km @ cost_factor)
    of_regions = np.bincount(exposure.region, of_demand, len(trial.regions))
    for region, span, worth in zip(trial.regions, lottery.regions, of_regions, strict=True):
        yield (
            tr("Demand in {region}", region=region) if region else tr("Demand in no region"),
            span,
            worth,
        )
    names = chosen.case.network.titles.values()
    for name, span, worth in zip(names, lottery.towns, of_demand, strict=True):
        yield tr("Demand of {name}", name=name), span, worth


def _running(trial: Trial, links: list[int]) -> Floats:
    """Return what each of the plan's links adds to the present cost of supply and of trucking."""
    exposure, built = trial.draws.exposure, trial.chosen.links
    periods, costs = built["period"].to_numpy() - 1, np.zeros(len(links))
    if exposure.purchases is not None:
        costs += exposure.purchases[links, periods]
    if trucked := exposure.trucked:
        towns, stations = exposure.town[links], (built["kind"] == STATION).to_numpy()
        by_truck = np.isin(towns, [*towns[stations], *trucked.town[trucked.station < 0]])
        relieves = by_truck & (built["kind"] == CONNECTION).to_numpy()
        rows = pd.Index(trucked.town).get_indexer(pd.Index(towns))
        for which, sign in ((stations, 1), (relieves, -1)):
            costs[which] += sign * trucked.trucking[rows[which], periods[which]]
    return costs
