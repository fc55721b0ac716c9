"""The stress study: how bad it can get, and what is safe to start now."""

import math

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.case.case import Case
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.report.exports import made, zipped
from pipeplan.core.studies.stress import (
    commitment_wording,
    figures,
    files,
    pipe_wording,
    tables,
    wording,
)
from pipeplan.core.studies.stress.commitment import USUAL_AGREEMENT, Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.studies.stress.trial import MOST_DRAWS, USUAL_DRAWS, USUAL_SECONDS
from pipeplan.core.workspace.runs.stress_run import StressRun
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.downloads import download
from pipeplan.pages.widgets.common.messages import bullets, literal, show_faults
from pipeplan.pages.widgets.common.outcomes import PLAIN, remembered, show_verdict
from pipeplan.pages.widgets.common.runs import finished_run
from pipeplan.pages.widgets.common.state import current, entry, settings, workspace
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.studies import stress_form
from pipeplan.pages.widgets.studies.controls import ask_button

AGREEMENT = "agreement"
SAMPLE_SECONDS = 0.5  # with sizes, each future would use all of the usual time on its proof

_HINTS = {
    marked("Mean of the worst tenth"): marked(
        "The mean NPV of the plan in the tenth of futures that is worst."
    ),
    marked("Chance of a loss"): marked(
        "The share of the futures in which the plan's NPV is below zero."
    ),
    marked("Mean regret"): marked(
        "What the best plan for a future earns above yours, if yours keeps the rules."
    ),
    pipe_wording.TOO_SMALL: marked(
        "The share of the futures in which a capacity or a pressure fails."
    ),
}


def view(case: Case | None) -> None:
    """Offer the study, and show its result."""
    st.markdown(
        tr(
            "Say how far each figure may lie from its forecast. This tries **your plan** in many "
            "futures, and finds the best plan for each: to show how bad it can get, and what is "
            "safe to start now."
        )
    )
    if case:
        stress_form.ranges(case)
    _offer(case)
    if not isinstance(run := finished_run(Stress.kind), StressRun):
        return
    if (chosen := run.outcomes[0]).result.plan is None:
        show_verdict(chosen)
    elif run.draws:
        try:
            with st.spinner(tr("Valuing the plan in each future")):
                risk = run.answer().commitment.risk
        except InputError as error:
            show_faults(error)
        else:
            _show_risk(risk)
            _show_commitment(risk)


def _offer(case: Case | None) -> None:
    run = current().runs.get(Stress.kind)
    usual = Stress(draws=USUAL_DRAWS, seconds=SAMPLE_SECONDS if entry().sample else USUAL_SECONDS)
    last = run.study if isinstance(run, StressRun) else usual
    with st.container(horizontal=True, vertical_alignment="bottom"):
        draws = entries.setting(
            tr("Futures"), "draws", last.draws, 1, MOST_DRAWS, whole=True, width=160
        )
        seconds = entries.setting(
            tr("Seconds for each"), "seconds", last.seconds, 0.1, 86_400, width=160
        )
        ask_button(tr("Test the plan"), Stress(draws=draws, seconds=seconds), case)
        if not workspace().scheduler():
            minutes = math.ceil(draws * seconds / settings().cores / 60)
            st.caption(
                tr(
                    "At most about {minutes}, and often far less.",
                    minutes=counted(minutes, "minute"),
                )
            )


def _show_risk(risk: Risk) -> None:
    st.subheader(tr("How bad can it get?"))
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        for name, figure in wording.headline(risk).items():
            hint = tr(_HINTS[name]) if name in _HINTS else None
            st.metric(tr(name), literal(figure), width="content", help=hint)
    st.markdown(bullets(wording.risks(risk)))
    spread, tornado = st.columns(2, gap="large")
    with spread:
        st.markdown(tr("**The plan's NPV over the futures**"))
        st.plotly_chart(figures.spread_chart(risk), config=PLAIN)
    with tornado:
        st.markdown(tr("**What matters most,** one figure at a time"))
        st.plotly_chart(figures.tornado_chart(risk.trial), config=PLAIN)
    st.caption(literal(f"{wording.tried(risk)} {wording.precision_in_words(risk)}"))
    if len(limits := tables.limits_table(risk)):
        show_table(limits, "stress_limits.csv", Stress.kind)


def _show_commitment(risk: Risk) -> None:
    st.subheader(tr("What is safe to start now?"))
    label, usual = tr("Safe if this share of the futures agrees (%)"), round(100 * USUAL_AGREEMENT)
    percent = entries.setting(label, AGREEMENT, usual, 50, 100, width=280)
    found = remembered("commitment", (risk, percent), lambda: Commitment(risk, percent / 100))
    for sentence in commitment_wording.safety(found):
        st.markdown(literal(sentence))
    if found.projects:
        scale = risk.trial.chosen.case.network.scale
        st.caption(tr(tables.SHARES))
        table = tables.projects_table(found)
        show_table(table, "stress_projects.csv", Stress.kind, scale=scale)

    st.subheader(tr("What the best plans build"))
    titles: dict[figures.Colouring, str] = {"often": tr("How often"), "when": tr("When")}
    by = st.radio(tr("Colour the pipes by"), list(titles), 0, titles.__getitem__, horizontal=True)
    figure = remembered("frequency", (risk, by), lambda: figures.frequency_map(found, by))
    st.plotly_chart(figure, config=MAP_CONFIG, key=f"frequency:{id(risk)}:{by}")
    st.caption(
        tr("The wider a pipe, the more futures build it. Point at its middle for the years.")
    )
    download(
        tr("Download the whole study (zip)"),
        "stress.zip",
        lambda now: zipped(made(files.stress_writers(found, now.handover))),
        Stress.kind,
    )
