"""Pipelines given as a table of links, each from one town to another."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.findings import listed, located
from pipeplan.core.base.geodesy import SHORTEST, WGS84, distance_km
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.lines import attributes, chosen_lines, single_lines
from pipeplan.core.layers.points import read_points
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import keys_of
from pipeplan.core.scenario.layers import Pipelines, Towns
from pipeplan.solver.arrays import Floats

_ENDS = "from_id", "to_id"


def is_link_table(table: Table, spec: Pipelines) -> bool:
    """Tell whether the scenario says so, or the table has two ends and nothing that is drawn."""
    if spec.from_id or spec.to_id:
        return True
    if table.shapes is not None or column_for(replace(table, notes=[]), spec, "wkt"):
        return False
    return any(keys_of(title) & set(_ENDS) for title in table.cells.columns)


def read_links(
    table: Table, spec: Pipelines, towns: Table, towns_spec: Towns, sources: pd.DataFrame
) -> gpd.GeoDataFrame:
    """Return a straight, schematic line for each link."""
    table = chosen_lines(table, spec)
    faults, columns = Faults(), {}
    for key in (*_ENDS, "length_km"):
        with faults.gathering():
            columns[key] = column_for(table, spec, key, needed=key in _ENDS)
    with faults.gathering():
        links = attributes(table, spec)
    faults.raise_any()
    table.note(guessed(spec, columns))

    starts, ends = (table.cells[columns[key]] for key in _ENDS)
    spots = _spots({*starts, *ends}, towns, towns_spec, sources)
    cause = f"{{}} is not the id or the one name of a town in {towns.file}, or of a source."
    for key, cells in zip(_ENDS, (starts, ends), strict=True):
        with faults.gathering():
            unknown = ~cells.isin(spots.index) & (links["status"] != "ignored")
            table.refuse(columns[key], (unknown, cause, "Correct it; leading zeros count."))
    with faults.gathering():
        links["km"] = table.numbers(columns["length_km"], 0) if columns["length_km"] else np.nan
    faults.raise_any()

    first, last = (spots.reindex(cells) for cells in (starts, ends))
    if not column_for(table, spec, "name"):
        pairs = zip(first["name"].fillna("?"), last["name"].fillna("?"), strict=True)
        links["name"] = [" \N{EN DASH} ".join(pair) for pair in pairs]
    paths = np.stack([each[["lon", "lat"]].to_numpy(dtype=float) for each in (first, last)], axis=1)
    known = ~np.isnan(paths).any(axis=(1, 2))
    note_impossible_lengths(table, links["name"][known], links["km"][known], paths[known])
    shapes = np.where(known, shapely.linestrings(np.nan_to_num(paths)), None)
    return single_lines(
        table, links.assign(schematic=True), gpd.GeoSeries(shapes, links.index, WGS84)
    )


def note_impossible_lengths(table: Table, names: pd.Series, km: pd.Series, ends: Floats) -> None:
    """Warn of stated lengths below the straight line between their ends, which are [link, 2, 2]."""
    short = (km < SHORTEST * distance_km(ends[:, 0], ends[:, 1])).to_numpy()
    if items := located(names[short], ends[short].mean(axis=1)):
        text = f"Shorter than the straight line between the ends: {listed(items, 'link')}."
        table.note(f"{text} Check the lengths, which are in km.", items, warning=True)


def _spots(wanted: set[str], towns: Table, spec: Towns, sources: pd.DataFrame) -> pd.DataFrame:
    """Place the ends by id, or else by name. A town that is filtered out stays as a junction."""
    towns = replace(towns, notes=[])  # what there is to say was said when they were read
    cells, kept = towns.cells, towns.filtered(spec).cells.index
    id_column, name_column = (column_for(towns, spec, key) for key in ("id", "name"))
    ids = cells[id_column] if id_column else cells.index.to_series().astype(str)
    names = cells[name_column] if name_column else ids
    keys = pd.concat(
        [ids[kept], ids, names[kept].drop_duplicates(keep=False), names.drop_duplicates(keep=False)]
    ).drop_duplicates()
    keys = keys[keys.isin(wanted - {""})]
    spots = [sources.drop_duplicates("name", keep=False).set_index("name", drop=False)]
    if len(keys):
        everywhere = spec.model_copy(update={"where": {}, "contains": {}})
        placed = read_points(towns.keeping(cells.index.isin(keys.index)), everywhere, "Town")
        placed["name"] = names.mask(names == "", ids)
        spots.insert(0, placed.loc[keys.index].set_axis(keys.tolist()))
    found = pd.concat(spots)
    return found[~found.index.duplicated()]
