"""What moves between two plans, by calendar year and place, so that their networks may differ."""

import pandas as pd

from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.plan.outcome import Outcome

SAME, ADDED, DROPPED = marked("same"), marked("added"), marked("dropped")
EARLIER, LATER = marked("earlier"), marked("later")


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
    """List either plan's pipes, with `path`, `km`, `before`, `after`, `change` and any `size`."""
    return _side_by_side(_pipes(first), _pipes(second))


def size_changes(first: Outcome, second: Outcome) -> pd.DataFrame:
    """List the pipes that both plans build, in different sizes, the longest first.

    They have `name`, `km`, their sizes `before` and `after`, and what they cost `more` at today's
    prices.
    """
    if not (first.plan.sizes and second.plan.sizes):
        return pd.DataFrame(columns=["name", "km", "before", "after", "more"])
    one, other = (_by_course(each) for each in (first, second))
    both = one.join(other[["size", "price"]].add_suffix(" after"), how="inner")
    both = both[both["size"] != both["size after"]].sort_values(
        "km", ascending=False, kind="stable"
    )
    more = both["price after"] - both["price"]
    return both[["name", "km"]].assign(before=both["size"], after=both["size after"], more=more)


def move(before: int | None, after: int | None) -> str:
    """Say how a town's year changes, where None is never."""
    if before is None or after is None:
        return tr(ADDED if before is None else DROPPED)
    if after > before:
        return ntr("{count} year later", "{count} years later", after - before)
    return ntr("{count} year earlier", "{count} years earlier", before - after)


def _pipes(outcome: Outcome) -> pd.DataFrame:
    links = _by_course(outcome)
    return links.filter(["path", "km", "size"]).assign(
        year=links["period"].map(outcome.case.scenario.horizon.year)
    )


def _by_course(outcome: Outcome) -> pd.DataFrame:
    """Name each pipe by its course, since ids hold only within one network."""
    links = outcome.links[outcome.links["km"] > 0]
    courses = [
        f"{sorted(path[[0, -1]].round(6).tolist())} {km:.4f}"
        for path, km in zip(links["path"], links["km"], strict=True)
    ]
    pipes = links.set_axis(pd.Index(courses, dtype=str))
    return pipes[~pipes.index.duplicated()]


def _side_by_side(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    table = pd.concat([first, second[~second.index.isin(first.index)]]).drop(columns="year")
    before, after = (each["year"].reindex(table.index).astype(float) for each in (first, second))
    change = pd.Series(SAME, table.index, dtype=object)
    change[after < before], change[after > before] = EARLIER, LATER
    change[before.isna()], change[after.isna()] = ADDED, DROPPED
    return table.assign(before=before, after=after, change=change)
