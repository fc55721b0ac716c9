"""The figures of a whole plan that a board asks for first."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import counted, length, money
from pipeplan.core.case.rules.built import km_by_year
from pipeplan.core.plan import wording
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.heat import plan_heat
from pipeplan.core.plan.money_basis import basis
from pipeplan.core.plan.needed_sizes import at_needed_sizes
from pipeplan.core.plan.outcome import CONNECTED, Outcome
from pipeplan.core.plan.pipe_tables import weakest_town
from pipeplan.core.plan.returns import Figure
from pipeplan.core.plan.tariff_words import tariff_in_brief
from pipeplan.core.plan.tax_words import named

_FLATTERED = marked(
    "The IRR is so high because a full year's margin is earned in the year of building."
)
_REMEDY = marked(
    "An IRR over 100 % is seldom real: it rests on the commissioning lag, the ramp-up and the "
    "connection costs (per {noun} and per unit connected) that were assumed."
)


def headline(appraisal: Appraisal) -> dict[str, str]:
    """Add the rate of return, the payback and the break-even margin to the plan's figures."""
    irr, payback, margin = appraisal.irr.value, appraisal.payback.value, appraisal.break_even
    currency = appraisal.outcome.currency
    returns = {
        marked("IRR"): tr("none")
        if np.isnan(irr)
        else tr("over 100 %")
        if irr > 1
        else local(f"{100 * irr:.1f} %"),
        marked("Payback year"): tr("none") if np.isnan(payback) else f"{payback:.0f}",
        marked("Break-even margin"): tr("none") if np.isnan(margin) else money(margin, currency),
    }
    scenario = appraisal.outcome.case.scenario
    return appraisal.outcome.headline | {named(k, scenario): v for k, v in returns.items()}


def locked_in_words(outcome: Outcome) -> str:
    """Say that the headline leaves out the locked years, and what they add; "" if none is."""
    scenario, network = outcome.case.scenario, outcome.case.network
    if not (scenario.built and scenario.locked_periods):
        return ""
    km = sum(km_by_year(network, scenario.built).values())
    spend = sum(work.spend for work in network.done)
    towns = len(scenario.built.towns.keys() | scenario.built.stations.keys())

    def work(km: float, spend: float, towns: int) -> str:
        invested = money(spend, outcome.currency)
        return tr(
            "{length}, {invested} of investment and {towns}",
            length=length(km),
            invested=invested,
            towns=counted(towns, network.noun),
        )

    both = work(
        km + outcome.links["km"].sum(),
        spend + outcome.links["spend"].sum(),
        towns + int((outcome.towns["period"] > 0).sum()),
    )
    return tr(
        "These figures, the NPV too, are for the remaining work alone: the locked years up to "
        "{year} hold {locked}, so both together come to {both}.",
        year=scenario.built.until,
        locked=work(km, spend, towns),
        both=both,
    )


def returns_in_words(appraisal: Appraisal) -> str:
    """Explain the break-even margin, and any figure that the plan lacks."""
    economics = appraisal.outcome.case.scenario.economics
    at_once = not economics.commissioning_lag_years and economics.ramp_up_years <= 1
    remedy = tr(_REMEDY, noun=appraisal.outcome.case.network.noun)
    doubts = ((tr(_FLATTERED) if at_once else ""), remedy) if appraisal.irr.value > 1 else ()
    said = _break_even(appraisal), appraisal.irr.remark, *doubts, appraisal.payback.remark
    return " ".join(filter(None, said))


def _break_even(appraisal: Appraisal) -> str:
    outcome, margin = appraisal.outcome, appraisal.break_even
    if np.isnan(margin):
        return tr("The plan sells nothing, so it has no break-even margin.")
    zero, assumed = (money(each, outcome.currency) for each in (margin, appraisal.margin))
    towns = outcome.towns[outcome.towns["period"] > 0]
    varies = outcome.case.money.sales(towns).figure("margin_per_demand")
    if np.ptp(varies) > 0:
        return tr(
            "The NPV would be zero at a yearly margin of {zero} per unit of demand, against the "
            "{assumed} assumed on average, weighted by the demand sold.",
            zero=zero,
            assumed=assumed,
        )
    return tr(
        "The NPV would be zero at a yearly margin of {zero} per unit of demand, against the "
        "{assumed} assumed.",
        zero=zero,
        assumed=assumed,
    )


def summary_table(appraisal: Appraisal) -> pd.DataFrame:
    """List the figures as numbers, each with its unit."""
    outcome, result = appraisal.outcome, appraisal.outcome.result
    scenario, currency, towns = outcome.case.scenario, outcome.currency, outcome.towns
    irr = Figure(100 * appraisal.irr.value, appraisal.irr.remark)
    gap = np.nan if result.gap is None else 100 * result.gap
    noun, unit = outcome.case.network.noun, tr(scenario.economics.demand_unit)
    rows = [
        (marked("Scenario"), appraisal.title, "", ""),
        ("NPV", result.profit, currency, basis(scenario)),
        (marked("No plan can beat"), result.bound, currency, wording.verdict(result, currency)),
        (marked("Gap"), gap, "%", ""),
        ("Investment", outcome.links["spend"].sum(), currency, ""),
        ("New pipeline", outcome.links["km"].sum(), "km", ""),
        (CONNECTED[noun], int((towns["period"] > 0).sum()), "", ""),
        ("Demand connected", towns["demand_connected"].sum(), unit, ""),
        (marked("Projects"), len(appraisal.branches), "", ""),
        (marked("IRR"), irr.value, tr("% a year"), irr.remark),
        (marked("Payback year"), _whole(appraisal.payback.value), "", appraisal.payback.remark),
        (
            marked("Break-even margin"),
            appraisal.break_even,
            tr("{currency} per unit of demand and year", currency=currency).strip(),
            _break_even(appraisal),
        ),
    ]
    if tariff := tariff_in_brief(appraisal):
        rows.append((marked("Tariff"), np.nan, "", tariff))
    return pd.DataFrame(
        [(named(figure, scenario), *rest) for figure, *rest in (*rows, *_of_sizes(appraisal))],
        columns=[marked("figure"), marked("value"), marked("unit"), marked("remark")],
    )


def _of_sizes(appraisal: Appraisal) -> Iterator[tuple[str, float, str, str]]:
    outcome = appraisal.outcome
    if needed := at_needed_sizes(appraisal):
        yield "NPV at the sizes needed", needed.npv, outcome.currency, needed.sentence
    if outcome.fluid and (town := weakest_town(outcome)):
        bar = outcome.pipes["end_bar"][outcome.pipes["end"] == town].min()
        yield (
            marked("Least pressure"),
            bar,
            "bar",
            tr("At {name}.", name=outcome.case.network.titles[town]),
        )
    if outcome.is_heat:
        heat = plan_heat(outcome)
        yield (
            marked("Heat sold"),
            heat["sold"],
            tr("MWh a year"),
            tr("At today's demand, after take-up."),
        )
        yield (
            marked("Heat sold per metre"),
            heat["sold_per_m"],
            tr("MWh/m a year"),
            tr("Service lines included."),
        )
        yield marked("Heat lost"), heat["lost"], tr("MWh a year"), tr("By the new pipes.")


def _whole(year: float) -> int | None:
    return None if np.isnan(year) else int(year)
