"""Set budgets, forecasts, scenarios and the planner's own plan side by side."""

from functools import partial

import streamlit as st

from pipeplan.pages.widgets import budget_split, cluster, money_worth, side_by_side, stress
from pipeplan.pages.widgets.messages import checked_case
from pipeplan.pages.widgets.own_plan import own_plan_section
from pipeplan.pages.widgets.state import desk
from pipeplan.pages.widgets.tabs import lazy_tabs

st.header("Compare")
with st.container():
    case = checked_case()
studies = {
    "One budget or split?": (budget_split.KIND, budget_split.view),
    "What is money worth?": (money_worth.KIND, money_worth.view),
    "Low or high demand?": (side_by_side.DEMAND, side_by_side.demand_view),
    "How bad can it get?": (stress.KIND, stress.view),
    "This scenario or that?": (side_by_side.SCENARIOS, side_by_side.scenarios_view),
}
for title, (kind, _) in studies.items():
    if desk().busy_with(kind):  # open on it, as after a reload
        st.session_state.setdefault("compare_tab", title)
views = {title: partial(view, case) for title, (_, view) in studies.items()}
lazy_tabs(views | {"Your own plan": own_plan_section}, "compare_tab")
cluster.setting()
