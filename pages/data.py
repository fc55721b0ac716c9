"""Upload layers, and confirm the columns, the served towns and the supply."""

import streamlit as st

from pipeplan.core.report.base_map import MAP_CONFIG
from pipeplan.core.report.network_map import network_map
from pipeplan.core.report.wording import network_summary
from pipeplan.pages.widgets.layer_forms import layer_form, uploader
from pipeplan.pages.widgets.messages import bullets, checked_case, literal, show_warnings
from pipeplan.pages.widgets.network_forms import route_rules, served_towns
from pipeplan.pages.widgets.state import OWN, desk

LAYERS = {"towns": "Towns", "pipelines": "Pipelines", "sources": "Sources of supply"}

st.header("Data")
if st.session_state.desk != OWN:
    st.info(
        "This is a sample, with real towns (GeoNames), schematic lines and assumed economics. "
        "Press **Solve** to see its plan, or upload your own layers."
    )
for slot, (role, title) in zip(st.columns(len(LAYERS)), LAYERS.items(), strict=True):
    with slot:
        uploader(role, title if role == "towns" else f"{title} (optional)")

if not desk().file_of("towns"):
    st.info(
        "Upload a towns layer to begin: a position and a demand, or a population, for each town."
    )
    st.stop()

# One container, so that the forms below keep their place and focus whatever is shown here.
with st.container():
    if case := checked_case():
        st.markdown(literal(network_summary(case.network)))
        st.plotly_chart(network_map(case), config=MAP_CONFIG)
        show_warnings(case.network.findings)
        if notes := [finding.text for finding in case.findings if not finding.warning]:
            st.caption("What was guessed or changed:\n" + bullets(notes))

roles = [role for role in LAYERS if desk().file_of(role)]
st.subheader("Check what was understood")
*layer_tabs, served_tab, routes_tab = st.tabs(
    [*map(LAYERS.__getitem__, roles), "Served towns", "Routes"]
)
for tab, role in zip(layer_tabs, roles, strict=True):
    with tab:
        layer_form(role)
with served_tab:
    served_towns(case)
with routes_tab:
    route_rules()
