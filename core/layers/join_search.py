"""Find the columns on which a demand table joins the towns, from what they hold."""

from collections import Counter
from itertools import combinations, islice, product

import pandas as pd

from pipeplan.core.layers.joins import LONGEST_CODE, Join, keys_under, loose
from pipeplan.core.scenario.headers import keys_of

MOST_COLUMNS_TRIED = 30
MOST_TRIED = 4  # of each kind of join
SAMPLE = 200
LONGEST_KEY = 100

# Each column's loose keys.
Values = dict[str, set[str]]


def likely_joins(rows: pd.DataFrame, towns: pd.DataFrame, given: Join) -> list[Join]:
    """Return the best join, and then any as good that would give towns other rows.

    A side that is `given` is kept. A join must match half the rows or half the towns.
    """
    row_values, town_values = _values(rows, given.columns), _values(towns, given.town_columns)
    shared = Counter(
        {
            (row, town): len(row_values[row] & town_values[town])
            for row, town in product(row_values, town_values)
            if not _only_counts(row, town, row_values[row], town_values[town]) or any(given)
        }
    )
    singles = [pair for pair, count in shared.most_common(MOST_TRIED) if count]
    joins = [Join((row,), (town,)) for row, town in singles]
    matches = {join: _matches(join, rows, towns) for join in joins if _keeps(join, given)}
    if max(map(len, matches.values()), default=0) < min(len(rows), len(towns)):
        # Both columns of a pair must have most of their values in the other table.
        likely = [
            (row, town)
            for (row, town), count in shared.most_common()
            if 2 * count > min(len(row_values[row]), len(town_values[town]))
        ]
        joins = [Join(pair, (whole,)) for pair, whole in _splits(town_values, row_values)]
        joins += [Join((whole,), pair) for pair, whole in _splits(row_values, town_values)]
        joins += _doubles(likely)
        matches |= {join: _matches(join, rows, towns) for join in joins if _keeps(join, given)}
    counts = {join: found.nunique() for join, found in matches.items()}
    ranked = sorted(counts, key=lambda join: -counts[join])
    if not ranked or 2 * counts[ranked[0]] < min(len(rows), len(towns)):
        return []
    best = ranked[0]
    close = [join for join in ranked if counts[join] >= 0.9 * counts[best]]
    return [best, *(join for join in close if _disagree(matches[best], matches[join]))]


def _values(cells: pd.DataFrame, given: tuple[str, ...]) -> Values:
    """Return the keys in the columns that might hold codes or names, the likeliest first."""
    names = sorted(given or cells.columns, key=lambda name: not keys_of(name) & {"id", "name"})
    usable = [
        name
        for name in names[:MOST_COLUMNS_TRIED]
        if given or not keys_of(name) & {"lon", "lat", "wkt", "demand"}
        if cells[name].str.len().max() < LONGEST_KEY
    ]
    return {name: {*map(loose, cells[name].unique().tolist())} - {""} for name in usable}


def _only_counts(row: str, town: str, *values: set[str]) -> bool:
    """Tell whether two columns agree only in that one of them numbers its rows 1, 2, 3."""
    alike = loose(row) == loose(town) or "id" in keys_of(row) & keys_of(town)
    counting = (all(str(k) in each for k in range(1, len(each) + 1)) for each in values)
    return not alike and any(counting)


def _keeps(join: Join, given: Join) -> bool:
    return all(not stated or {*stated} == {*side} for side, stated in zip(join, given, strict=True))


def _splits(wholes: Values, parts: Values) -> list[tuple[tuple[str, str], str]]:
    """Return pairs of columns that, run together, seem to spell a column of the other table."""
    hits: Counter[tuple[tuple[str, str], str]] = Counter()
    for whole, values in wholes.items():
        for value in sorted(values)[:: max(1, len(values) // SAMPLE)]:
            for cut in range(1, min(len(value), LONGEST_CODE)):
                if firsts := [name for name in parts if value[:cut] in parts[name]]:
                    end = loose(value[cut:])
                    seconds = [name for name in parts if end in parts[name]]
                    hits.update(((a, b), whole) for a, b in product(firsts, seconds) if a != b)
    return [split for split, _ in hits.most_common(MOST_TRIED)]


def _doubles(pairs: list[tuple[str, str]]) -> list[Join]:
    """Return the likeliest joins on two columns each, such as name and state."""
    joins = (Join((a, b), (c, d)) for (a, c), (b, d) in combinations(pairs, 2) if a != b and c != d)
    return list(islice(joins, MOST_TRIED))


def _matches(join: Join, rows: pd.DataFrame, towns: pd.DataFrame) -> "pd.Series[float]":
    """Return the town of each row that names just one."""
    keys = keys_under(join, rows, towns)
    single = keys.towns[~keys.towns.duplicated(keep=False) & (keys.towns != "")]
    return keys.rows.map(pd.Series(single.index, single.to_numpy())).dropna()


def _disagree(first: "pd.Series[float]", second: "pd.Series[float]") -> bool:
    both = first.index.intersection(second.index)
    return bool((first[both] == second[both]).sum() < 0.95 * max(1, len(both)))
