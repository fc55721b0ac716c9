"""Place the plant, or move it, by a click on the map."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case
from pipeplan.core.figures.network_map import network_map
from pipeplan.core.layers.osm import CREDIT
from pipeplan.core.network.picking import Gesture
from pipeplan.core.workspace.editing import plant
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.editing.picking_map import picking_map

_WIDTH = 900


def lacks_a_plant(case: Case | None) -> bool:
    """Tell whether OpenStreetMap's layers have no supply, so that a click can give them one."""
    if not case or current().file_of("sources") or case.network.places["supply"].any():
        return False
    return any(finding.topic == CREDIT for finding in case.network.findings)


def plant_map(case: Case) -> None:
    """Show the map on which a click puts the plant."""
    owner = current()
    reach = case.scenario.network.tie_in_km * 1000
    if placed := plant.is_placed(owner):
        st.caption(
            tr(
                "Click where the plant should stand instead, "
                "on a street or within {reach:,.0f} m of one.",
                reach=reach,
            )
        )
    else:
        st.info(
            tr(
                "**Click on the map to place the plant,** on a street or within {reach:,.0f} m of "
                "one. Then press **Solve**.",
                reach=reach,
            )
        )

    def put(click: Gesture) -> None:
        with owner.changing(tr("moved the plant") if placed else tr("placed the plant")):
            plant.place(owner, *click.outline[0])

    picking_map(network_map(case, _WIDTH), f"plant_map:{owner.key}", put, _WIDTH, lasso=False)
