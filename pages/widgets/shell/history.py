"""A scenario's earlier runs."""

from datetime import UTC, datetime, timedelta, timezone

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import percent
from pipeplan.core.workspace.runs.run import Run
from pipeplan.pages.widgets.common import state
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.runs import kind_in_words

MOST_RUNS = 100
_ENDINGS = {
    "running": marked("running"),
    "interrupted": marked("interrupted"),
    "failed": marked("failed"),
}


def chosen_run() -> Run | None:
    """List the runs of the scenario in use, and describe the one that is chosen."""
    history = state.workspace().runs.history(state.entry().id, MOST_RUNS)
    runs = {run.id: run for run in history if run.results}
    if not runs:
        st.caption(tr("Every run is kept here, with the layers and assumptions that it used."))
        return None
    titles = {
        number: tr("{when}: {what} (run {number})", when=_when(run), what=_what(run), number=number)
        for number, run in runs.items()
    }
    run = runs[st.selectbox(tr("Run"), list(runs), format_func=titles.__getitem__)]
    same = tr(
        "Its layers and assumptions are those of today."
        if state.current().plans_alike(run.inputs)
        else "Its layers and assumptions have changed since."
    )
    how = tr(
        "It had a time limit of {seconds:g} seconds, was to stop within {gap}, and was made by "
        "Pipeplan {version}.",
        seconds=run.settings.time_limit_s,
        gap=percent(run.settings.gap),
        version=run.version,
    )
    st.caption(literal(f"{same} {how}"))
    return run


def _when(run: Run) -> str:
    behind = st.context.timezone_offset
    zone = UTC if behind is None else timezone(timedelta(minutes=-behind))
    return f"{datetime.fromtimestamp(run.started, zone):%Y-%m-%d %H:%M}"


def _what(run: Run) -> str:
    profit, words = run.results[0].profit, [kind_in_words(run)]
    if run.kind == "plan" and profit is not None:
        words.append(
            run.inputs.problem.worth(profit, run.inputs.get(("economics", "currency"), ""))
        )
    return ", ".join(words + ([tr(_ENDINGS[run.state])] if run.state != "finished" else []))
