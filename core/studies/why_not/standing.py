"""Why a town stands as it does in a plan, as far as that shows without solving again."""

from dataclasses import dataclass

import pandas as pd

from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import length, money
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.resizing import saving
from pipeplan.core.studies.why_not.trucked import why_no_trucks, why_trucked
from pipeplan.solver.on_demand import nx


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
    piped = towns["period"].mask(towns["trucked"], 0)
    rows = towns[["status"]].assign(period=piped, twin=towns["name"].duplicated(keep=False))
    return {
        town: f"{titles[town]}{f' (id {town})' * twin}: "
        f"{horizon.label(period) if period else tr(status)}"
        for town, status, period, twin in rows.itertuples()
    }


def offshoot_of(outcome: Outcome, town: str) -> Offshoot:
    """Return the branch of a connected town."""
    links, towns = outcome.links, outcome.towns[outcome.towns["pipe_period"] > 0]
    # To a town that had trucks, the pipe brings only the saving, which is in its link's cost.
    towns = towns.assign(revenue=towns["revenue"].mask(towns["trucked"], 0.0))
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
        case "connected" | "by truck" | "by truck, then pipe":
            return (why_trucked if facts["trucked"] else _why_connected)(outcome, town)
        case "left out":
            return [
                tr("{name} is left out of the plan.", name=name),
                *why_no_trucks(outcome, town),
            ]
        case "excluded":
            return [tr("{name} is left out because the scenario excludes it.", name=name)]
        case "no route":
            cure = tr("Add a route to it, or allow longer tie-ins, on the Data page.")
            return [
                tr(
                    "{name} has no route from any supply, so no pipe can reach it."
                    if outcome.case.scenario.trucks
                    else "{name} has no route from any supply, so no plan can reach it.",
                    name=name,
                ),
                *why_no_trucks(outcome, town),
                cure,
            ]
    if pd.notna(year := facts["built_in"]):
        return [
            tr(
                "{name} was connected in {year:.0f}, which is locked as built.",
                name=name,
                year=year,
            )
        ]
    return [tr("{name} is served already, so there is nothing to decide.", name=name)]


def _why_connected(outcome: Outcome, town: str) -> list[str]:
    branch, currency, facts = offshoot_of(outcome, town), outcome.currency, outcome.towns.loc[town]
    when = outcome.case.scenario.horizon.label(outcome.plan.nodes[town])
    km, cost = (float(branch.own_links[column].sum()) for column in ("km", "cost"))
    sentences = [
        tr("{name} is connected in {when}.", name=outcome.case.network.titles[town], when=when),
        tr(
            "In present value it earns {margin}, against {cost} for the {length} of pipe that it "
            "needs."
            if km
            else "In present value it earns {margin}, against {cost} for a connection to pipe at "
            "hand.",
            margin=money(branch.own_margin, currency),
            cost=money(cost, currency),
            length=length(km),
        ),
    ]
    if branch.others:
        sentences.append(
            ntr(
                "The supply goes on from there to {count:,} more {noun}: the whole branch earns "
                "{margin}, against {cost}.",
                "The supply goes on from there to {count:,} more {noun}s: the whole branch earns "
                "{margin}, against {cost}.",
                branch.others,
                noun=outcome.case.network.noun,
                margin=money(branch.margin, currency),
                cost=money(branch.links["cost"].sum(), currency),
            )
        )
    if larger := saving(outcome.case.instance, outcome.plan, list(branch.links.index)):
        sentences.append(
            tr(
                "Larger pipes elsewhere, for its sake, cost {amount}.",
                amount=money(larger, currency),
            )
        )
    if (gain := branch.gain - larger) >= 0:
        so = marked(
            "So the branch adds {amount} to the NPV."
            if branch.others
            else "So it adds {amount} to the NPV."
        )
    else:
        so = marked(
            "So the branch takes {amount} off the NPV."
            if branch.others
            else "So it takes {amount} off the NPV."
        )
    sentences.append(tr(so, amount=money(abs(gain), currency)))
    if pd.notna(year := facts["fixed_year"]):
        sentences.append(tr("The scenario fixes it to {year:.0f}.", year=year))
    elif pd.notna(year := facts["required_by"]):
        sentences.append(tr("The scenario requires it by {year:.0f}.", year=year))
    elif gain < 0:
        sentences.append(
            tr("A target or a requirement needs it, or else the plan can be bettered.")
        )
    return sentences
