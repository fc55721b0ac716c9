"""Years, budgets and economics."""

import streamlit as st

from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.assumption_forms import economics_form, scenario_file_form, years_form
from pipeplan.pages.widgets.budget_editor import budget_editor
from pipeplan.pages.widgets.messages import checked_case, show_warnings
from pipeplan.pages.widgets.rule_forms import rule_forms, rules_in_use
from pipeplan.pages.widgets.rule_prices import rule_prices
from pipeplan.pages.widgets.state import desk

st.header("Assumptions")
messages = st.container()
# The forms come before the network is built, and stay when it cannot be.
scale_key = f"street_scale:{desk().key}"
street_scale = st.session_state.get(scale_key, False)

st.subheader("Years")
horizon = years_form(street_scale=street_scale)
st.subheader("Budgets")
budget_editor(horizon, fields.value(("economics", "currency")), street_scale=street_scale)
st.subheader("Economics")
economics_form(street_scale=street_scale)
st.subheader("Rules")
with st.container():
    if in_use := rules_in_use():
        st.caption(in_use)
rules = st.expander(
    "Supply limits, coverage targets, regional budgets, taps and grants, and what each costs",
    key="rules",
    on_change="rerun",
)
st.subheader("Scenario file")
scenario_file_form()

with messages:
    if case := checked_case():
        if case.network.street_scale != street_scale:
            st.session_state[scale_key] = case.network.street_scale
            st.rerun()
        show_warnings([each for each in case.findings if each not in case.network.findings])

if rules.open:
    with rules:
        rule_forms(case, horizon, "building" if street_scale else "town")
        rule_prices(case)
