"""The years and the prices of a transport scenario."""

import streamlit as st

from pipeplan.pages.widgets.assumption_forms import scenario_file_form
from pipeplan.pages.widgets.flow_forms import costs_form, years_form
from pipeplan.pages.widgets.messages import checked, show_warnings
from pipeplan.pages.widgets.state import desk

st.header("Years and costs")
messages = st.container()
st.subheader("Years")
years_form()
st.subheader("Costs")
costs_form()
st.subheader("Scenario file")
scenario_file_form()

with messages:
    if case := checked(desk().flow_case):
        show_warnings(case.findings)
