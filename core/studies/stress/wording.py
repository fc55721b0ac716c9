"""A stress study in sentences and tables."""

import math
from collections.abc import Hashable

import pandas as pd

from pipeplan.core.base.headings import LENGTH, Heading, in_money
from pipeplan.core.base.words import chance, counted, examples, length, money, percent
from pipeplan.core.plan.limit_use import measured
from pipeplan.core.plan.wording import rule_in_words, rule_title
from pipeplan.core.scenario.ranges import CERTAIN, Shape, Span
from pipeplan.core.studies.stress import pipe_wording
from pipeplan.core.studies.stress.commitment import Commitment, Project
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.trial import Trial

SHAPES: dict[Shape, str] = {
    "even": "every value in a range is equally likely",
    "peaked": "values near the forecast are the likeliest",
    "ends": "only the two ends of a range happen, equally often",
}


SHARES = (
    '"Then" is the share of the futures whose own best plan builds the project in the same year as '
    'this plan. "Ever" is the share that builds it in any year.'
)


def change(factor: float) -> str:
    """Write a factor as a change, such as "+20 %"."""
    points = round(100 * (factor - 1), 6)
    return f"{points:+g} %".replace("-", "\N{MINUS SIGN}") if points else "0 %"


def tried(risk: Risk) -> str:
    """Say which futures the plan was tried in."""
    trial, count = risk.trial, len(risk.draws)
    some = (f"{count:,} of " if count < trial.count else "") + counted(trial.count, "future")
    varied = [f"{name} {_span(span)}" for name, span in _spans(trial) if span != CERTAIN]
    if not varied:
        return f"The plan was tried in {some}, in which nothing varies."
    return (
        f"The plan was tried in {some}: {'; '.join(varied)}. In them, {SHAPES[trial.ranges.shape]}."
    )


def headline(risk: Risk) -> dict[str, str]:
    """Return the main figures, with their units."""
    spread, regret, chosen = risk.spread, risk.regret, risk.trial.chosen
    failing = pipe_wording.chance_of_failing(risk)
    return {
        "NPV as forecast": money(chosen.result.profit or 0, chosen.currency),
        "Mean NPV": money(spread.mean, chosen.currency),
        "Mean of the worst tenth": money(spread.worst_tenth, chosen.currency),
        "Chance of a loss": chance(spread.chance_of_loss),
        "Mean regret": money(regret.mean, chosen.currency) if regret else "not defined",
    } | ({pipe_wording.TOO_SMALL: chance(failing)} if chosen.case.instance.sizing else {})


def spread_in_words(risk: Risk) -> str:
    """Say how far the NPV of the plan as it stands can move."""
    worst, _, low, _, high, best = (money(x, risk.trial.chosen.currency) for x in risk.spread[:6])
    middle = f", and in eight futures of ten from {low} to {high}" if len(risk.draws) > 10 else ""
    return f"Built as it stands, the plan has an NPV from {worst} to {best}{middle}."


def limits_in_words(risk: Risk) -> str:
    """Say how often the plan breaks a budget or another limit."""
    if not (broken := (risk.overruns > 0).any(axis=1).mean()):
        other = "" if risk.draws["holds"].all() else "other "
        return f"It keeps every budget and {other}rule in all of these futures."
    rule, share, _ = next(risk.limits.nlargest(1, "chance").itertuples())
    name = rule_in_words(risk.trial.chosen.case, rule)
    if len(risk.overruns.columns) == 1:
        return f"In {chance(share)} of the futures it breaks {name}."
    return (
        f"In {chance(broken)} of the futures it breaks a budget or rule, "
        f"most often {name} ({chance(share)})."
    )


def regret_in_words(risk: Risk) -> str:
    """Say what a plan made with hindsight would have added."""
    if not (regret := risk.regret):
        return "There is no regret to give, since the plan breaks a limit in every future."
    currency, count = risk.trial.chosen.currency, len(risk.draws)
    text = (
        f"Knowing the future would have added {money(regret.mean, currency)} on average, and up "
        f"to {money(regret.largest, currency)}. That is the regret"
    )
    if regret.draws < count:
        text += f", over the {counted(regret.draws, 'future')} in which the plan keeps every rule"
    most = money(regret.mean_at_most, currency, up=True)
    exact = math.isclose(regret.mean, regret.mean_at_most, rel_tol=1e-4, abs_tol=1e-6)
    return f"{text}." if exact else f"{text}; its mean is proven to be at most {most}."


def precision_in_words(risk: Risk) -> str:
    """Say how far the figures can be trusted."""
    draws = risk.draws
    said = [f"A chance from {counted(len(draws), 'future')} can be off"]
    said += [f"by about {math.ceil(100 / math.sqrt(len(draws)))} percentage points."]
    if (gaps := draws["gap"].dropna()).any():
        said += [f"The best plan for a future is proven within {percent(gaps.mean())} on average."]
    if hopeless := int(draws["bound"].isna().sum()):
        said += [f"In {counted(hopeless, 'future')}, no plan can meet all the requirements."]
    if unsolved := int(draws["best_profit"].isna().sum()) - hopeless:
        said += [f"For {counted(unsolved, 'future')}, no plan was found in the time."]
    return " ".join(said)


def safe_in_words(commitment: Commitment) -> str:
    """Name the projects that are safe to commit."""
    chosen = commitment.risk.trial.chosen
    horizon, projects = chosen.case.scenario.horizon, commitment.projects
    if commitment.period > horizon.periods:
        return "Every year is locked as built, so nothing is left to commit."
    year, often = horizon.label(commitment.period), chance(commitment.agreement)
    if not projects:
        return f"The plan builds nothing in {year}, so there is nothing to commit yet."
    if not (safe := [each for each in projects if each.safe]):
        return (
            f"No project of {year} is safe to commit as a whole: none is built that year by the "
            f"best plans of {often} of the futures."
        )
    feeders, km, _ = commitment.lead_in
    cash = money(commitment.safe_spend, chosen.currency)
    whole = money(sum(each.spend for each in projects), chosen.currency)
    names = examples((f"{each.name} ({each.id})" for each in safe), 8)
    if feeders:
        names += f", with the {length(km)} of {examples(feeders)} on the way there"
    together = (
        f", and all of them in {chance(commitment.all_safe_together)}" if len(safe) > 1 else ""
    )
    return (
        f"Safe to commit in {year}: {names}. That is {cash} of the {whole} planned for then. "
        f"{'Each' if safe[1:] else 'It'} is built then by the best plan in at least {often} of "
        f"the futures{together}."
    )


def sure_towns_in_words(commitment: Commitment) -> str:
    """Name the towns that the best plans agree on, though not on all of their project."""
    if not (names := commitment.sure_towns):
        return ""
    year = commitment.risk.trial.chosen.case.scenario.horizon.label(commitment.period)
    return (
        f"Also connected in {year} in at least {chance(commitment.agreement)} of the futures, "
        f"by one route or another: {examples(names, 8)}."
    )


def sentences(commitment: Commitment) -> list[str]:
    """Give the whole answer."""
    risk = commitment.risk
    return [tried(risk), *risks(risk), *safety(commitment), precision_in_words(risk)]


def risks(risk: Risk) -> list[str]:
    """Say how the plan fares as it stands."""
    pipes = pipe_wording.pipes_in_words(risk)
    return [spread_in_words(risk), *pipes, limits_in_words(risk), regret_in_words(risk)]


def safety(commitment: Commitment) -> list[str]:
    """Say what is safe to start now."""
    parts = safe_in_words, pipe_wording.larger_in_words, sure_towns_in_words
    return [said for part in parts if (said := part(commitment))]


def limits_table(risk: Risk) -> pd.DataFrame:
    """List the chance of breaking each budget, supply limit, target for demand and weak pipe."""
    case = risk.trial.chosen.case
    rows = [
        (
            rule_title(case, rule),
            100 * share,
            measured(case, rule, most) if most else "",
        )
        for rule, share, most in risk.limits.itertuples()
    ]
    rows += pipe_wording.limit_rows(risk)
    return pd.DataFrame(
        rows, columns=["limit", Heading("chance of breaking it", "%"), "at worst by"]
    )


def projects_table(commitment: Commitment) -> pd.DataFrame:
    """List the projects of the first period, each with its verdict."""
    titles = ["project", "name", "verdict", Heading("then", "%"), Heading("ever", "%")]
    titles += [LENGTH, in_money("investment", commitment.risk.trial.chosen.currency)]
    rows = [
        (p.id, p.name, _verdict(p, commitment), 100 * p.then, 100 * p.ever, p.km, p.spend)
        for p in commitment.projects
    ]
    return pd.DataFrame(rows, columns=titles)


def links_table(commitment: Commitment) -> pd.DataFrame:
    """List how often each link is built, and when."""
    chosen, shares = commitment.risk.trial.chosen, commitment.links
    horizon, links = chosen.case.scenario.horizon, chosen.case.layout.links.loc[shares.index]
    planned = pd.Series(chosen.plan.links, dtype="Int64").reindex(shares.index)
    columns: dict[Hashable, object] = {
        LENGTH: links["km"],
        "year in the plan": horizon.first_year + (planned - 1) * horizon.years_per_period,
        Heading("built", "% of futures"): 100 * shares.sum(axis=1),
        **{Heading(f"in {horizon.label(int(t))}", "%"): 100 * shares[t] for t in shares.columns},
    }
    table = links[["name", "kind"]].join(pd.DataFrame(columns))
    return table.sort_values("built", ascending=False, kind="stable").reset_index()


def link_in_words(name: str, km: float, shares: "pd.Series[float]", trial: Trial) -> list[str]:
    """Describe a link in a few short lines."""
    label = trial.chosen.case.scenario.horizon.label
    years = [f"{label(int(t))}: {chance(share)}" for t, share in shares[shares > 0].items()]  # type: ignore[call-overload]
    return [name, f"{length(km)}, built in {chance(round(shares.sum(), 9))} of the futures", *years]


def _verdict(project: Project, commitment: Commitment) -> str:
    agreement = commitment.agreement
    if project.safe:
        return "safe to commit" + (
            "" if commitment.is_large_enough(project) else ", but for its size"
        )
    if project.safe_towns:
        return f"safe as far as {examples(project.safe_towns[::-1], 1)}"
    return "needed, but the year may move" if project.ever >= agreement else "depends on the future"


def _span(span: Span) -> str:
    return " to ".join(dict.fromkeys(map(change, span)))


def _spans(trial: Trial) -> list[tuple[str, Span]]:
    ranges, network = trial.ranges, trial.chosen.case.network
    names = network.titles
    return [
        ("demand everywhere", ranges.demand),
        ("each region's demand", ranges.region_demand),
        *((f"demand in {region}", span) for region, span in ranges.regions.items()),
        (f"each {network.noun}'s demand", ranges.town_demand),
        *((f"demand of {names[town]}", span) for town, span in ranges.towns.items()),
        ("margin", ranges.margin),
        ("cost per km", ranges.cost_per_km),
    ]
