"""Where each link runs: its two places, its line on the map and its length."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.findings import Item, listed
from pipeplan.core.base.geodesy import WGS84, Plane, distance_km, length_km, unwrapped
from pipeplan.core.base.language import marked, tr
from pipeplan.core.layers.lines import only_lines
from pipeplan.core.layers.placing import with_shapes
from pipeplan.core.readers.table import MOST_ROWS_LISTED, Table
from pipeplan.core.scenario.transport import LinkRules, Links
from pipeplan.core.transport.places import places_named
from pipeplan.solver.arrays import Floats

_BOW = 0.14  # how far links between the same places are drawn apart, as a share of their length
_OFF_THE_PLACES = {
    "start": (
        marked("Its start is {metres:,.0f} m from the nearest place, {place}."),
        marked("Its start is at no place."),
    ),
    "end": (
        marked("Its end is {metres:,.0f} m from the nearest place, {place}."),
        marked("Its end is at no place."),
    ),
}


def drawn_lines(table: Table, spec: Links) -> pd.Series:
    """Return each row's line as [vertex, 2] in degrees. Rows of points or areas are left out."""
    shapes = only_lines(with_shapes(table, spec)).to_crs(WGS84)
    whole = shapes.where(shapes.geom_type == "LineString", shapes.line_merge(directed=True))
    whole = whole.where(whole.geom_type == "LineString", shapes.line_merge())
    missing = shapes.isna() | shapes.is_empty
    table.refuse(
        None,
        (missing, tr("It has no shape."), tr("Draw it, or remove it.")),
        (
            ~missing & (whole.geom_type != "LineString"),
            tr("Its parts do not form one line."),
            tr("Join them, or make each a link of its own."),
        ),
    )
    return pd.Series([shapely.get_coordinates(line) for line in whole], whole.index, dtype=object)


def link_paths(
    table: Table,
    ends: tuple[str, str],
    lines: pd.Series | None,
    places: pd.DataFrame,
    rules: LinkRules,
) -> pd.DataFrame:
    """Return `start`, `end`, `path` and `km`. With no columns of `ends`, lines snap to places."""
    problems, links = Faults(), pd.DataFrame(index=table.cells.index)
    for key, column, vertex in zip(("start", "end"), ends, (0, -1), strict=True):
        with problems.gathering():
            if lines is None or column:
                links[key] = places_named(table, column, places)
            else:
                tips = np.array([line[vertex] for line in lines])
                links[key] = _snapped(table, key, tips, places, rules.snap_m)
    problems.raise_any()
    cure = tr("Correct its ends, or remove it.")
    table.refuse(None, (links["start"] == links["end"], tr("It ends where it starts."), cure))
    if lines is not None:
        if not any(ends):
            table.note(
                tr(
                    "Each line joins the places within {metres:,g} m of its two ends.",
                    metres=rules.snap_m,
                )
            )
            _note_passed(table, links, lines, places, rules.snap_m)
        return links.assign(path=lines.map(unwrapped), km=lines.map(length_km))
    first, last = (places.loc[links[key], ["lon", "lat"]].to_numpy(float) for key in links)
    paths = list(map(_bowed, first, last, _bends(links)))
    return links.assign(
        path=pd.Series(paths, links.index, dtype=object), km=distance_km(first, last) * rules.detour
    )


def _snapped(table: Table, end: str, tips: Floats, places: pd.DataFrame, snap_m: float) -> pd.Index:
    spots = places[["lon", "lat"]].to_numpy(float)
    plane = Plane.around(spots)
    nearest = np.atleast_1d(KDTree(plane.flatten(spots)).query(plane.flatten(tips))[1])
    rows = table.cells.index
    metres = pd.Series(1000 * distance_km(tips, spots[nearest]), rows)
    names = pd.Series(places["name"].to_numpy()[nearest], rows)
    far = rows[metres > snap_m + 1e-3]
    cure = tr("Move it, add a place there (a junction needs no demand), or raise `snap_m`.")
    away, astray = _OFF_THE_PLACES[end]
    faults = [
        ([row], tr(away, metres=metres[row], place=names[row])) for row in far[:MOST_ROWS_LISTED]
    ]
    faults.append((list(far[MOST_ROWS_LISTED:]), tr(astray)))
    table.refuse(None, *((rows.to_series().isin(some), cause, cure) for some, cause in faults))
    return places.index[nearest]


def _note_passed(
    table: Table, links: pd.DataFrame, lines: pd.Series, places: pd.DataFrame, snap_m: float
) -> None:
    spots = places[["lon", "lat"]].to_numpy(float)
    plane = Plane.around(spots)
    flat = [shapely.LineString(plane.flatten(line)) for line in lines]
    points = np.asarray(shapely.points(plane.flatten(spots)))
    near = shapely.STRtree(points).query(flat, "dwithin", snap_m)
    ends, rows = links.to_numpy(), [table.row_name(row) for row in links.index]
    if passed := [
        Item(places["name"].iloc[at], spots[at, 0], spots[at, 1], rows[line])
        for line, at in near.T.tolist()
        if places.index[at] not in ends[line]
    ]:
        text = tr(
            "A line runs past without stopping at {places}. To stop there, cut the line in two.",
            places=listed(passed, "place"),
        )
        table.note(text, passed, warning=True)


def _bends(links: pd.DataFrame) -> Floats:
    """Bend the links that join the same two places, each by another amount."""
    forward = links["start"] < links["end"]
    pairs = [links["start"].where(each, links["end"]) for each in (forward, ~forward)]
    alike = links.groupby(pairs)["start"]
    place = alike.cumcount() - (alike.transform("size") - 1) / 2
    return np.asarray(_BOW * place * np.where(forward, 1, -1))


def _bowed(first: Floats, last: Floats, bend: float) -> Floats:
    first, last = unwrapped(np.array([first, last]))
    along, step = np.linspace(0, 1, 13 if bend else 3)[:, None], last - first
    return np.asarray(first + along * step + 4 * bend * along * (1 - along) * [-step[1], step[0]])
