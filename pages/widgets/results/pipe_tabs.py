"""The Plan page's views of a plan with sizes."""

from functools import partial

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.figures.charts import quantities_chart
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.figures.pressure_map import pressure_map
from pipeplan.core.figures.profile_charts import profile_chart
from pipeplan.core.plan import pipe_tables
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.profile import profile_of
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import PLAIN, remembered, show_clickable
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.common.tabs import View


def pipe_tabs(outcome: Outcome) -> dict[str, View]:
    """Return the views by their titles; none unless some pipe has a size."""
    if not (outcome.is_sized and outcome.pipes["km"].any()):
        return {}
    title = marked("Pressure") if outcome.fluid else marked("Capacity")
    return {title: partial(_at_the_peak, outcome), marked("Pipes"): partial(_pipes, outcome)}


def _at_the_peak(outcome: Outcome) -> None:
    network, key = outcome.case.network, f"profile:{id(outcome)}"
    fed = set(outcome.pipes["end"][outcome.pipes["km_from_supply"] > 0])
    towns = [town for town in outcome.towns.sort_values("name").index if town in fed]

    def choose(town: str) -> None:
        if town in fed:
            st.session_state[key] = town

    st.markdown(literal(pipe_tables.pipes_in_words(outcome)))
    figure = remembered("pressure map", outcome, lambda: pressure_map(outcome, 900, 440))
    show_clickable(figure, f"pressure:{id(outcome)}", choose)
    if not towns:
        return
    if st.session_state.get(key) not in fed:
        st.session_state[key] = pipe_tables.weakest_town(outcome)
    label = tr(
        "The way from the supply to this {noun} (or click one on the map)", noun=network.noun
    )
    town = st.selectbox(label, towns, format_func=network.titles.__getitem__, key=key, width=500)
    if profile := profile_of(outcome, town):
        st.plotly_chart(profile_chart(profile, widths_of(outcome)), config=PLAIN)


def _pipes(outcome: Outcome) -> None:
    scale = outcome.case.network.scale
    if outcome.plan.sizes:
        st.subheader(tr("Quantities by year and size"))
        chart, table = st.columns(2)
        chart.plotly_chart(quantities_chart(outcome), config=PLAIN)
        with table:
            quantities = pipe_tables.quantities_table(outcome)
            show_table(quantities, "report_quantities.csv", "plan", scale=scale)
    st.subheader(tr("Each pipe at the peak"))
    st.caption(pipe_tables.spare_in_words(outcome))
    pipes = pipe_tables.hydraulics_table(outcome)
    hidden = ["id", "bore", "pressure at start", *(["from", "to"] if scale.has_roads else ["name"])]
    show_table(pipes, "report_pipes.csv", "plan", hidden, scale)
