"""Say how the layers become a network, and who is served already."""

import numpy as np
import pandas as pd
import streamlit as st

from pipeplan.core.case import Case
from pipeplan.core.network.findings.towns import WIDEST_STREET_SNAP_M
from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.state import desk


def offer_street_rules(case: Case) -> None:
    """Offer the rules that suit streets, where buildings have come with those for a region."""
    rules, owner = case.scenario.network, desk()
    if not case.network.street_scale or rules.snap_m <= WIDEST_STREET_SNAP_M:
        return

    def apply() -> None:
        street = {"snap_m": 1, "tie_in_km": 0.1, "generate_candidates": not case.scenario.pipelines}
        for key, value in street.items():
            owner.set(("network", key), value)

    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(
            "These look like buildings. Follow the roads, with service lines of up to 100 m "
            "and a snap distance of 1 m?"
        )
        st.button("Use street settings", on_click=apply, type="primary")


def route_rules(case: Case | None) -> None:
    """Edit the rules for routes, and say which existing lines have a supply."""
    fields.switch(
        "Generate routes between neighbouring towns",
        ("network", "generate_candidates"),
        help="Straight lines, on top of the candidate lines in your layer.",
    )
    fields.switch(
        "Join lines wherever they cross",
        ("network", "join_crossings"),
        help="Right for roads drawn with no junctions. Otherwise lines join at shared vertices.",
    )
    tie_in, detour, snap, _ = st.columns(4)
    with tie_in:
        hint = "A town, building or source this near a line gets a straight route to it."
        fields.number("Longest tie-in (km)", ("network", "tie_in_km"), help=hint)
    with detour:
        hint = (
            "Real pipes bend: the straight lines that Pipeplan draws count this many times longer."
        )
        fields.number("Detour factor (times)", ("network", "detour"), help=hint, step=0.05)
    with snap:
        hint = "Line ends and towns this close together are joined."
        fields.number("Snap distance (m)", ("network", "snap_m"), help=hint)
    if desk().file_of("pipelines"):
        _supplied_pieces(case)


def _supplied_pieces(case: Case | None) -> None:
    path = "pipelines", "supplied"
    stated = desk().get(path)
    km = dict(case.network.pieces[["name", "km"]].to_numpy().tolist()) if case else {}
    if len(km) < 2 and stated is None:
        return
    st.checkbox(
        "Every piece of the existing network has a supply",
        help="A piece without one can be used for free, once a new route reaches it.",
        **fields.bound(path, stated is None, lambda every: None if every else list(km)[:1]),
    )
    if stated is not None:
        names = list(dict.fromkeys([*km, *stated]))
        st.multiselect(
            "Pieces with a supply, besides those with a source on them",
            names,
            format_func=lambda name: f"{name}, {km[name]:,.1f} km" if name in km else name,
            placeholder="None",
            **fields.bound(path, stated, labels=names),
        )


def ask_who_is_served(case: Case) -> None:
    """Warn if lines exist, and yet nothing says that any town has a supply."""
    network = case.network
    unsaid = (network.towns["served_by"] == "distance").all() and not network.towns["served"].any()
    if unsaid and network.existing_lines and case.scenario.network.served_within_km is None:
        st.warning(
            f"Lines exist, but no {network.noun} is marked as served, so each counts as a new "
            "customer. If some have a supply already, say which under **Served towns**, below."
        )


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
            case.network.noun.capitalize(): towns["name"],
            demand: towns["demand"],
            "To an existing line (km)": towns["line_km"].replace(np.inf, np.nan),
            "Known from": np.select(
                [ticked, by_distance], ["your tick", "distance (a guess)"], "the layer"
            ),
        }
    )
    # Edits are kept by row number, so other towns need another widget.
    key = f"served:{desk().key}:{hash(tuple(towns.index))}"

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
