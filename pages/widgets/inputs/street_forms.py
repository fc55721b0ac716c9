"""The demand of buildings by their floor area, and the costs of OpenStreetMap's roads."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import capitalised, counted
from pipeplan.core.layers.buildings import goes_by_area, kinds_left_out, levels_column
from pipeplan.core.layers.osm import classes_of, factors_of, is_osm, structures_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Pipelines, Towns
from pipeplan.core.scenario.roads import LEAST_AREA_M2, ROADS, STRUCTURES
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal


def has_outlines(table: Table) -> bool:
    """Tell whether a layer has any polygon, as a shape or as text."""
    if table.shapes is not None:
        return bool(table.shapes.geom_type.isin(["Polygon", "MultiPolygon"]).any())
    return any("POLYGON" in cell[:40].upper() for cell in table.cells.head(20).to_numpy().flat)


def building_form(table: Table, spec: Towns) -> None:
    """Edit the levels, and which buildings are no customers."""
    if not (goes_by_area(spec) or is_osm(table) or spec.min_area_m2):
        return
    with st.expander(tr("Levels, sheds and garages")):
        column, usual, least = st.columns(3, vertical_alignment="bottom")
        if goes_by_area(spec):
            with column:
                path, names = ("towns", "levels"), ["", *table.cells.columns]
                now = levels_column(table, spec) if spec.levels is None else spec.levels
                label, none = fields.description(path).label, tr("(none)")
                fields.choice(label, path, names, now, format_func=lambda name: name or none)
            with usual:
                fields.edit("towns", "default_levels")
        with least:
            usual_m2 = str(LEAST_AREA_M2 * is_osm(table))
            fields.edit("towns", "min_area_m2", placeholder=usual_m2)
        if is_osm(table) and "building" in table.cells:
            path, out = ("towns", "left_out_buildings"), kinds_left_out(spec)
            kinds = sorted({*table.cells["building"], *out})
            fields.choices(fields.description(path).label, path, kinds, out, placeholder=tr("None"))


def road_form(ways: Table, spec: Pipelines) -> None:
    """Edit the factor of each class of road in the file, and the prices of crossings."""
    counts = (
        classes_of(ways).value_counts().to_dict() | structures_of(ways).value_counts().to_dict()
    )
    factors = factors_of(spec)
    titles = {key: key.capitalize() for key in [*factors, *spec.barred_roads]}
    titles |= {key: capitalised(tr(road.title)) for key, road in (ROADS | STRUCTURES).items()}
    present = [key for key in factors if key in counts]
    with st.expander(tr("Costs by class of road, and of crossings")):
        st.caption(
            tr(
                "Pipe in each class costs so many times the pipe cost, or the price of its size. "
                "The factor of a bridge or a tunnel comes on top. These figures are assumed."
            )
        )
        for number, key in enumerate(present):
            if number % 4 == 0:
                columns = st.columns(4, vertical_alignment="bottom")
            with columns[number % 4]:
                path = "pipelines", "road_factors", key
                label = tr(
                    "{road} (times; {ways})", road=titles[key], ways=counted(counts[key], "way")
                )
                entries.number(literal(label), path, factors[key], fields.storing(path), (0, 1000))
        fields.grid("pipelines", ["cost_per_motorway_crossing", "cost_per_railway_crossing"])
        barred = "pipelines", "barred_roads"
        fields.choices(
            fields.description(barred).label,
            barred,
            list(dict.fromkeys([*present, *spec.barred_roads])),
            spec.barred_roads,
            format_func=lambda key: titles.get(key, key),
            placeholder=tr("Motorways only"),
        )
