"""Follow a run in the background, and say how it ended."""

from collections.abc import Callable
from typing import cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import counted
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.study import Found, Study
from pipeplan.core.transport.wording import yearly_progress
from pipeplan.core.workspace.open_scenario import FRUITLESS
from pipeplan.core.workspace.runs.run import Run
from pipeplan.core.workspace.runs.stress_run import StressRun
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.state import current, further_time_s, reporting
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.result import Result
from pipeplan.solver.status import StopReason

SoFar = Callable[[tuple[Outcome, ...]], object]
MOST_LISTED = 3
CUT_SHORT = {StopReason.TIME_LIMIT, StopReason.CANCELLED}
_KINDS = {
    marked("budget curve"),
    marked("comparison"),
    marked("demand"),
    marked("no limits"),
    marked("own plan"),
    marked("plan"),
    marked("rule costs"),
    marked("scenarios"),
    marked("stress"),
    marked("why not"),
}


def kind_in_words(run: Run) -> str:
    """Name a run's kind. A new one is shown by its key."""
    return tr(run.kind) if run.kind in _KINDS else run.kind


def finished_outcomes(
    kind: str, so_far: SoFar | None = None, title: DeltaGenerator | None = None
) -> tuple[Outcome, ...]:
    """Return the outcomes of the last run of some kind; until then, show how it is doing.

    While it runs, `so_far` is called again and again with the best of each case. The offer of
    more time goes beside a page's `title`, if there is one.
    """
    run = finished_run(kind, so_far, title)
    return run.outcomes if run else ()


def finished_answer(
    study: type[Study[Found]], plan: Outcome | None = None, so_far: SoFar | None = None
) -> Found | None:
    """Do likewise for a study's answer, which may be about a plan."""
    run = finished_run(study.kind, so_far)
    return cast("Found", run.answer(plan)) if run else None


def finished_run(
    kind: str, so_far: SoFar | None = None, title: DeltaGenerator | None = None
) -> Run | None:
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
        with st.spinner(tr("Opening the saved plan")):
            results = [each.result for each in run.outcomes]
    except InputError as error:
        st.error(tr("**The saved result cannot be shown.**") + "\n" + bullets(error.problems))
        return None
    with st.container():
        _say_how_it_ended(kind, run, results, title)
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
    owner, seconds = current(), further_time_s()

    def go_on() -> None:
        owner.go_on(kind, further_time_s())

    hint = tr("Goes on from the best plan so far. For another time, type a limit in the sidebar.")
    time = tr("{seconds:,g} second" if seconds == 1 else "{seconds:,g} seconds", seconds=seconds)
    each = owner.runs[kind].has_variants
    label = tr("Search up to {time} more each" if each else "Search up to {time} more", time=time)
    entries.button(label, go_on, key=f"more:{kind}", help=hint)


def _say_how_it_ended(
    kind: str, run: Run, results: list[Result], title: DeltaGenerator | None
) -> None:
    if run.state == "running":
        st.info(
            tr("Another Pipeplan on this computer is still solving this. Here is its best so far.")
        )
        return
    if run.state == "interrupted":
        cause = literal(run.error or tr("Pipeplan closed while it ran."))
        st.warning(f"{tr('This run was interrupted.')} {cause} {_what_is_left(run)}")
    if not run.is_as_solved:
        st.warning(
            tr(
                "Pipeplan {version} made this from a network or figures that come out differently "
                "here. Its plans have been checked and valued again, but its proof is gone.",
                version=literal(run.version),
            )
        )
    if why := current().why_out_of_date(kind):
        cure = tr("Press **Solve** again." if run.kind == "plan" else "Ask for it again.")
        tried = (
            kind == "plan"
            and FRUITLESS in current().runs
            and not current().changed_since(FRUITLESS)
        )
        st.warning(f"{tr('**Out of date.**')} {why}" + ("" if tried else f" {cure}"))
    elif run.missing:
        _offer_to_resume(run)
    elif any(each.stop_reason in CUT_SHORT for each in results) and not isinstance(run, StressRun):
        with title or st.container():
            more_time(kind)


def _what_is_left(run: Run) -> str:
    if all(result.plan is None for result in run.results):
        return tr("It had found no plan yet.")
    if isinstance(run, StressRun):
        return tr("Here is what it had saved.")
    return tr("Here is the best that it had saved.")


def _offer_to_resume(run: Run) -> None:
    owner = current()

    def resume() -> None:
        with reporting():
            owner.resume(run.kind)

    label = ntr(
        "Go on with the {count:,} solve left", "Go on with the {count:,} solves left", run.missing
    )
    st.button(label, f"resume:{run.kind}", tr("What is solved already stays."), on_click=resume)


@st.fragment(run_every=0.5)
def _follow(run: Run, so_far: SoFar | None) -> None:
    if not run.running:
        st.rerun()
    progress = {} if isinstance(run, StressRun) else run.progress
    st.progress(*_stage(run))
    many = isinstance(run, StressRun) or (run.to_solve > 1 and run.has_variants)
    label = tr("Stop and keep what is solved" if many else "Stop and keep the best plan")
    st.button(label, f"stop:{run.kind}", on_click=run.stop, disabled=run.stopping)
    if run.unsaved:
        st.error(f"{tr('**This run is not being saved.**')} {literal(run.unsaved)}")
    if so_far:
        so_far(run.outcomes)
        return
    for index, news in list(progress.items())[-MOST_LISTED:]:
        case = run.cases[index]
        names = run.study.names(first) if isinstance(first := run.cases[0], Case) else []
        own = names[index] if len(names) == len(run.cases) else case.scenario.name
        name = own.strip() or tr("Plan")
        said = run.inputs.problem.progress(case, news)
        if run.study.is_yardstick(index):
            name, said = tr("Year by year"), yearly_progress(news, case.scenario.economics.currency)
        st.markdown(f"**{literal(name)}** &nbsp; {literal(said)}")
    st.caption(tr("It goes on if you reload the page or close the tab."))


def _stage(run: Run) -> tuple[float, str]:
    """Return the share that is done, and what is going on."""
    share, doing = _draws(run) if isinstance(run, StressRun) else _solves(run)
    if run.stopping:
        return share, tr("Stopping")
    if ahead := run.ahead:
        return share, ntr(
            "Waiting for {count:,} other run to end",
            "Waiting for {count:,} other runs to end",
            ahead,
        )
    return share, tr(NOTICE) if run.kernels.is_compiling() else doing


def _solves(run: Run) -> tuple[float, str]:
    limits = [(spent, run.settings_for(k).time_limit_s) for k, spent in run.seconds.items()]
    under_way = sum(min(spent / limit, 1) for spent, limit in limits)
    share = min((run.solved + under_way) / max(run.to_solve, 1), 1.0)
    if run.to_solve > 1 and run.has_variants:
        return share, _counted(run, run.solved, counted(run.to_solve, "variant"))
    for spent, limit in limits:
        return share, tr(
            "Solving: {spent:.0f} of at most {limit:g} seconds",
            spent=min(spent, limit),
            limit=limit,
        )
    return share, tr("Solving" if run.solved else "Starting")


def _draws(run: StressRun) -> tuple[float, str]:
    done, count = len(run.draws), run.study.draws
    if not run.has_plan:
        return 0.0, tr("Finding the plan to test")
    return done / count, _counted(run, done, counted(count, "future"))


def _counted(run: Run, done: int, whole: str) -> str:
    if run.scheduler:
        return tr("Solving on the cluster: {done:,} of {whole} done", done=done, whole=whole)
    return tr("Solving: {done:,} of {whole} done", done=done, whole=whole)
