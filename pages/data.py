"""Upload layers, and confirm the columns, the served towns and the supply."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.plan.wording import network_summary
from pipeplan.core.scenario.slots import layer_slots
from pipeplan.core.workspace.editing import plant
from pipeplan.core.workspace.editing.from_sample import has_real_towns
from pipeplan.pages.widgets.common import fields
from pipeplan.pages.widgets.common.messages import literal, show_warnings
from pipeplan.pages.widgets.common.state import current, entry
from pipeplan.pages.widgets.common.tabs import kept_tabs
from pipeplan.pages.widgets.editing.edit_list import has_edits
from pipeplan.pages.widgets.editing.editor import editor, table_editor
from pipeplan.pages.widgets.editing.locking import latest_plan, lock_years
from pipeplan.pages.widgets.editing.plant_map import lacks_a_plant, plant_map
from pipeplan.pages.widgets.inputs.findings import ask_questions, findings_map, list_notes
from pipeplan.pages.widgets.inputs.layer_forms import ask_about_lines, layer_form
from pipeplan.pages.widgets.inputs.network_forms import (
    ask_who_is_served,
    offer_street_rules,
    route_rules,
    served_towns,
)
from pipeplan.pages.widgets.inputs.offers import offer_junctions, offer_the_same_file
from pipeplan.pages.widgets.inputs.sizing_form import case_to_look_at, offer_unit
from pipeplan.pages.widgets.inputs.uploaders import title_of, uploaders

st.header(tr("Data"))
st.caption(tr("Which towns to connect, by which route and in which year, for the highest NPV."))
banner = st.empty()  # always there, or the boxes would move and drop a file on its way
if entry().sample:
    banner.info(
        tr(
            "This is a sample, with schematic lines and assumed economics; real towns are from "
            "GeoNames. Press **Solve** to see its plan, or upload your own layers."
            if has_real_towns(current())
            else "This is a sample, with invented places and assumed economics. Press **Solve** to "
            "see its plan, or upload your own layers."
        )
    )
with st.container():
    uploaders()
    offer_the_same_file()

slots = list(layer_slots(current().draft))
if not current().file_of("towns"):
    st.info(
        tr(
            "Upload a towns layer to begin: a position and a demand, or a "
            "population, for each town."
        )
    )
    st.stop()

# One container, so that what is below keeps its place and focus whatever is shown here.
with st.container():
    if case := case_to_look_at():
        st.markdown(literal(network_summary(case.network)))
        fields.takes_scale(case.network.scale)
        if not entry().sample:
            ask_about_lines(("pipelines",))
            ask_who_is_served(case)
        offer_street_rules(case)
        offer_unit(case)
    else:
        ask_questions()
        offer_junctions()

with st.container():
    if case or has_edits():
        titles = [tr("Map"), tr("Edit the map"), tr("Edit in a table")]
        titles += [tr("Move the plant")] * plant.is_placed(current())
        map_tab, edit_tab, table_tab, *plant_tab = kept_tabs(titles, "data_view")
        if case and map_tab.open:
            with map_tab:
                (plant_map if lacks_a_plant(case) else findings_map)(case)
        if case and plant_tab and plant_tab[0].open:
            with plant_tab[0]:
                plant_map(case)
        if edit_tab.open:
            with edit_tab:
                editor(case, outcome := latest_plan())
                lock_years(outcome)
        if table_tab.open:
            with table_tab:
                table_editor(case)
    if case:
        show_warnings(case.network.findings)
        list_notes(case)

st.subheader(tr("Check what was understood"))
*layer_tabs, served_tab, routes_tab = kept_tabs(
    [*map(title_of, slots), tr("Served towns"), tr("Routes")], "layer_tab"
)
for tab, slot in zip(layer_tabs, slots, strict=True):
    with tab:
        layer_form(slot)
with served_tab:
    served_towns(case)
with routes_tab:
    route_rules(case)
