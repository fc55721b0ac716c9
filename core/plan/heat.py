"""The heat that a plan sells and loses, by which a heat planner judges a line."""

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount
from pipeplan.core.case.sizes import HOURS_A_YEAR, yearly_kwh
from pipeplan.core.plan.outcome import Outcome


def heat_sold(outcome: Outcome) -> "pd.Series[float]":
    """Return the MWh a year of each town, at today's demand; NaN where that is not known."""
    kwh = yearly_kwh(outcome.case.scenario, outcome.towns)
    return pd.Series(np.nan if kwh is None else kwh / 1000, outcome.towns.index)


def heat_lost(outcome: Outcome, pipes: pd.DataFrame) -> "pd.Series[float]":
    """Return the MWh that each of some pipes, with `size` and `km`, loses in a year."""
    kw_per_km = {size.name: size.loss_w_per_m for size in outcome.case.scenario.pipe_sizes}
    return pipes["size"].map(kw_per_km).astype(float).fillna(0) * pipes["km"] * HOURS_A_YEAR / 1000


def heat_figures(
    outcome: Outcome, links: pd.DataFrame, sold: "pd.Series[float]"
) -> dict[str, float]:
    """Total some links and some towns' `heat_sold`. Service lines count among the metres."""
    metres, mwh = 1000 * links["km"].sum(), float(sold.sum(skipna=False))
    lost = float(heat_lost(outcome, links).sum())
    return {"sold": mwh, "sold_per_m": mwh / metres if metres else np.nan, "lost": lost}


def plan_heat(outcome: Outcome) -> dict[str, float]:
    """Return the `heat_figures` of a whole plan."""
    return heat_figures(outcome, outcome.links, heat_sold(outcome)[outcome.towns["period"] > 0])


def heat_in_words(outcome: Outcome) -> str:
    """Say what a heat plan sells per metre, and what it loses."""
    heat = plan_heat(outcome)
    sold, per_metre, lost = heat["sold"], heat["sold_per_m"], heat["lost"]
    losses = tr("The catalogue states no heat losses.")
    if lost and sold > 0:
        losses = tr(
            "The new pipes lose {lost} MWh a year, {percent:.1f} % of the heat fed in.",
            lost=amount(lost),
            percent=100 * lost / (sold + lost),
        )
    elif lost:
        losses = tr("The new pipes lose {lost} MWh a year.", lost=amount(lost))
    if np.isnan(per_metre):
        return losses
    sales = tr(
        "The plan sells {sold} MWh a year, or {per_metre} MWh a metre.",
        sold=amount(sold),
        per_metre=amount(per_metre),
    )
    return f"{sales} {losses}"
