"""Say how the layers become a network, and who is served already."""

import numpy as np
import pandas as pd
import streamlit as st

from pipeplan.core.case import Case
from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.state import desk


def route_rules() -> None:
    """Edit the rules for routes."""
    fields.switch(
        "Generate routes between neighbouring towns",
        ("network", "generate_candidates"),
        help="Straight lines, on top of the candidate lines in your layer.",
    )
    tie_in, detour, snap, _ = st.columns(4)
    with tie_in:
        hint = "A town or source this near a line gets a straight route to it."
        fields.number("Longest tie-in (km)", ("network", "tie_in_km"), help=hint)
    with detour:
        hint = (
            "Real pipes bend: the straight lines that Pipeplan draws count this many times longer."
        )
        fields.number("Detour factor (times)", ("network", "detour"), help=hint, step=0.05)
    with snap:
        hint = "Line ends and towns this close together are joined."
        fields.number("Snap distance (m)", ("network", "snap_m"), help=hint)


def served_towns(case: Case | None) -> None:
    """Confirm who is served already, town by town."""
    with st.columns(2)[0]:
        fields.number(
            "Where no column says: served within (km) of an existing line",
            ("network", "served_within_km"),
            placeholder="Only towns on a line",
            help="A fallback. A town near a trunk line does not always have a supply.",
        )
    if case is None:
        return
    owner, towns = desk(), case.network.towns.sort_values("line_km", kind="stable")
    ticked = towns.index.isin([*case.scenario.towns.served_ids, *case.scenario.towns.unserved_ids])
    by_distance = towns["served_by"] == "distance"
    demand = f"Demand ({case.scenario.economics.demand_unit})"
    table = pd.DataFrame(
        {
            "Served": towns["served"],
            "Town": towns["name"],
            demand: towns["demand"],
            "To an existing line (km)": towns["line_km"].replace(np.inf, np.nan),
            "Known from": np.select(
                [ticked, by_distance], ["your tick", "distance (a guess)"], "the layer"
            ),
        }
    )
    # Edits are kept by row number, so other towns need another widget.
    key = f"served:{st.session_state.desk}:{hash(tuple(towns.index))}"

    def apply() -> None:
        for row, edit in st.session_state[key]["edited_rows"].items():
            owner.mark_served(towns.index[int(row)], served=edit["Served"])

    formats = {
        demand: st.column_config.NumberColumn(format="%,.0f"),
        "To an existing line (km)": st.column_config.NumberColumn(format="%,.1f"),
    }
    st.caption(
        "Tick or untick a town to correct it. "
        "Served towns earn nothing new, and routes can start from them."
    )
    st.data_editor(
        table,
        hide_index=True,
        disabled=list(table.columns[1:]),
        column_config=formats,
        key=key,
        on_change=apply,
    )
