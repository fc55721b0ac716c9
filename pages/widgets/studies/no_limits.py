"""Ask what would be built with no limits at all, and show it behind the plan."""

from functools import partial

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.no_limits import NoLimits, Unlimited
from pipeplan.core.workspace.runs.run import Run
from pipeplan.pages.widgets.common.downloads import AtTheClick, download
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import OnTown, show_map
from pipeplan.pages.widgets.common.runs import finished_answer
from pipeplan.pages.widgets.common.state import current, reporting, settings
from pipeplan.pages.widgets.common.tables import show_frame


def switch(outcome: Outcome) -> bool:
    """Offer the question, and tell whether its answer is to be shown."""
    run, stale = _current_run(), current().changed_since("plan")
    key = f"unlimited:{current().key}:{run.started if run else None}"  # so a new answer is on

    def switched() -> None:
        if st.session_state[key] and (run is None or run.state == "failed"):
            with reporting():
                current().ask(NoLimits(), settings(), outcome)
            st.session_state[key] = False  # a run that has started gets a switch of its own

    hint = tr("Draws behind the plan the best network if it could all be built at once.")
    wanted = st.toggle(
        tr(NoLimits.question),
        run is not None,
        key,
        tr("Press **Solve** first: the scenario has changed.") if stale else hint,
        on_change=switched,
        disabled=stale,
        persist_state="session",
    )
    return wanted and run is not None


def plan_map(outcome: Outcome, on_town: OnTown, *, with_unlimited: bool) -> None:
    """Show the growth map, and if it is wanted, the answer around it."""
    with st.container():
        if answer := finished_answer(NoLimits, outcome, _meanwhile) if with_unlimited else None:
            st.markdown(literal(answer.summary))
    show_map(outcome, "plan", on_town=on_town, behind=answer.network if answer else None)
    if answer and answer.network.result.plan is not None:
        show_frame(answer.figures)
        st.caption(literal(f"{answer.assumed} {answer.caution}"))
        if answer.network.plan.links:
            with st.container(horizontal=True):
                for name in NoLimits.files:
                    download(
                        tr("Download {name}", name=name),
                        name,
                        partial(_file, answer, name),
                        NoLimits.kind,
                    )


def _file(answer: Unlimited, name: str, now: AtTheClick) -> bytes:
    return answer.writers(now.handover)[name]()


def _current_run() -> Run | None:
    """Return the latest run, if both it and the plan are of the scenario as it stands."""
    run = current().runs.get(NoLimits.kind)
    return (
        None
        if not run or current().changed_since(NoLimits.kind) or current().changed_since("plan")
        else run
    )


def _meanwhile(_: tuple[Outcome, ...]) -> None:
    # The usual line of progress names an NPV that no plan can beat, which would be untrue here.
    st.caption(
        tr("Looking for the best network with no limits. It goes on if you reload the page.")
    )
