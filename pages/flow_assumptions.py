"""The years and the prices of a transport scenario."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.pages.widgets.common.messages import checked, show_warnings
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.inputs.assumption_forms import scenario_file_form
from pipeplan.pages.widgets.transport.forms import costs_form, years_form

st.header(tr("Years and costs"))
messages = st.container()
st.subheader(tr("Years"))
years_form()
st.subheader(tr("Costs"))
costs_form()
st.subheader(tr("Scenario file"))
scenario_file_form()

with messages:
    if case := checked(current().flow_case):
        show_warnings(case.findings)
