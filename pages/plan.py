"""What to build, and when."""

import streamlit as st

from pipeplan.core.report import charts
from pipeplan.core.report.exports import map_html, result_files, zipped
from pipeplan.core.report.tables import TABLES
from pipeplan.core.report.wording import details
from pipeplan.pages.widgets.messages import checked_case, literal, show_warnings
from pipeplan.pages.widgets.outcomes import show_map, show_verdict
from pipeplan.pages.widgets.runs import finished_outcomes
from pipeplan.pages.widgets.state import desk
from pipeplan.pages.widgets.tables import show_table

PLAIN = {"displayModeBar": False}

st.header("Plan")
if checked_case() and "plan" not in desk().runs:
    st.info("There is no plan yet. Press **Solve** in the sidebar.")
if not (outcomes := finished_outcomes("plan")):
    st.stop()
(outcome,) = outcomes
if outcome.result.plan is None:
    show_verdict(outcome)
    st.stop()

with st.container(horizontal=True, horizontal_alignment="distribute"):
    for name, figure in outcome.headline.items():
        hint = "Net present value: margins less all costs, discounted to the first year."
        st.metric(name, literal(figure), width="content", help=hint if name == "NPV" else None)
show_verdict(outcome)
show_map(outcome, "plan")
show_warnings(outcome.case.findings)

spend, length = st.columns(2, gap="large")
spend.subheader("Spend against each budget")
if outcome.case.scenario.budgets:
    spend.plotly_chart(charts.spend_chart(outcome), config=PLAIN)
else:
    spend.caption("This scenario has no budget.")
length.subheader("New pipeline against each limit")
length.plotly_chart(charts.length_chart(outcome), config=PLAIN)
st.subheader("Yearly cash flow")
st.plotly_chart(charts.cash_flow_chart(outcome), config=PLAIN)

st.subheader("Tables and downloads")
yearly = outcome.case.scenario.horizon.years_per_period == 1
network = outcome.case.network
words = {"towns": f"{network.noun}s", "periods": "years" if yearly else "periods"}
titles = [words.get(name, name).replace("_", " ").capitalize() for name in TABLES]
hidden = ["period", "last year"] if yearly else []
for tab, (name, table) in zip(st.tabs(titles), TABLES.items(), strict=True):
    with tab:
        show_table(table(outcome), f"{name}.csv", hidden, street_scale=network.street_scale)
with st.container(horizontal=True):
    st.download_button("Download the map", lambda: map_html(outcome), "map.html", on_click="ignore")
    st.download_button(
        "Download everything",
        lambda: zipped(result_files(outcome.case, outcome.result)),
        "plan.zip",
        on_click="ignore",
    )
with st.expander("Details"):
    st.text(details(outcome.case, outcome.result))
