"""The load on each source, on the Plan and Report pages."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import sources_table
from pipeplan.pages.widgets.common.tables import show_table


def source_loads(outcome: Outcome, file_name: str) -> None:
    """Show it by year, and against the capacities if there are any."""
    table = sources_table(outcome)
    hidden = () if table["capacity"].notna().any() else ("capacity", "spare", "exceeded")
    st.subheader(tr("Load on each source, by year"))
    show_table(table, file_name, "plan", hidden)
