"""Say how the layers become a network, and who is served already."""

import numpy as np
import pandas as pd
import streamlit as st

from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import capitalised
from pipeplan.core.case.case import Case
from pipeplan.core.scenario.presets import STREET_RULES
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.cells import Cell, editable
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import number_column


def offer_street_rules(case: Case) -> None:
    """Offer the rules that suit streets, where buildings have come with those for a region."""
    rules, owner = case.scenario.network, current()
    if rules.snap_m <= case.network.scale.widest_snap_m:
        return

    def apply() -> None:
        street = STREET_RULES | {"generate_candidates": not case.scenario.pipelines}
        for key, value in street.items():
            owner.set(("network", key), value)

    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(
            tr(
                "These look like buildings. Follow the roads, with service lines of up to 100 m "
                "and a snap distance of 1 m?"
            )
        )
        entries.button(tr("Use street settings"), apply, type="primary")


def route_rules(case: Case | None) -> None:
    """Edit the rules for routes, and say which existing lines have a supply."""
    switches = "generate_candidates", "join_crossings"
    for key in switches:
        fields.edit("network", key)
    fields.grid(
        "network",
        ["tie_in_km", *fields.others("network", [*switches, "tie_in_km", "served_within_km"])],
    )
    if current().file_of("pipelines"):
        _supplied_pieces(case)


def _supplied_pieces(case: Case | None) -> None:
    path = "pipelines", "supplied"
    stated = current().get(path)
    km = dict(case.network.pieces[["name", "km"]].to_numpy().tolist()) if case else {}
    if len(km) < 2 and stated is None:
        return
    entries.tick(
        tr("Every piece of the existing network has a supply"),
        ("every", *path),
        stated is None,
        fields.storing(path, lambda every: None if every else list(km)[:1]),
        help=tr("A piece without one can be used for free, once a new route reaches it."),
    )
    if stated is not None:
        fields.choices(
            tr("Pieces with a supply, besides those with a source on them"),
            path,
            list(dict.fromkeys([*km, *stated])),
            stated,
            format_func=lambda name: (
                f"{name}, {local(f'{km[name]:,.1f}')} km" if name in km else name
            ),
            placeholder=tr("None"),
        )


def ask_who_is_served(case: Case) -> None:
    """Warn if lines exist, and yet nothing says that any town has a supply."""
    network = case.network
    unsaid = (network.towns["served_by"] == "distance").all() and not network.towns["served"].any()
    if unsaid and network.existing_lines and case.scenario.network.served_within_km is None:
        st.warning(
            tr(
                "Lines exist, but no {noun} is marked as served, so each counts as a new "
                "customer. If some have a supply already, say which under **Served towns**, below.",
                noun=network.noun,
            )
        )


def served_towns(case: Case | None) -> None:
    """Confirm who is served already, town by town."""
    with st.columns(2)[0]:
        fields.edit("network", "served_within_km")
    if case is None:
        return
    owner, towns = current(), case.network.towns.sort_values("line_km", kind="stable")
    ticked = towns.index.isin([*case.scenario.towns.served_ids, *case.scenario.towns.unserved_ids])
    by_distance = towns["served_by"] == "distance"
    demand = f"{tr('Demand')} ({tr(case.scenario.economics.demand_unit)})"
    distance = tr("To an existing line (km)")
    table = pd.DataFrame(
        {
            "Served": towns["served"],
            capitalised(tr(case.network.noun)): towns["name"],
            demand: towns["demand"],
            distance: towns["line_km"].replace(np.inf, np.nan),
            tr("Known from"): np.select(
                [ticked, by_distance], [tr("your tick"), tr("distance (a guess)")], tr("the layer")
            ),
        }
    )

    def apply(cells: list[Cell]) -> None:
        for cell in cells:
            owner.mark_served(cell.row, served=bool(cell.value))

    formats = {title: number_column(title, table[title]) for title in (demand, distance)}
    formats["Served"] = st.column_config.CheckboxColumn(tr("Served"))
    st.caption(
        tr(
            "Tick or untick a town to correct it. "
            "Served towns earn nothing new, and routes can start from them."
        )
    )
    editable(table, "served", apply, disabled=list(table.columns[1:]), column_config=formats)
