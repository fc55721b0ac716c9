"""The planner's own plan, valued and set beside ours."""

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import language, marked, ntr, tr
from pipeplan.core.case.case import Case
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.own_plan import valuing
from pipeplan.core.studies.own_plan.figures import overlay_map, value_bars
from pipeplan.core.studies.own_plan.plan_columns import PLAN_FORMATS
from pipeplan.core.studies.own_plan.study import OwnPlanStudy
from pipeplan.core.studies.study import Solve
from pipeplan.pages.widgets.common.messages import bullets, literal, show_faults
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.state import current, reporting, settings
from pipeplan.pages.widgets.common.tables import offer_csv, show_frame, show_table

MOST_SHOWN = 10  # broken rules, and notes, before the rest are folded away
_SIZES = marked(
    "A column **size** may name sizes from the catalogue: the others are chosen for you."
)


def own_plan_section() -> None:
    """Take a table of links and years, and say how good that plan is."""
    try:
        case = current().case()
    except InputError:
        st.info(tr("Put the scenario right first: the Data and Assumptions pages say how."))
        return
    _upload_form(case)
    if not (attached := current().attachment(OwnPlanStudy.kind)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(tr("Using **{name}**", name=literal(attached[0])), width="content")
        st.button(
            tr("Remove"),
            "own_plan_remove",
            on_click=current().detach,
            args=(OwnPlanStudy.kind,),
            type="tertiary",
        )
    try:
        own = _valued(case, *attached)
    except InputError as error:
        show_faults(error)
        return
    ours = _our_plan()
    (st.warning if own.breaches else st.success)(literal(valuing.in_a_sentence(own, ours)))
    if ours and valuing.beats(own, ours) and st.button(tr("Solve again, starting from your plan")):
        with reporting():
            current().start(Solve(), [case], settings(), starts=(own.outcome.plan,))
        st.rerun()
    _remarks(own)
    _pictures(own, ours)


def _upload_form(case: Case) -> None:
    owner, key = current(), f"own_plan:{current().key}:{st.session_state.get('own_plans', 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            owner.attach(OwnPlanStudy.kind, file.name, file.getvalue())
            st.session_state.own_plans = st.session_state.get("own_plans", 0) + 1  # empties the box

    st.markdown(
        tr(
            "Give a table with the columns **from**, **to** and **year**, naming the {noun}s at "
            "each end, or with **id** and **year**. An edited links.csv or workbook of Pipeplan's "
            "will do too. Connections and taps need no rows.",
            noun=case.network.noun,
        )
        + (f" {tr(_SIZES)}" if case.instance.sizing else "")
    )
    box, offer = st.columns([3, 1], vertical_alignment="bottom")
    box.file_uploader(tr("Your own plan"), list(PLAN_FORMATS), key=key, on_change=take)
    with offer:
        hint = tr("Every possible route. Enter a year for those that you would build.")
        offer_csv(
            tr("Download a template"), lambda: valuing.template(case), "own_plan.csv", hint=hint
        )


def _valued(case: Case, name: str, content: bytes) -> valuing.OwnPlan:
    """Read the file again only when it or the scenario has changed."""
    known = st.session_state.get("own_plan_valued")
    if not known or known[0] != (case, name, content, language()):
        with st.spinner(tr("Reading your plan")):
            known = (case, name, content, language()), valuing.own_plan(case, name, content)
        st.session_state.own_plan_valued = known
    own: valuing.OwnPlan = known[1]
    return own


def _our_plan() -> Outcome | None:
    """Return our plan if it is for the scenario as it stands; if not, say why there is none."""
    run = current().runs.get("plan")
    if run and run.running:
        st.info(tr("Pipeplan is still solving. Its plan will be set beside yours afterwards."))
    elif run and current().changed_since("plan"):
        st.info(
            tr("The scenario has changed since Pipeplan's plan. Press **Solve** to compare them.")
        )
    elif not run or not run.outcomes or run.outcomes[0].result.plan is None:
        st.info(tr("Press **Solve** in the sidebar to set Pipeplan's plan beside yours."))
    else:
        return run.outcomes[0]
    return None


def _remarks(own: valuing.OwnPlan) -> None:
    if own.breaches:
        st.markdown(tr("**The rules that it breaks**") + "\n" + bullets(own.breaches[:MOST_SHOWN]))
    if rest := own.breaches[MOST_SHOWN:]:
        st.expander(ntr("{count:,} rule more", "{count:,} rules more", len(rest))).markdown(
            bullets(rest)
        )
    if own.notes:
        st.info(tr("**How the file was read**") + "\n" + bullets(own.notes[:MOST_SHOWN]))
    if rest := own.notes[MOST_SHOWN:]:
        st.expander(ntr("{count:,} note more", "{count:,} notes more", len(rest))).markdown(
            bullets(rest)
        )


def _pictures(own: valuing.OwnPlan, ours: Outcome | None) -> None:
    figures, bars = st.columns(2, gap="medium", vertical_alignment="center")
    with figures:
        show_frame(valuing.figures_table(own, ours))
    if ours and ours.result.profit is not None and ours.result.bound is not None:
        values = {
            tr(valuing.YOURS): own.npv,
            tr(valuing.OURS): ours.result.profit,
            tr("No plan within the rules beats"): ours.result.bound,
        }
        bars.plotly_chart(value_bars(values, ours.currency), config=PLAIN)
    figure = overlay_map(own.outcome, ours, 900, 460)
    st.plotly_chart(figure, config=MAP_CONFIG, key=f"own_plan_map:{id(own)}:{id(ours)}")
    if ours and len(differences := valuing.differences_table(own, ours)):
        st.markdown(tr("**{Noun}s on which the plans differ**", noun=ours.case.network.noun))
        show_table(differences, "differences.csv", "plan")
