"""Set budgets, forecasts, scenarios and the planner's own plan side by side."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.plan.tax_words import tax_note
from pipeplan.core.studies.budget_curve.study import BudgetCurve
from pipeplan.core.studies.demand import Demand
from pipeplan.core.studies.registry import STUDIES
from pipeplan.core.studies.side_by_side import SideBySide
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.studies.study import Study
from pipeplan.pages.widgets.common.messages import checked_case
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tabs import lazy_tabs
from pipeplan.pages.widgets.studies import budget_split, cluster, money_worth, side_by_side, stress
from pipeplan.pages.widgets.studies.controls import plain_view
from pipeplan.pages.widgets.studies.own_plan import own_plan_section

st.header(tr("Compare"))
with st.container():
    case = checked_case()
    if case and (note := tax_note(case.scenario)):
        st.caption(note)
studies: dict[type[Study[Any]], tuple[str, Callable[[Case | None], None]]] = {
    Split: (marked("One budget or split?"), budget_split.view),
    BudgetCurve: (marked("What is money worth?"), money_worth.view),
    Demand: (marked("Low or high demand?"), side_by_side.demand_view),
    Stress: (marked("How bad can it get?"), stress.view),
    SideBySide: (marked("This scenario or that?"), side_by_side.scenarios_view),
}
for study in (each for each in STUDIES if each.page == "Compare"):
    title, _ = studies.setdefault(study, (study.question, partial(plain_view, study)))
    if current().busy_with(study.kind) and "compare_tab" not in st.query_params:  # open on it
        st.session_state.setdefault("compare_tab", tr(title))
views = {title: partial(view, case) for title, view in studies.values()}
lazy_tabs(views | {marked("Your own plan"): own_plan_section}, "compare_tab")
cluster.setting()
