"""Which links to open, when, and what flows over them."""

import streamlit as st

from pipeplan.core.flows.exports import map_html, result_writers
from pipeplan.core.flows.maps import flow_map
from pipeplan.core.flows.wording import cost_in_parts
from pipeplan.core.report.base_map import MAP_CONFIG
from pipeplan.core.report.exports import made, zipped
from pipeplan.core.workspace.desk import FRUITLESS
from pipeplan.pages.widgets.downloads import dialect_choice, download
from pipeplan.pages.widgets.flow_results import flow_tabs, show_comparison, show_why_not
from pipeplan.pages.widgets.messages import checked, fold_warnings, literal, title_row
from pipeplan.pages.widgets.outcomes import remembered
from pipeplan.pages.widgets.runs import finished_run, fruitless_run
from pipeplan.pages.widgets.state import desk

HINTS = {
    "Total cost": "Opening and carrying, less any residual value, discounted to the first year.",
    "Investment": "What the new links cost to open, not discounted.",
}

title = title_row("Flows")
# Messages come and go. In a container, they do not shift what follows, which would redraw it.
with st.container():
    if checked(desk().flow_case) and "plan" not in desk().runs:
        st.info("There is no plan yet. Press **Solve** in the sidebar.")
    if attempt := fruitless_run():
        show_why_not(attempt.flow_outcomes[0], FRUITLESS)
        st.subheader("The last plan that was found")
    run = finished_run("plan")
if not run:
    st.stop()
outcome, yearly = run.flow_outcomes
with title:
    fold_warnings(outcome.case.findings)
if outcome.result.plan is None:
    show_why_not(outcome, "plan")
    st.stop()

with st.container(horizontal=True, horizontal_alignment="distribute"):
    for name, figure in outcome.headline.items():
        st.metric(name, literal(figure), width="content", help=HINTS.get(name))
show_comparison(outcome, yearly)
chart = remembered("flow map", outcome, lambda: flow_map(outcome, height=480))
st.plotly_chart(chart, config=MAP_CONFIG, key=f"flow map:{id(outcome)}")
st.caption(literal(cost_in_parts(outcome)))

flow_tabs(outcome, yearly)
with st.container(horizontal=True):
    download("Download the map", "map.html", lambda now: map_html(outcome, now.handover), "plan")
    download(
        "Download everything",
        "flows.zip",
        lambda now: zipped(made(result_writers(outcome.case, outcome.result, now.handover))),
        "plan",
    )
dialect_choice()
