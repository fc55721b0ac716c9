"""A scenario's earlier runs."""

from datetime import UTC, datetime, timedelta, timezone

import streamlit as st

from pipeplan.core.base.words import percent
from pipeplan.core.workspace.runs.run import Run
from pipeplan.pages.widgets.common import state
from pipeplan.pages.widgets.common.messages import literal

MOST_RUNS = 100


def chosen_run() -> Run | None:
    """List the runs of the scenario in use, and describe the one that is chosen."""
    history = state.workspace().runs.history(state.entry().id, MOST_RUNS)
    runs = {run.id: run for run in history if run.results}
    if not runs:
        st.caption("Every run is kept here, with the layers and assumptions that it used.")
        return None
    titles = {number: f"{_when(run)}: {_what(run)} (run {number})" for number, run in runs.items()}
    run = runs[st.selectbox("Run", list(runs), format_func=titles.__getitem__)]
    same = "are those of today" if state.current().plans_alike(run.inputs) else "have changed since"
    st.caption(
        literal(
            f"Its layers and assumptions {same}. It had a time limit of "
            f"{run.settings.time_limit_s:g} seconds, was to stop within "
            f"{percent(run.settings.gap)}, and was made by Pipeplan {run.version}."
        )
    )
    return run


def _when(run: Run) -> str:
    behind = st.context.timezone_offset
    zone = UTC if behind is None else timezone(timedelta(minutes=-behind))
    return f"{datetime.fromtimestamp(run.started, zone):%Y-%m-%d %H:%M}"


def _what(run: Run) -> str:
    profit, words = run.results[0].profit, [run.kind]
    if run.kind == "plan" and profit is not None:
        words.append(
            run.inputs.problem.worth(profit, run.inputs.get(("economics", "currency"), ""))
        )
    return ", ".join(words + ([run.state] if run.state != "finished" else []))
