"""Why a town stands as it does in a plan, as far as that shows without solving again."""

from dataclasses import dataclass

import networkx as nx
import pandas as pd

from pipeplan.core.base.words import counted, length, money
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.resizing import saving


@dataclass(frozen=True)
class Offshoot:
    """A town, all that lies beyond it, and the pipe that serves nothing else. Present values."""

    links: pd.DataFrame
    own_links: pd.DataFrame  # those that lead to the town
    margin: float
    own_margin: float
    others: int  # towns beyond it

    @property
    def gain(self) -> float:
        """What the NPV would lose without it, were nothing else changed."""
        return self.margin - float(self.links["cost"].sum())


def labels(outcome: Outcome) -> dict[str, str]:
    """Name each town and its fate for a list, by id: the largest first, the served last."""
    towns = outcome.towns.sort_values("demand", ascending=False, kind="stable")
    towns = towns.sort_values("served", kind="stable")
    horizon, titles = outcome.case.scenario.horizon, outcome.case.network.titles
    rows = towns[["status", "period"]].assign(twin=towns["name"].duplicated(keep=False))
    return {
        town: f"{titles[town]}{f' (id {town})' * twin}: "
        f"{horizon.label(period) if period else status}"
        for town, status, period, twin in rows.itertuples()
    }


def offshoot_of(outcome: Outcome, town: str) -> Offshoot:
    """Return the branch of a connected town."""
    links, towns = outcome.links, outcome.towns[outcome.towns["period"] > 0]
    flow = nx.DiGraph(zip(links["start"], links["end"], strict=True))
    flow.add_node(town)
    own = [town]
    while (feeder := next(flow.predecessors(own[-1]), None)) in outcome.plan.nodes:
        if feeder in towns.index or flow.out_degree[feeder] > 1:
            break
        own.append(str(feeder))
    beyond = nx.descendants(flow, town)
    margins = towns["revenue"][towns.index.isin([town, *beyond])]
    return Offshoot(
        links[links["end"].isin([*own, *beyond])],
        links[links["end"].isin(own)],
        float(margins.sum()),
        float(margins[town]),
        len(margins) - 1,
    )


def standing(outcome: Outcome, town: str) -> list[str]:
    """Say whether a town is connected, and for one that is, why."""
    name, facts = outcome.case.network.titles[town], outcome.towns.loc[town]
    match facts["status"]:
        case "connected":
            return _why_connected(outcome, town)
        case "left out":
            return [f"{name} is left out of the plan."]
        case "excluded":
            return [f"{name} is left out because the scenario excludes it."]
        case "no route":
            cure = "Add a route to it, or allow longer tie-ins, on the Data page."
            return [f"{name} has no route from any supply, so no plan can reach it.", cure]
    if pd.notna(year := facts["built_in"]):
        return [f"{name} was connected in {year:.0f}, which is locked as built."]
    return [f"{name} is served already, so there is nothing to decide."]


def _why_connected(outcome: Outcome, town: str) -> list[str]:
    branch, currency, facts = offshoot_of(outcome, town), outcome.currency, outcome.towns.loc[town]
    when = outcome.case.scenario.horizon.label(outcome.plan.nodes[town])
    km, cost = (float(branch.own_links[column].sum()) for column in ("km", "cost"))
    serving = f"the {length(km)} of pipe that it needs" if km else "a connection to pipe at hand"
    earns = money(branch.own_margin, currency)
    sentences = [
        f"{outcome.case.network.titles[town]} is connected in {when}.",
        f"In present value it earns {earns}, against {money(cost, currency)} for {serving}.",
    ]
    if branch.others:
        others = counted(branch.others, f"more {outcome.case.network.noun}")
        sentences.append(
            f"The supply goes on from there to {others}: "
            f"the whole branch earns {money(branch.margin, currency)}, against "
            f"{money(branch.links['cost'].sum(), currency)}."
        )
    loaded = "the branch" if branch.others else "it"
    if larger := saving(outcome.case.instance, outcome.plan, list(branch.links.index)):
        sentences.append(f"Larger pipes elsewhere, for its sake, cost {money(larger, currency)}.")
    if (gain := branch.gain - larger) >= 0:
        sentences.append(f"So {loaded} adds {money(gain, currency)} to the NPV.")
    else:
        sentences.append(f"So {loaded} takes {money(-gain, currency)} off the NPV.")
    if pd.notna(year := facts["fixed_year"]):
        sentences.append(f"The scenario fixes it to {year:.0f}.")
    elif pd.notna(year := facts["required_by"]):
        sentences.append(f"The scenario requires it by {year:.0f}.")
    elif gain < 0:
        sentences.append("A target or a requirement needs it, or else the plan can be bettered.")
    return sentences
