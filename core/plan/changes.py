"""What moves between two plans, by calendar year and place, so that their networks may differ."""

import pandas as pd

from pipeplan.core.plan.outcome import Outcome

SAME, ADDED, DROPPED, EARLIER, LATER = "same", "added", "dropped", "earlier", "later"


def town_years(outcome: Outcome) -> dict[str, int]:
    """Return the year of each town that a plan connects, by id."""
    periods, horizon = outcome.towns["period"], outcome.case.scenario.horizon
    return {str(town): horizon.year(period) for town, period in periods[periods > 0].items()}


def town_changes(first: Outcome, second: Outcome) -> pd.DataFrame:
    """List the towns that either plan connects, the largest first.

    They have `name`, `demand`, `lon`, `lat`, their years `before` and `after`, and the `change`.
    """
    columns = ["name", "demand", "lon", "lat"]
    both = [
        outcome.towns.loc[list(years), columns].assign(year=list(years.values()))
        for outcome in (first, second)
        for years in [town_years(outcome)]
    ]
    return _side_by_side(*both).sort_values("demand", ascending=False, kind="stable")


def pipe_years(first: Outcome, second: Outcome) -> pd.DataFrame:
    """List the pipes of either plan, with `path`, `km`, `before`, `after` and `change`."""
    return _side_by_side(_pipes(first), _pipes(second))


def move(before: int | None, after: int | None) -> str:
    """Say how a town's year changes, where None is never."""
    if before is None or after is None:
        return ADDED if before is None else DROPPED
    years = abs(after - before)
    return f"{years} year{'s' if years > 1 else ''} {LATER if after > before else EARLIER}"


def _pipes(outcome: Outcome) -> pd.DataFrame:
    """Name each pipe by its course, since ids hold only within one network."""
    links = outcome.links[outcome.links["km"] > 0]
    courses = [
        f"{sorted(path[[0, -1]].round(6).tolist())} {km:.4f}"
        for path, km in zip(links["path"], links["km"], strict=True)
    ]
    years = links["period"].map(outcome.case.scenario.horizon.year)
    pipes = links[["path", "km"]].assign(year=years).set_axis(pd.Index(courses, dtype=str))
    return pipes[~pipes.index.duplicated()]


def _side_by_side(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    table = pd.concat([first, second[~second.index.isin(first.index)]]).drop(columns="year")
    before, after = (each["year"].reindex(table.index).astype(float) for each in (first, second))
    change = pd.Series(SAME, table.index, dtype=object)
    change[after < before], change[after > before] = EARLIER, LATER
    change[before.isna()], change[after.isna()] = ADDED, DROPPED
    return table.assign(before=before, after=after, change=change)
