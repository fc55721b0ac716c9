"""What a plan takes from each source: whether it is used, from when, how much, and for what."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, examples
from pipeplan.core.case.layout import GATE
from pipeplan.core.plan.loads import Feeds, link_sources, loads
from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.status import LIMIT_TOLERANCE

if TYPE_CHECKING:
    from pipeplan.core.plan.outcome import Outcome

COST_OF_SUPPLY = marked("cost of supply")


def supply_cash(outcome: "Outcome", links: pd.DataFrame, _towns: pd.DataFrame) -> dict[str, Floats]:
    """Return what is paid each year for the supply of the towns that some links connect."""
    case = outcome.case
    if case.layout.purchases is None:
        return {}
    priced = links[links["supply_price"] > 0]
    sold = case.money.sold(case.network.towns.loc[priced["end"]], priced["period"].to_numpy())
    return {COST_OF_SUPPLY: 0.0 - priced["supply_price"].to_numpy() @ sold}


def supply_headline(outcome: "Outcome") -> dict[str, str]:
    """Return how many sites are used, if that is a choice, and which capacities are exceeded."""
    figures = {}
    if any(feed.has_gate for feed in outcome.case.supply.feeds):
        used = ~unused_sources(outcome)
        share = tr("{count:,} of {total:,}", count=used.sum(), total=len(used))
        figures[marked("Sources used")] = share
    if len(over := _exceeded(outcome)):
        figures[marked("Capacity exceeded")] = examples(over.index, 2)
    return figures


def capacity_warnings(outcome: "Outcome") -> list[str]:
    """Name each source that supplies more than its capacity in some year."""
    case, said = outcome.case, []
    cure = (
        tr("The locked years draw that much.")
        if case.supply.enforced
        else tr("Hold each source to its capacity (in a scenario file: enforce_capacity = true).")
    )
    for name, capacity, most, year in _exceeded(outcome).itertuples():
        text = tr(
            "{source} is over its capacity of {capacity} {unit} from {year}, and supplies up to "
            "{most} {unit}.",
            source=name,
            capacity=amount(capacity),
            unit=tr(case.scenario.economics.demand_unit),
            year=year,
            most=amount(most, up=True),
        )
        said.append(f"{text} {cure}")
    return said


def unused_sources(outcome: "Outcome") -> Bools:
    """Return whether each of the network's sources is a site that the plan does not open."""
    supply = outcome.case.supply
    unused = np.zeros(len(supply.network.sources), dtype=bool)
    for feed in supply.sites:
        unused[list(feed.rows)] = feed.key not in _gates(outcome).index
    return unused


def supply_table(outcome: "Outcome") -> pd.DataFrame:
    """List the sources, and the lines that are drawn on. It is empty if no source has terms."""
    case, economics = outcome.case, outcome.case.scenario.economics
    if not case.supply.feeds:
        return pd.DataFrame()
    towns, links, gates = loads(outcome, Feeds(case.network)), outcome.links, _gates(outcome)
    volumes, source_of = volumes_by_source(outcome, towns), link_sources(case, links)
    years = links["period"].map(case.scenario.horizon.year).groupby(source_of).min().to_dict()
    for work, feed in zip(case.network.done, case.supply.locked, strict=True):
        if work.reached or work.source:
            years[feed.key] = min(work.year, years.get(feed.key, work.year))
    key_of = {feed.name: feed.key for feed in case.supply.feeds}
    for name, year in towns.groupby("source")["year"].min().items():  # trucks need no link from it
        key = key_of.get(str(name), "")
        years[key] = min(year, years.get(key, year))
    feeds = [feed for feed in case.supply.feeds if feed.rows or feed.key in years]
    keys, names = [feed.key for feed in feeds], [feed.name for feed in feeds]
    most = volumes.max(axis=1).reindex(names, fill_value=0.0).to_numpy()
    capacity = np.array([feed.capacity for feed in feeds])
    paid = [
        supply_cash(outcome, links[source_of == key], outcome.towns).get(COST_OF_SUPPLY)
        for key in keys
    ]
    unit, currency = economics.demand_unit, outcome.currency
    columns: dict[Hashable, object] = {
        marked("source"): names,
        marked("used"): [marked("yes") if key in years else marked("no") for key in keys],
        "year": pd.array([years.get(key) for key in keys], dtype="Int64"),
        in_money("investment", currency): gates["spend"].reindex(keys, fill_value=0.0).to_numpy(),
        "towns connected": towns["source"].value_counts().reindex(names, fill_value=0).to_numpy(),
        Heading("highest yearly volume", unit): most,
        Heading("capacity", unit): capacity,
        Heading("capacity used", "%"): 100 * most / np.where(capacity > 0, capacity, np.nan),
        Heading("price per unit", currency): [feed.price for feed in feeds],
        in_money("present cost of supply before tax", currency): [
            0.0 if cash is None else 0.0 - cash @ case.money.discount for cash in paid
        ],
    }
    return pd.DataFrame(columns)


def _gates(outcome: "Outcome") -> pd.DataFrame:
    return outcome.links[outcome.links["kind"] == GATE].set_index("source")


def volumes_by_source(outcome: "Outcome", towns: pd.DataFrame) -> pd.DataFrame:
    """Return [source, year] for some `loads`."""
    money, horizon = outcome.case.money, outcome.case.scenario.horizon
    periods = np.array([max(horizon.period(year), 1) for year in towns["year"]], dtype=np.int64)
    sold = money.sold(outcome.towns.loc[towns.index], periods)
    table = pd.DataFrame(sold, towns.index, horizon.first_year + money.years)
    return table.groupby(towns["source"]).sum()


def _exceeded(outcome: "Outcome") -> pd.DataFrame:
    """List the sources that go over their `capacity`, with their `most` and the first `year`."""
    network = outcome.case.network
    if network.sources["capacity"].isna().all():
        return pd.DataFrame(columns=["capacity", "most", "year"])
    feeds = Feeds(network)
    volumes = volumes_by_source(outcome, loads(outcome, feeds))
    capacity = feeds.capacities.reindex(volumes.index)
    over = volumes.gt(capacity + LIMIT_TOLERANCE * capacity.clip(lower=1), axis=0)
    table = {"capacity": capacity, "most": volumes.max(axis=1), "year": over.idxmax(axis=1)}
    return pd.DataFrame(table)[over.any(axis=1)]
