"""Which links to open, when, and what flows over them."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.report.exports import made, zipped
from pipeplan.core.transport.exports import map_html, result_writers
from pipeplan.core.transport.maps import flow_map
from pipeplan.core.transport.wording import cost_in_parts
from pipeplan.core.workspace.open_scenario import FRUITLESS
from pipeplan.pages.widgets.common.downloads import dialect_choice, download
from pipeplan.pages.widgets.common.messages import checked, fold_warnings, literal, title_row
from pipeplan.pages.widgets.common.outcomes import remembered
from pipeplan.pages.widgets.common.runs import finished_run, fruitless_run
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.transport.results import flow_tabs, show_comparison, show_why_not

hints = {
    tr("Total cost"): tr(
        "Opening and carrying, less any residual value, discounted to the first year."
    ),
    tr("Investment"): tr("What the new links cost to open, not discounted."),
}

title = title_row(tr("Flows"))
# Messages come and go. In a container, they do not shift what follows, which would redraw it.
with st.container():
    if checked(current().flow_case) and "plan" not in current().runs:
        st.info(tr("There is no plan yet. Press **Solve** in the sidebar."))
    if attempt := fruitless_run():
        show_why_not(attempt.answer().best, FRUITLESS)
        st.subheader(tr("The last plan that was found"))
    run = finished_run("plan", title=title)
if not run:
    st.stop()
outcome, yearly = run.answer()
with title:
    fold_warnings(outcome.case.findings)
if outcome.result.plan is None:
    show_why_not(outcome, "plan")
    st.stop()

with st.container(horizontal=True, horizontal_alignment="distribute"):
    for name, figure in outcome.headline.items():
        st.metric(name, literal(figure), width="content", help=hints.get(name))
show_comparison(outcome, yearly)
chart = remembered("flow map", outcome, lambda: flow_map(outcome, height=480))
st.plotly_chart(chart, config=MAP_CONFIG, key=f"flow map:{id(outcome)}")
st.caption(literal(cost_in_parts(outcome)))

flow_tabs(outcome, yearly)
with st.container(horizontal=True):
    download(
        tr("Download the map"), "map.html", lambda now: map_html(outcome, now.handover), "plan"
    )
    download(
        tr("Download everything"),
        "flows.zip",
        lambda now: zipped(made(result_writers(outcome.case, outcome.result, now.handover))),
        "plan",
    )
dialect_choice()
