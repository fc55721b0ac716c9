"""Years, budgets and economics."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.pages.widgets.common import fields
from pipeplan.pages.widgets.common.messages import checked_case, literal, show_warnings
from pipeplan.pages.widgets.inputs.assumption_forms import (
    economics_form,
    scenario_file_form,
    years_form,
)
from pipeplan.pages.widgets.inputs.budget_editor import budget_editor
from pipeplan.pages.widgets.inputs.rule_forms import rule_forms, rules_in_use
from pipeplan.pages.widgets.inputs.sizing_form import offer_unit, sizes_in_use, sizing_form
from pipeplan.pages.widgets.inputs.truck_form import truck_form, trucks_are_on
from pipeplan.pages.widgets.studies.rule_prices import rule_prices

st.header(tr("Assumptions"))
messages = st.container()
# The forms come before the network is built, and stay when it cannot be.


st.subheader(tr("Years"))
horizon = years_form()
st.subheader(tr("Budgets"))
budget_editor(horizon, fields.value(("economics", "currency")), fields.scale())
st.subheader(tr("Economics"))
economics_form()
with st.container():
    st.caption(literal(sizes_in_use()))
sizes = st.expander(tr("Pipe sizes"), key="sizes", on_change="rerun")
with st.container():
    if trucks_are_on():
        st.caption(tr("Trucks may deliver where that pays better than pipe."))
trucks = st.expander(tr("Trucks"), key="trucks", on_change="rerun")
st.subheader(tr("Rules"))
with st.container():
    if in_use := rules_in_use():
        st.caption(in_use)
rules = st.expander(
    tr("Supply limits, coverage targets, regional budgets, taps and grants, and what each costs"),
    key="rules",
    on_change="rerun",
)
st.subheader(tr("Scenario file"))
scenario_file_form()

with messages:
    if case := checked_case():
        if fields.takes_scale(case.network.scale):
            st.rerun()
        show_warnings([each for each in case.findings if each not in case.network.findings])
        offer_unit(case)

if sizes.open:
    with sizes:
        sizing_form()
if trucks.open:
    with trucks:
        truck_form()
if rules.open:
    with rules:
        rule_forms(case, horizon, fields.scale().noun)
        rule_prices(case)
