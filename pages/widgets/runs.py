"""Follow a run in the background."""

import streamlit as st

from pipeplan.core.report import wording
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.workspace.run import Run
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk
from pipeplan.solver.steiner import preparation


def finished_outcomes(kind: str) -> tuple[Outcome, ...]:
    """Return the outcomes of the desk's run of some kind; until then, show how it is doing."""
    run = desk().runs.get(kind)
    if run is None:
        return ()
    if run.running:
        _follow(run)
        return ()
    if run.error:
        st.error(literal(run.error))
    elif desk().changed_since(kind):
        button = "Solve" if kind == "plan" else "Compare"
        st.warning(
            f"The scenario has changed since this {kind} was made. Press **{button}** again."
        )
    return run.outcomes


@st.fragment(run_every=0.5)
def _follow(run: Run) -> None:
    if not run.running:
        st.rerun()
    limit, progress = run.settings.time_limit_s, run.progress
    step = f" {max(len(progress), 1)} of {len(run.cases)}" if len(run.cases) > 1 else ""
    seconds = min(run.seconds, limit)  # starting the worker comes on top
    title = f"Solving{step}: {seconds:.0f} of at most {limit:g} seconds"
    if not progress:
        seconds, title = 0, preparation.NOTICE if preparation.is_compiling() else "Starting"
    st.progress(seconds / limit, "Stopping" if run.stopping else title)
    st.button("Stop and keep the best plan", on_click=run.stop, disabled=run.stopping)
    for index, news in progress.items():
        case = run.cases[index]
        said = wording.progress(news, wording.currency_of(case))
        st.markdown(f"**{literal(case.scenario.name.strip() or 'Plan')}** &nbsp; {literal(said)}")
