"""Years, budgets and economics."""

import streamlit as st

from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.assumption_forms import economics_form, scenario_file_form, years_form
from pipeplan.pages.widgets.budget_editor import budget_editor
from pipeplan.pages.widgets.messages import checked_case, show_warnings

st.header("Assumptions")
messages = st.container()

st.subheader("Years")
horizon = years_form()
st.subheader("Budgets")
budget_editor(horizon, fields.value(("economics", "currency")))
st.subheader("Economics")
economics_form()
st.subheader("Scenario file")
scenario_file_form()

with messages:
    if case := checked_case():
        show_warnings([each for each in case.findings if each not in case.network.findings])
