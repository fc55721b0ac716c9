"""Which outlines are customers, and the demand that follows from their floor area."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import listed, located
from pipeplan.core.base.geodesy import WGS84, Plane
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.columns import guessed
from pipeplan.core.layers.osm import is_osm
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import LEVELS
from pipeplan.core.scenario.layers import Towns
from pipeplan.core.scenario.roads import LEAST_AREA_M2, UNHEATED

MOST_LEVELS = 200
_DEMAND = "demand by floor area"


def goes_by_area(spec: Towns) -> bool:
    """Tell whether the demand follows from the floor area, if there is no demand table."""
    return spec.demand_per_m2 is not None and not spec.demand and spec.demand_each is None


def levels_column(table: Table, spec: Towns) -> str:
    """Return the column with the number of levels, or "" if there is none."""
    if spec.levels is not None:
        return table.named(spec.levels, "levels") if spec.levels else ""
    return next(iter(table.guess(LEVELS)), "")


def kinds_left_out(spec: Towns) -> list[str]:
    """Return the values of `building` that are no customers. A filter on it overrules the usual."""
    usual = [] if "building" in spec.where else list(UNHEATED)
    return usual if spec.left_out_buildings is None else spec.left_out_buildings


def as_buildings(table: Table, spec: Towns, *, has_demand_table: bool) -> tuple[Table, Towns]:
    """Leave out sheds and the like, and add a column for a demand that goes by floor area."""
    by_area = goes_by_area(spec) and not has_demand_table
    least = LEAST_AREA_M2 * is_osm(table) if spec.min_area_m2 is None else spec.min_area_m2
    if not (by_area or least or is_osm(table)):
        return table, spec
    chosen = with_shapes(table.filtered(spec), spec)
    found = _measured(chosen)
    has_outline, out = found["m2"] > 0, pd.Series(data=False, index=found.index)
    if is_osm(table) and "building" in table.cells:
        kinds = chosen.cells["building"]
        out = kinds.isin(kinds_left_out(spec))
        counts = examples(
            f"{local(f'{n:,}')} {kind}" for kind, n in kinds[out].value_counts().items()
        )
        text = tr("Left out by `left_out_buildings` ({counts}): {{}}.", counts=counts)
        _note(table, text, found[out])
    small = has_outline & (found["m2"] < least) & ~out
    text = tr("Left out, as smaller than {least:g} m² (`min_area_m2`): {{}}.", least=least)
    _note(table, text, found[small])
    if (out := out | small).all():
        cure = tr("Lower `min_area_m2`, or change `left_out_buildings`.")
        raise InputError(Fault(table.file, "", tr("Every building is left out."), cure))
    table = table.keeping(~table.cells.index.isin(found.index[out]))
    if not by_area:
        return table, spec
    demand = _by_area(chosen.keeping(~out), spec, found[~out])
    cells = table.cells.assign(**{_DEMAND: demand.map("{:.10g}".format)}).fillna("")
    table = replace(table, cells=cells, typed=table.typed | {_DEMAND})
    return table, spec.model_copy(update={"demand": _DEMAND})


def _measured(table: Table) -> pd.DataFrame:
    """Return each row's `m2` on the ground, `lon`, `lat`, `label` and whether it `is_line`."""
    shapes = shapes_of(table).to_crs(WGS84).to_numpy().copy()
    is_line = shapely.get_dimensions(shapes) == 1
    broken = ~shapely.is_valid(shapes)  # the halves of a bow tie would cancel out
    shapes[broken] = shapely.make_valid(shapes[broken])
    points, row = shapely.get_coordinates(shapes, return_index=True)
    spots, m2 = np.full((len(shapes), 2), np.nan), np.zeros(len(shapes))
    spots[row] = points
    if len(points):
        plane, placed = Plane.around(points), np.unique(row)
        m2[placed] = shapely.area(shapely.transform(shapes[placed], plane.flatten))
        m2[placed] /= plane.stretched(1, plane.flatten(spots[placed])) ** 2
    numbers = f"{tr(table.row_word)} " + table.cells.index.astype(str)
    labels = table.cells["id"] if is_osm(table) else numbers
    columns = {"m2": m2, "lon": spots[:, 0], "lat": spots[:, 1], "label": labels}
    return pd.DataFrame(columns | {"is_line": is_line}, table.cells.index)


def _by_area(table: Table, spec: Towns, found: pd.DataFrame) -> "pd.Series[float]":
    if not found["m2"].any():
        cause = tr("`demand_per_m2` needs the outlines of buildings, and the layer has none.")
        cure = tr("Give polygons, or a column of demand, or `demand_each`.")
        raise InputError(Fault(table.file, "", cause, cure))
    table, found = table.keeping(~found["is_line"]), found[~found["is_line"]]
    text = tr("With no outline, and so with a demand of 0: {}.")
    _note(table, text, found[found["m2"] == 0], warning=True)
    column = levels_column(table, spec)
    table.note(guessed(spec, {"levels": column}))
    cells = table.cells[column] if column else pd.Series("", found.index)
    levels = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    odd = (cells != "") & ~levels.between(0, MOST_LEVELS, inclusive="right")
    usual = spec.default_levels
    text = tr(
        'Taken to have {usual:g} levels (`default_levels`), as "{column}" is no number above 0 and '
        "up to {most_levels}: {{}}.",
        usual=usual,
        column=column,
        most_levels=MOST_LEVELS,
    )
    _note(table, text, found.assign(label=found["label"] + ": " + cells)[odd], warning=True)
    if blank := int((cells == "").sum()):
        table.note(
            tr(
                "Taken to have {usual:g} levels (`default_levels`), as none are stated: "
                "{buildings}.",
                usual=usual,
                buildings=counted(blank, "building"),
            )
        )
    floors = found["m2"] * levels.mask(odd).fillna(spec.default_levels)
    table.note(
        tr(
            "The demand is estimated as {demand_per_m2:,.10g} per m² of floor, which is the "
            "outline's area times the levels: {total:,.0f} m² in all.",
            demand_per_m2=spec.demand_per_m2,
            total=floors.sum(),
        )
    )
    return floors * float(spec.demand_per_m2 or 0)


def _note(table: Table, text: str, rows: pd.DataFrame, *, warning: bool = False) -> None:
    if items := located(rows["label"], rows[["lon", "lat"]].to_numpy()):
        before, _, after = text.rpartition("{}")
        table.note(before + listed(items, "building") + after, items, warning=warning)
