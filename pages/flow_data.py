"""Upload the places, the links and the demand, and confirm what was understood."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.transport.maps import links_map
from pipeplan.core.transport.tables import demand_table, links_table
from pipeplan.core.transport.wording import summary
from pipeplan.pages.widgets.common.messages import checked, literal, show_warnings
from pipeplan.pages.widgets.common.state import current, entry
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.common.tabs import kept_tabs
from pipeplan.pages.widgets.inputs.findings import ask_questions, list_notes
from pipeplan.pages.widgets.inputs.layer_forms import ask_about_lines, layer_form
from pipeplan.pages.widgets.inputs.uploaders import FLOW_TITLES, uploaders
from pipeplan.pages.widgets.transport.forms import link_rules

st.header(tr("Places and links"))
st.caption(
    tr("Which links to open, and when, to carry a given demand between places at the least cost.")
)
banner = st.empty()  # always there, or the boxes would move and drop a file on its way
if entry().sample:
    banner.info(
        tr(
            "This is a sample, with invented links and demand; real towns are from GeoNames. "
            "Press **Solve** to see its plan, or upload your own tables."
        )
    )
with st.container():
    uploaders()

if absent := [role for role in FLOW_TITLES if not current().file_of(role)]:
    needs = {
        "places": tr("**Places**: a name and a position for each."),
        "links": tr("**Links**: from and to, or drawn lines; and any status, capacity and costs."),
        "demand": tr("**Demand**: origin, destination, and a figure or a column for each year."),
    }
    st.info(tr("Still to upload:") + "".join(f"\n- {needs[role]}" for role in absent))
    st.stop()

# One container, so that what is below keeps its place and focus whatever is shown here.
with st.container():
    if case := checked(current().flow_case):
        st.markdown(literal(summary(case)))
        with st.container():  # below the map, they would be off a laptop's screen
            ask_about_lines(("links",))
            show_warnings(case.findings)
        st.plotly_chart(links_map(case), config=MAP_CONFIG)
        list_notes(case)
    else:
        ask_questions()

st.subheader(tr("Check what was understood"))
places_tab, links_tab, demand_tab = kept_tabs(map(tr, FLOW_TITLES.values()), "layer_tab")
with places_tab:
    layer_form(("places",))
with links_tab:
    layer_form(("links",))
    link_rules()
    if case:
        st.caption(tr("The links, as they will be planned:"))
        show_table(links_table(case), "links_as_read.csv", hidden=["id"])
with demand_tab:
    layer_form(("demand",))
    if case:
        st.caption(tr("The demand, as it will be planned:"))
        show_table(demand_table(case), "demand_as_read.csv")
