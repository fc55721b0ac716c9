"""What is safe to start now, in sentences."""

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import chance, examples, length, money
from pipeplan.core.studies.stress import pipe_wording
from pipeplan.core.studies.stress.commitment import Commitment


def safe_in_words(commitment: Commitment) -> str:
    """Name the projects that are safe to commit."""
    chosen = commitment.risk.trial.chosen
    horizon, projects = chosen.case.scenario.horizon, commitment.projects
    if commitment.period > horizon.periods:
        return tr("Every year is locked as built, so nothing is left to commit.")
    year, often = horizon.label(commitment.period), chance(commitment.agreement)
    if not projects:
        return tr(
            "The plan builds nothing in {year}, so there is nothing to commit yet.", year=year
        )
    if not (safe := [each for each in projects if each.safe]):
        return tr(
            "No project of {year} is safe to commit as a whole: none is built that year by the "
            "best plans of {often} of the futures.",
            year=year,
            often=often,
        )
    feeders, km, _ = commitment.lead_in
    cash = money(commitment.safe_spend, chosen.currency)
    whole = money(sum(each.spend for each in projects), chosen.currency)
    names = examples((f"{each.name} ({each.id})" for each in safe), 8)
    if feeders:
        names = tr(
            "{names}, with the {length} of {others} on the way there",
            names=names,
            length=length(km),
            others=examples(feeders),
        )
    said = tr(
        "Safe to commit in {year}: {names}. That is {cash} of the {whole} planned for then.",
        year=year,
        names=names,
        cash=cash,
        whole=whole,
    )
    if len(safe) == 1:
        return (
            said
            + " "
            + tr(
                "It is built then by the best plan in at least {often} of the futures.", often=often
            )
        )
    together = chance(commitment.all_safe_together)
    return (
        said
        + " "
        + tr(
            "Each is built then by the best plan in at least {often} of the futures, and all of "
            "them in {together}.",
            often=often,
            together=together,
        )
    )


def sure_towns_in_words(commitment: Commitment) -> str:
    """Name the towns that the best plans agree on, though not on all of their project."""
    if not (names := commitment.sure_towns):
        return ""
    year = commitment.risk.trial.chosen.case.scenario.horizon.label(commitment.period)
    return tr(
        "Also connected in {year} in at least {share} of the futures, by one route or another: "
        "{names}.",
        year=year,
        share=chance(commitment.agreement),
        names=examples(names, 8),
    )


def safety(commitment: Commitment) -> list[str]:
    """Say what is safe to start now."""
    parts = safe_in_words, pipe_wording.larger_in_words, sure_towns_in_words
    return [said for part in parts if (said := part(commitment))]
