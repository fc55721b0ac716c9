"""Place the plant, or move it, by a click on the map."""

import streamlit as st

from pipeplan.core.case.case import Case
from pipeplan.core.figures.network_map import network_map
from pipeplan.core.layers.osm import CREDIT
from pipeplan.core.network.picking import Gesture
from pipeplan.core.workspace.editing import plant
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.editing.picking_map import picking_map


def lacks_a_plant(case: Case | None) -> bool:
    """Tell whether OpenStreetMap's layers have no supply, so that a click can give them one."""
    if not case or current().file_of("sources") or case.network.places["supply"].any():
        return False
    return any(finding.topic == CREDIT for finding in case.network.findings)


def plant_map(case: Case) -> None:
    """Show the map on which a click puts the plant."""
    owner = current()
    reach = f"on a street or within {case.scenario.network.tie_in_km * 1000:,.0f} m of one"
    if placed := plant.is_placed(owner):
        st.caption(f"Click where the plant should stand instead, {reach}.")
    else:
        st.info(f"**Click on the map to place the plant,** {reach}. Then press **Solve**.")

    def put(click: Gesture) -> None:
        with owner.changing(f"{'moved' if placed else 'placed'} the plant"):
            plant.place(owner, *click.outline[0])

    picking_map(network_map(case), f"plant_map:{owner.key}", put, lasso=False)
