"""The plan's sales by segment."""

from functools import partial

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.figures.segment_chart import segment_chart
from pipeplan.core.plan import segment_tables
from pipeplan.core.plan.outcome import Outcome
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.common.tabs import View


def segment_tab(outcome: Outcome) -> dict[str, View]:
    """Return the tab, or nothing for a scenario without segments."""
    has_any = segment_tables.has_segments(outcome.case)
    return {marked("Segments"): partial(_segments, outcome)} if has_any else {}


def _segments(outcome: Outcome) -> None:
    scale = outcome.case.network.scale
    show_table(segment_tables.segment_totals(outcome), "report_segments.csv", "plan", scale=scale)
    st.caption(tr(segment_tables.BEFORE_TAX, noun=scale.noun))
    titles = tr("Volume by segment"), tr("Margin by segment, before tax")
    for column, title, priced in zip(st.columns(2), titles, (False, True), strict=True):
        column.subheader(title)
        column.plotly_chart(segment_chart(outcome, priced=priced), config=PLAIN, key=title)
    show_table(segment_tables.segments_table(outcome), "report_segments_by_year.csv", "plan")
