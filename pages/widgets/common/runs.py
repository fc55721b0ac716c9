"""Follow a run in the background, and say how it ended."""

from collections.abc import Callable
from typing import cast

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.words import counted
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.study import Found, Study
from pipeplan.core.transport.wording import yearly_progress
from pipeplan.core.workspace.open_scenario import FRUITLESS
from pipeplan.core.workspace.runs.run import Run
from pipeplan.core.workspace.runs.stress_run import StressRun
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.state import current, reporting, settings
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.result import Result
from pipeplan.solver.status import StopReason

SoFar = Callable[[tuple[Outcome, ...]], object]
MOST_LISTED = 3
CUT_SHORT = {StopReason.TIME_LIMIT, StopReason.CANCELLED}


def finished_outcomes(kind: str, so_far: SoFar | None = None) -> tuple[Outcome, ...]:
    """Return the outcomes of the last run of some kind; until then, show how it is doing.

    While it runs, `so_far` is called again and again with the best of each case.
    """
    run = finished_run(kind, so_far)
    return run.outcomes if run else ()


def finished_answer(
    study: type[Study[Found]], plan: Outcome | None = None, so_far: SoFar | None = None
) -> Found | None:
    """Do likewise for a study's answer, which may be about a plan."""
    run = finished_run(study.kind, so_far)
    return cast("Found", run.answer(plan)) if run else None


def finished_run(kind: str, so_far: SoFar | None = None) -> Run | None:
    """Return the last run of some kind once it has ended and is checked; or else show why not."""
    if not (run := current().runs.get(kind)):
        return None
    if run.running:
        _follow(run, so_far)
        return None
    if run.state == "failed":
        st.error(literal(run.error))
        return None
    try:
        with st.spinner("Opening the saved plan"):
            results = [each.result for each in run.outcomes]
    except InputError as error:
        st.error("**The saved result cannot be shown.**\n" + bullets(error.problems))
        return None
    with st.container():
        _say_how_it_ended(kind, run, results)
    return run


def fruitless_run() -> Run | None:
    """Return the last solve if it found no plan, unless the plan before it holds again."""
    owner = current()
    if FRUITLESS not in owner.runs or (
        owner.changed_since(FRUITLESS) and not owner.changed_since("plan")
    ):
        return None
    return finished_run(FRUITLESS)


def more_time(kind: str) -> None:
    """Offer to go on with the scenario's run of some kind, from where it stood."""
    owner, seconds = current(), settings().time_limit_s

    def go_on() -> None:
        owner.go_on(kind, settings().time_limit_s)

    hint = "Goes on from the best plan so far, for the time limit that the sidebar shows."
    each = " each" if owner.runs[kind].has_variants else ""
    label = f"Search up to {seconds:,g} {'second' if seconds == 1 else 'seconds'} more{each}"
    entries.button(label, go_on, key=f"more:{kind}", help=hint)


def _say_how_it_ended(kind: str, run: Run, results: list[Result]) -> None:
    if run.state == "running":
        st.info("Another Pipeplan on this computer is still solving this. Here is its best so far.")
        return
    if run.state == "interrupted":
        found = any(result.plan is not None for result in run.results)
        saved = "what" if isinstance(run, StressRun) else "the best that"
        st.warning(
            f"This run was interrupted. {literal(run.error or 'Pipeplan closed while it ran.')} "
            + (f"Here is {saved} it had saved." if found else "It had found no plan yet.")
        )
    if not run.is_as_solved:
        st.warning(
            f"Pipeplan {literal(run.version)} made this from a network or figures that come out "
            "differently here. Its plans have been checked and valued again, but its proof is gone."
        )
    if why := current().why_out_of_date(kind):
        cure = "Press **Solve**" if run.kind == "plan" else "Ask for it"
        tried = (
            kind == "plan"
            and FRUITLESS in current().runs
            and not current().changed_since(FRUITLESS)
        )
        st.warning(f"**Out of date.** {why}" + ("" if tried else f" {cure} again."))
    elif run.missing:
        _offer_to_resume(run)
    elif any(each.stop_reason in CUT_SHORT for each in results) and not isinstance(run, StressRun):
        more_time(kind)


def _offer_to_resume(run: Run) -> None:
    owner = current()

    def resume() -> None:
        with reporting():
            owner.resume(run.kind)

    label = f"Go on with the {counted(run.missing, 'solve')} left"
    st.button(label, f"resume:{run.kind}", "What is solved already stays.", on_click=resume)


@st.fragment(run_every=0.5)
def _follow(run: Run, so_far: SoFar | None) -> None:
    if not run.running:
        st.rerun()
    progress = {} if isinstance(run, StressRun) else run.progress
    st.progress(*_stage(run))
    many = isinstance(run, StressRun) or (run.to_solve > 1 and run.has_variants)
    kept = "what is solved" if many else "the best plan"
    st.button(f"Stop and keep {kept}", f"stop:{run.kind}", on_click=run.stop, disabled=run.stopping)
    if run.unsaved:
        st.error(f"**This run is not being saved.** {literal(run.unsaved)}")
    if so_far:
        so_far(run.outcomes)
        return
    for index, news in list(progress.items())[-MOST_LISTED:]:
        case = run.cases[index]
        name, said = case.scenario.name.strip() or "Plan", run.inputs.problem.progress(case, news)
        if run.study.is_yardstick(index):
            name, said = "Year by year", yearly_progress(news, case.scenario.economics.currency)
        st.markdown(f"**{literal(name)}** &nbsp; {literal(said)}")
    st.caption("It goes on if you reload the page or close the tab.")


def _stage(run: Run) -> tuple[float, str]:
    """Return the share that is done, and what is going on."""
    share, doing = _draws(run) if isinstance(run, StressRun) else _solves(run)
    if run.stopping:
        return share, "Stopping"
    if ahead := run.ahead:
        return share, f"Waiting for {counted(ahead, 'other run')} to end"
    return share, NOTICE if run.kernels.is_compiling() else doing


def _solves(run: Run) -> tuple[float, str]:
    limits = [(spent, run.settings_for(k).time_limit_s) for k, spent in run.seconds.items()]
    under_way = sum(min(spent / limit, 1) for spent, limit in limits)
    share = min((run.solved + under_way) / max(run.to_solve, 1), 1.0)
    if run.to_solve > 1 and run.has_variants:
        return share, _counted(run, run.solved, counted(run.to_solve, "variant"))
    for spent, limit in limits:
        return share, f"Solving: {min(spent, limit):.0f} of at most {limit:g} seconds"
    return share, "Solving" if run.solved else "Starting"


def _draws(run: StressRun) -> tuple[float, str]:
    done, count = len(run.draws), run.study.draws
    if not run.has_plan:
        return 0.0, "Finding the plan to test"
    return done / count, _counted(run, done, counted(count, "future"))


def _counted(run: Run, done: int, whole: str) -> str:
    return f"Solving{' on the cluster' if run.scheduler else ''}: {done:,} of {whole} done"
