"""Ask what would be built with no limits at all, and show it behind the plan."""

from functools import partial

import streamlit as st

from pipeplan.core.report.exports import map_page
from pipeplan.core.report.growth_map import growth_map
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies.unlimited import KIND, Unlimited, at_once, brought_forward
from pipeplan.core.workspace.run import Run
from pipeplan.pages.widgets.downloads import AtTheClick, download
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.outcomes import OnTown, show_map
from pipeplan.pages.widgets.runs import finished_outcomes
from pipeplan.pages.widgets.state import desk, reporting, settings
from pipeplan.pages.widgets.tables import offer_csv

QUESTION = "What would we build with no limits at all?"
FILE, MAP_FILE = "no_limits_links.csv", "no_limits_map.html"


def switch(outcome: Outcome) -> bool:
    """Offer the question, and tell whether its answer is to be shown."""
    run, stale = _current_run(), desk().changed_since("plan")
    key = f"unlimited:{desk().key}:{run.started if run else None}"  # so a new answer is on

    def switched() -> None:
        if st.session_state[key] and (run is None or run.state == "failed"):
            _ask(outcome)
            st.session_state[key] = False  # a run that has started gets a switch of its own

    hint = "Draws behind the plan the best network if it could all be built at once."
    wanted = st.toggle(
        QUESTION,
        run is not None,
        key,
        "Press **Solve** first: the scenario has changed." if stale else hint,
        on_change=switched,
        disabled=stale,
        persist_state="session",
    )
    return wanted and run is not None


def plan_map(outcome: Outcome, on_town: OnTown, *, with_unlimited: bool) -> None:
    """Show the growth map, and if it is wanted, the answer around it."""
    with st.container():
        found = finished_outcomes(KIND, _meanwhile) if with_unlimited else ()
        if answer := Unlimited(outcome, found[0]) if found else None:
            st.markdown(literal(answer.summary))
    show_map(outcome, "plan", on_town=on_town, behind=answer.network if answer else None)
    if answer and answer.network.result.plan is not None:
        st.dataframe(answer.figures, hide_index=True)
        st.caption(literal(f"{answer.assumed} {answer.caution}"))
        if answer.network.plan.links:
            with st.container(horizontal=True):
                offer_csv(f"Download {FILE}", answer.links_table, FILE, KIND)
                download(f"Download {MAP_FILE}", MAP_FILE, partial(_map_page, answer), KIND)


def _map_page(answer: Unlimited, now: AtTheClick) -> bytes:
    plan = answer.planned
    figure = growth_map(plan, behind=answer.network)
    return map_page(now.handover.origin(plan.case), plan.headline, answer.summary, figure)


def _current_run() -> Run | None:
    """Return the latest run, if both it and the plan are of the scenario as it stands."""
    run = desk().runs.get(KIND)
    return None if not run or desk().changed_since(KIND) or desk().changed_since("plan") else run


def _ask(outcome: Outcome) -> None:
    # Networks that earn nearly the same can look very different, so only a proof is good enough.
    options = settings().model_copy(update={"gap": 0.0})
    with reporting():
        desk().start(KIND, [at_once(outcome.case)], options, starts=[brought_forward(outcome.plan)])


def _meanwhile(_: tuple[Outcome, ...]) -> None:
    # The usual line of progress names an NPV that no plan can beat, which would be untrue here.
    st.caption("Looking for the best network with no limits. It goes on if you reload the page.")
