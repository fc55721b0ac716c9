"""A stress study in sentences."""

import math

import pandas as pd

from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import chance, counted, length, money, percent
from pipeplan.core.plan.wording import rule_in_words
from pipeplan.core.scenario.ranges import CERTAIN, Shape, Span
from pipeplan.core.studies.stress import pipe_wording
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.commitment_wording import safety
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.trial import Trial

SHAPES: dict[Shape, str] = {
    "even": marked("every value in a range is equally likely"),
    "peaked": marked("values near the forecast are the likeliest"),
    "ends": marked("only the two ends of a range happen, equally often"),
}


def change(factor: float) -> str:
    """Write a factor as a change, such as "+20 %"."""
    points = round(100 * (factor - 1), 6)
    return local(f"{points:+g} %").replace("-", "\N{MINUS SIGN}") if points else "0 %"


def tried(risk: Risk) -> str:
    """Say which futures the plan was tried in."""
    trial, count = risk.trial, len(risk.draws)
    some = counted(trial.count, "future")
    if count < trial.count:
        some = tr("{count:,} of {futures}", count=count, futures=some)
    varied = [f"{name} {_span(span)}" for name, span in _spans(trial) if span != CERTAIN]
    if not varied:
        return tr("The plan was tried in {futures}, in which nothing varies.", futures=some)
    return tr(
        "The plan was tried in {futures}: {ranges}. In them, {shape}.",
        futures=some,
        ranges="; ".join(varied),
        shape=tr(SHAPES[trial.ranges.shape]),
    )


def headline(risk: Risk) -> dict[str, str]:
    """Return the main figures, with their units."""
    spread, regret, chosen = risk.spread, risk.regret, risk.trial.chosen
    failing = pipe_wording.chance_of_failing(risk)
    return {
        marked("NPV as forecast"): money(chosen.result.profit or 0, chosen.currency),
        marked("Mean NPV"): money(spread.mean, chosen.currency),
        marked("Mean of the worst tenth"): money(spread.worst_tenth, chosen.currency),
        marked("Chance of a loss"): chance(spread.chance_of_loss),
        marked("Mean regret"): money(regret.mean, chosen.currency) if regret else tr("not defined"),
    } | ({pipe_wording.TOO_SMALL: chance(failing)} if chosen.case.instance.sizing else {})


def spread_in_words(risk: Risk) -> str:
    """Say how far the NPV of the plan as it stands can move."""
    worst, _, low, _, high, best = (money(x, risk.trial.chosen.currency) for x in risk.spread[:6])
    if len(risk.draws) > 10:
        return tr(
            "Built as it stands, the plan has an NPV from {worst} to {best}, and in eight futures "
            "of ten from {low} to {high}.",
            worst=worst,
            best=best,
            low=low,
            high=high,
        )
    return tr(
        "Built as it stands, the plan has an NPV from {worst} to {best}.", worst=worst, best=best
    )


def limits_in_words(risk: Risk) -> str:
    """Say how often the plan breaks a budget or another limit."""
    if not (broken := (risk.overruns > 0).any(axis=1).mean()):
        if risk.draws["holds"].all():
            return tr("It keeps every budget and rule in all of these futures.")
        return tr("It keeps every budget and other rule in all of these futures.")
    rule, share, _ = next(risk.limits.nlargest(1, "chance").itertuples())
    name = rule_in_words(risk.trial.chosen.case, rule)
    if len(risk.overruns.columns) == 1:
        return tr("In {share} of the futures it breaks {name}.", share=chance(share), name=name)
    return tr(
        "In {broken} of the futures it breaks a budget or rule, most often {name} ({share}).",
        broken=chance(broken),
        name=name,
        share=chance(share),
    )


def regret_in_words(risk: Risk) -> str:
    """Say what a plan made with hindsight would have added."""
    if not (regret := risk.regret):
        return tr("There is no regret to give, since the plan breaks a limit in every future.")
    currency, count = risk.trial.chosen.currency, len(risk.draws)
    added = tr(
        "Knowing the future would have added {mean} on average, and up to {largest}.",
        mean=money(regret.mean, currency),
        largest=money(regret.largest, currency),
    )
    exact = math.isclose(regret.mean, regret.mean_at_most, rel_tol=1e-4, abs_tol=1e-6)
    if regret.draws < count:
        text = marked(
            "That is the regret, over the {futures} in which the plan keeps every rule."
            if exact
            else "That is the regret, over the {futures} in which the plan keeps every rule; its "
            "mean is proven to be at most {most}."
        )
    else:
        text = marked(
            "That is the regret."
            if exact
            else "That is the regret; its mean is proven to be at most {most}."
        )
    most = money(regret.mean_at_most, currency, up=True)
    return added + " " + tr(text, futures=counted(regret.draws, "future"), most=most)


def precision_in_words(risk: Risk) -> str:
    """Say how far the figures can be trusted."""
    draws = risk.draws
    points = math.ceil(100 / math.sqrt(len(draws)))
    said = [
        tr(
            "A chance from {futures} can be off by about {points} percentage points.",
            futures=counted(len(draws), "future"),
            points=points,
        )
    ]
    if (gaps := draws["gap"].dropna()).any():
        said += [
            tr(
                "The best plan for a future is proven within {gap} on average.",
                gap=percent(gaps.mean()),
            )
        ]
    if hopeless := int(draws["bound"].isna().sum()):
        said += [
            tr(
                "In {futures}, no plan can meet all the requirements.",
                futures=counted(hopeless, "future"),
            )
        ]
    if unsolved := int(draws["best_profit"].isna().sum()) - hopeless:
        said += [
            tr("For {futures}, no plan was found in the time.", futures=counted(unsolved, "future"))
        ]
    return " ".join(said)


def sentences(commitment: Commitment) -> list[str]:
    """Give the whole answer."""
    risk = commitment.risk
    return [tried(risk), *risks(risk), *safety(commitment), precision_in_words(risk)]


def risks(risk: Risk) -> list[str]:
    """Say how the plan fares as it stands."""
    pipes = pipe_wording.pipes_in_words(risk)
    return [spread_in_words(risk), *pipes, limits_in_words(risk), regret_in_words(risk)]


def link_in_words(name: str, km: float, shares: "pd.Series[float]", trial: Trial) -> list[str]:
    """Describe a link in a few short lines."""
    label = trial.chosen.case.scenario.horizon.label
    years = [f"{label(int(t))}: {chance(share)}" for t, share in shares[shares > 0].items()]  # type: ignore[call-overload]
    return [
        name,
        tr(
            "{length}, built in {share} of the futures",
            length=length(km),
            share=chance(round(shares.sum(), 9)),
        ),
        *years,
    ]


def _span(span: Span) -> str:
    low, high = map(change, span)
    return low if low == high else tr("{low} to {high}", low=low, high=high)


def _spans(trial: Trial) -> list[tuple[str, Span]]:
    ranges, network = trial.ranges, trial.chosen.case.network
    names = network.titles
    return [
        (tr("demand everywhere"), ranges.demand),
        (tr("each region's demand"), ranges.region_demand),
        *(
            (tr("demand in {region}", region=region), span)
            for region, span in ranges.regions.items()
        ),
        (tr("each {noun}'s demand", noun=network.noun), ranges.town_demand),
        *((tr("demand of {name}", name=names[town]), span) for town, span in ranges.towns.items()),
        (tr("margin"), ranges.margin),
        (tr("cost per km"), ranges.cost_per_km),
    ]
