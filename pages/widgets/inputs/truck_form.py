"""Switch trucks on, and edit their prices."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.scenario.trucks import Trucks
from pipeplan.core.workspace.editing import trucks
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import show_problems_of
from pipeplan.pages.widgets.common.state import current


def trucks_are_on() -> bool:
    """Tell whether the scenario in use has them."""
    return current().get(trucks.TABLE) is not None


def truck_form() -> None:
    """Show the switch and the prices."""
    hint = tr("Each {noun} may then get pipe, trucks, or trucks first.", noun=fields.scale().noun)
    entries.tick(tr("Let trucks deliver"), trucks.TABLE, trucks_are_on(), _switch, help=hint)
    if trucks_are_on():
        fields.grid("trucks", list(Trucks.model_fields))
        st.caption(
            tr("These begin as examples, from your margin and pipe cost. Enter your own prices.")
        )
    with st.container():
        show_problems_of("trucks")


def _switch(on: bool) -> None:  # noqa: FBT001
    with (owner := current()).changing(tr("trucks on") if on else tr("trucks off")):
        (trucks.switch_on if on else trucks.switch_off)(owner)
