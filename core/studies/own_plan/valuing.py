"""Value a plan from a file, and set it beside ours."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import LENGTH, Heading
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION, GATE, TAP
from pipeplan.core.case.modelling import link_money
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import years_of
from pipeplan.core.studies.own_plan.breaches import all_in_planners_words
from pipeplan.core.studies.own_plan.completion import completed
from pipeplan.core.studies.own_plan.link_finder import LinkFinder, whole_routes
from pipeplan.core.studies.own_plan.plan_table import read_listing
from pipeplan.core.studies.own_plan.sizes import sized
from pipeplan.core.studies.own_plan.stations import (
    decline_pipe,
    with_listed_stations,
    without_trucks,
)
from pipeplan.core.studies.own_plan.zones import in_zones, merged, names_zones
from pipeplan.solver.result import Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance

YOURS, OURS = marked("Your plan"), marked("Pipeplan's plan")
_UNCHECKED_IDS = marked(
    "Some links have no supply, and the file gives only ids. Ids change with the layers and the "
    "network's settings: if these come from another network, give the towns at each end."
)


@dataclass(frozen=True, eq=False)
class OwnPlan:
    """A plan from a file, priced as it stands. `notes` say what was assumed in reading it."""

    outcome: Outcome
    npv: float
    breaches: tuple[str, ...]
    notes: tuple[str, ...]
    instance: Instance  # by which it was judged


def own_plan(case: Case, name: str, content: bytes) -> OwnPlan:
    """Read a table of links and years, and have the checker judge it."""
    seen = case if names_zones(case, name, content) else merged(case)
    piped = without_trucks(seen)
    finder = LinkFinder(piped)
    listing = read_listing(piped, finder, name, content)
    decline_pipe(seen, listing)
    plan, added = completed(piped, finder, listing)
    plan = in_zones(replace(plan, sizes=listing.sizes), seen, case, name)
    plan, passed = with_listed_stations(case, listing, plan)
    plan, defied, chosen = sized(case, plan, plan.sizes)
    verdict = check(case.instance, plan)
    priced = case if verdict.profit is not None else _with_every_year_priced(case)
    npv = verdict.profit if priced is case else check(priced.instance, plan).profit
    if npv is None:
        raise AssertionError(verdict.violations)
    notes = [*listing.notes, *added, *passed, *chosen]
    if listing.ids_unchecked and any(each.kind == "adrift" for each in verdict.breaches):
        notes.insert(0, tr(_UNCHECKED_IDS))
    status = Status.FEASIBLE if verdict.valid and not defied else Status.UNKNOWN
    return OwnPlan(
        Outcome(priced, Result(status, StopReason.FINISHED, "own plan", 0.0, plan, npv)),
        npv,
        (*defied, *all_in_planners_words(case, plan, verdict.breaches)),
        tuple(notes),
        case.instance,
    )


def _with_every_year_priced(case: Case) -> Case:
    """Give links a price in the years in which they may not be built, to value a plan that does."""
    instance, barred = case.instance, np.isnan(case.instance.cost)
    cost, spend = np.where(
        barred, link_money(case.layout, case.money), (instance.cost, instance.spend)
    )
    return replace(case, instance=replace(instance, cost=cost, spend=spend))


def in_a_sentence(own: OwnPlan, ours: Outcome | None) -> str:
    """Give the plan's value, and its distance from ours and from the best that is possible."""
    currency = own.outcome.currency
    said = tr(
        "Your plan has an NPV of {npv} and breaks {rules}."
        if own.breaches
        else "Your plan has an NPV of {npv} and keeps every rule.",
        npv=money(own.npv, currency),
        rules=counted(len(own.breaches), "rule"),
    )
    if ours is None or ours.result.profit is None or ours.result.bound is None:
        return said
    profit, bound = ours.result.profit, ours.result.bound
    if _same(own.npv, profit):
        said += " " + tr("That is as much as Pipeplan's plan earns.")
    else:
        said += " " + tr(
            "That is {amount} less than Pipeplan's plan, which earns {npv}."
            if own.npv < profit
            else "That is {amount} more than Pipeplan's plan, which earns {npv}.",
            amount=money(abs(profit - own.npv), currency),
            npv=money(profit, currency),
        )
    return f"{said} {_against_the_best(own, profit, bound, ours.result.status)}"


def _against_the_best(own: OwnPlan, profit: float, bound: float, status: Status) -> str:
    currency = own.outcome.currency
    if own.breaches:
        return tr(
            "The two are not on equal terms: within the rules, no plan beats {most}, which is "
            "{amount} above yours."
            if bound >= own.npv
            else "The two are not on equal terms: within the rules, no plan beats {most}, which "
            "is {amount} below yours.",
            most=money(bound, currency, up=True),
            amount=money(abs(bound - own.npv), currency),
        )
    if status is Status.OPTIMAL or _same(own.npv, bound):
        return tr(
            "No plan can earn more than that."
            if own.npv < profit
            else "No plan can earn more than yours."
        )
    most = money(bound - own.npv, currency, up=True)
    if own.npv >= profit or _same(own.npv, profit):
        return tr("The best possible plan earns at most {most} more than yours.", most=most)
    least = money(profit - own.npv, currency, down=True)
    return tr(
        "The best possible plan earns between {least} and {most} more than yours.",
        least=least,
        most=most,
    )


def beats(own: OwnPlan, ours: Outcome) -> bool:
    """Tell whether the plan keeps every rule and earns more than ours."""
    profit = ours.result.profit
    return not own.breaches and (
        profit is None or (own.npv > profit and not _same(own.npv, profit))
    )


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)


def figures_table(own: OwnPlan, ours: Outcome | None) -> pd.DataFrame:
    """Set the headline figures side by side."""
    plans = {YOURS: own.outcome} | ({OURS: ours} if ours else {})
    table = pd.concat({name: pd.Series(each.headline) for name, each in plans.items()}, axis=1)
    return table.fillna("").rename_axis(marked("figure")).reset_index()


def differences_table(own: OwnPlan, ours: Outcome) -> pd.DataFrame:
    """List the towns that the two plans connect in different years, or only one of them does."""
    mine, theirs = own.outcome.towns, ours.towns
    differing = mine[mine["period"] != theirs["period"]].sort_values("demand", ascending=False)
    unit = ours.case.scenario.economics.demand_unit
    return pd.DataFrame(
        {
            "id": differing.index,
            "name": differing["name"],
            Heading("demand", unit): differing["demand"],
            marked("year in your plan"): years_of(ours.case, differing["period"]),
            marked("year in Pipeplan's plan"): years_of(
                ours.case, theirs["period"][differing.index]
            ),
        }
    )


def template(case: Case) -> pd.DataFrame:
    """List every possible route, with its year, and any size, left to be filled in."""
    case = without_trucks(merged(case))
    routes, names = whole_routes(case), case.layout.nodes["name"]
    routes = routes[~routes["kind"].isin([CONNECTION, TAP, GATE, "existing line"])]
    return pd.DataFrame(
        {
            "id": routes.index,
            "from": routes["start"].map(names),
            "to": routes["end"].map(names),
            "year": "",
            marked("size"): "",
            "name": routes["name"],
            LENGTH: routes["km"],
        }
    ).drop(columns=[] if case.instance.sizing else [marked("size")])
