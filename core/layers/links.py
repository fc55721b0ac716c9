"""Pipelines given as a table of links, each from one town, source or junction to another."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.geodesy import WGS84
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.lengths import lengths_km, note_impossible_lengths
from pipeplan.core.layers.lines import attributes, chosen_lines, single_lines
from pipeplan.core.layers.link_ends import ENDS, Stops, end_columns, refuse_unknown, spots_of
from pipeplan.core.layers.vertices import end_coordinates, list_columns
from pipeplan.core.layers.zeros import note_zeros
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS
from pipeplan.core.scenario.layers import Pipelines


def is_link_table(table: Table, spec: Pipelines) -> bool:
    """Tell whether the scenario says so, or the table has nothing that is drawn."""
    if spec.from_id or spec.to_id:
        return True
    if table.shapes is not None or column_for(replace(table, notes=[]), spec, "wkt"):
        return False
    if list_columns(table):
        return False
    if spec.from_id is None and any(table.guess(HEADERS[key]) for key in ENDS):
        return True
    return not (end_coordinates(table) or any(map(kind_of, table.cells.head().to_numpy().flat)))


def read_links(table: Table, spec: Pipelines, stops: list[Stops]) -> gpd.GeoDataFrame:
    """Return a straight, schematic line for each link."""
    table = chosen_lines(table, spec)
    faults = Faults()
    columns: dict[str, str] = {}
    with faults.gathering():
        columns |= end_columns(table, spec, stops)
    with faults.gathering():
        columns["length_km"] = column_for(table, spec, "length_km")
    with faults.gathering():
        links = attributes(table, spec)
    faults.raise_any()
    table.note(guessed(spec, columns))

    starts, ends = (table.cells[columns[key]] for key in ENDS)
    spots = spots_of(table, [*starts, *ends], stops)
    for key, cells in zip(ENDS, (starts, ends), strict=True):
        with faults.gathering():
            unknown = ~cells.isin(spots.index) & (links["status"] != "ignored")
            refuse_unknown(table, columns[key], unknown, stops)
    first, last = (spots.reindex(cells) for cells in (starts, ends))
    paths = np.stack([each[["lon", "lat"]].to_numpy(dtype=float) for each in (first, last)], axis=1)
    with faults.gathering():
        links["km"] = lengths_km(table, spec, columns["length_km"], paths)
    faults.raise_any()

    note_zeros(
        table, "length_km", columns["length_km"], links["km"], links["status"] == "candidate"
    )
    if not column_for(table, spec, "name"):
        pairs = zip(first["name"].fillna("?"), last["name"].fillna("?"), strict=True)
        links["name"] = [" \N{EN DASH} ".join(pair) for pair in pairs]
    known = ~np.isnan(paths).any(axis=(1, 2))
    note_impossible_lengths(table, links["name"][known], links["km"][known], paths[known])
    shapes = np.where(known, shapely.linestrings(np.nan_to_num(paths)), None)
    return single_lines(
        table, links.assign(schematic=True), gpd.GeoSeries(shapes, links.index, WGS84)
    )
