"""The tables of a stress study."""

from collections.abc import Hashable

import pandas as pd

from pipeplan.core.base.headings import LENGTH, Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.plan.limit_use import measured
from pipeplan.core.plan.wording import rule_title
from pipeplan.core.studies.stress import pipe_wording
from pipeplan.core.studies.stress.commitment import Commitment, Project
from pipeplan.core.studies.stress.risk import Risk

SHARES = marked(
    '"Then" is the share of the futures whose own best plan builds the project in the same year '
    'as this plan. "Ever" is the share that builds it in any year.'
)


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
        rows,
        columns=[marked("limit"), Heading("chance of breaking it", "%"), marked("at worst by")],
    )


def projects_table(commitment: Commitment) -> pd.DataFrame:
    """List the projects of the first period, each with its verdict."""
    titles = [
        marked("project"),
        "name",
        marked("verdict"),
        Heading("then", "%"),
        Heading("ever", "%"),
    ]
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
        marked("year in the plan"): horizon.first_year + (planned - 1) * horizon.years_per_period,
        Heading("built", "% of futures"): 100 * shares.sum(axis=1),
    }
    for period in shares.columns:
        year = horizon.label(int(period))
        columns[Heading(f"in {year}", "%", title=tr("in {year}", year=year))] = 100 * shares[period]
    table = links[["name", "kind"]].join(pd.DataFrame(columns))
    return table.sort_values("built", ascending=False, kind="stable").reset_index()


def _verdict(project: Project, commitment: Commitment) -> str:
    agreement = commitment.agreement
    if project.safe:
        return tr(
            "safe to commit"
            if commitment.is_large_enough(project)
            else "safe to commit, but for its size"
        )
    if project.safe_towns:
        return tr("safe as far as {names}", names=examples(project.safe_towns[::-1], 1))
    return (
        tr("needed, but the year may move")
        if project.ever >= agreement
        else tr("depends on the future")
    )
