"""The rows of a layer that are places, and where each of them stands."""

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Item, listed, located
from pipeplan.core.base.geodesy import WGS84, distance_km
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted
from pipeplan.core.layers.centres import centres_and_outlines
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.layers.zeros import WHY
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import PointLayer

OPEN_SEA_KM = 500  # no land is as near as this to longitude 0, latitude 0


def place_rows(table: Table, spec: PointLayer) -> Table:
    """Give a table its shapes, and leave out its lines: roads often share a file with houses."""
    table = with_shapes(table, spec)
    shapes = shapes_of(table)
    lines = shapes.geom_type.fillna("").str.contains("Line")
    if not lines.any():
        return table
    if (lines | shapes.isna() | shapes.is_empty).all():
        cause = tr("The layer holds lines, where points are expected.")
        raise InputError(Fault(table.file, "", cause, tr("Are the two layers swapped?")))
    items = [Item(table.row_name(row)) for row in shapes.index[lines]]
    text = tr("Left out of the places, as they are lines: {shapes}.", shapes=listed(items, "shape"))
    # A line with an attribute that no place has, such as `highway`, was never meant as one.
    filled = table.cells != ""
    of_their_own = filled.loc[lines, ~filled[~lines].any()].any(axis=1)
    table.note(text, items, warning=not of_their_own.all())
    return table.keeping(~lines)


def positions(table: Table, *, outlined: bool = False) -> pd.DataFrame:
    """Return the `lon` and `lat` of each of the `place_rows`, and the `outline` if any has one."""
    shapes = shapes_of(table)
    missing = shapes.isna() | shapes.is_empty
    table.refuse(None, (missing, tr("It has no position."), tr("Give it one, or remove it.")))
    if areas := int((shapes.geom_type != "Point").sum()):
        table.note(
            tr(
                "{shapes} had more than a point: a central point is used.",
                shapes=counted(areas, "shape"),
            )
        )
    lonlat, outlines = centres_and_outlines(shapes)
    spots = pd.DataFrame(lonlat, shapes.index, ["lon", "lat"])
    _note_origin(table, spots)
    return spots.assign(outline=outlines) if outlined and pd.notna(outlines).any() else spots


def _note_origin(table: Table, spots: pd.DataFrame) -> None:
    """Point out places at 0, 0, unless the others are round about."""
    shapes = shapes_of(table)
    zero = np.asarray(~shapely.bounds(shapes.to_numpy()).any(axis=1))
    if zero.all() or not zero.any():
        return
    here, others = spots[zero].to_numpy(), spots[~zero].to_numpy()
    km = distance_km(np.broadcast_to(here[0], others.shape), others).min()
    if km > OPEN_SEA_KM or not (shapes.crs or WGS84).is_geographic:
        items = located((table.row_name(row) for row in spots.index[zero]), here)
        text = tr("Both coordinates are 0 for {places}.", places=listed(items, "place"))
        cure = tr("Give each its position, or remove it.")
        table.note(f"{text} {tr(WHY)} {cure}", items, warning=True)
