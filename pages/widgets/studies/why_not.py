"""The plan's map, and in its place the answer for a town that is clicked or chosen."""

from collections.abc import Sequence
from functools import partial
from typing import cast

import plotly.graph_objects as go
import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.figures.difference_map import branch_map, difference_map
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.why_not import forcing, standing
from pipeplan.core.studies.why_not.answer import WhyNotAnswer, at_most
from pipeplan.core.studies.why_not.forcing import Wish
from pipeplan.core.studies.why_not.obstacles import obstacles
from pipeplan.core.studies.why_not.study import WhyNot
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import remembered, show_clickable
from pipeplan.pages.widgets.common.runs import CUT_SHORT, finished_answer, more_time
from pipeplan.pages.widgets.common.state import current, reporting, settings
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.studies import no_limits

MAP_SIZE = 500, 470
IN_THE_ADDRESS = "why"  # the town on show, for a reload to find


def map_or_answer(outcome: Outcome) -> None:
    """Show the growth map until a town is asked about."""
    noun, key = outcome.case.network.noun, _key()
    labels = remembered("town labels", outcome, lambda: standing.labels(outcome))
    if key not in st.session_state:  # the page was reloaded, or opened anew
        being_asked = _last_study().town if current().busy_with(WhyNot.kind) else None
        st.session_state[key] = st.query_params.get(IN_THE_ADDRESS, being_asked)
    if st.session_state.get(key) not in labels:
        st.session_state[key] = None
    with st.container(horizontal=True, vertical_alignment="center"):
        town = st.selectbox(
            tr("Why, or why not, this {noun}?", noun=noun),
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            key=key,
            placeholder=tr(
                "Why, or why not? Click a {noun} on the map, or choose it here", noun=noun
            ),
            label_visibility="collapsed",
            on_change=lambda: _choose(st.session_state[key]),
            width=500,
        )
        with_unlimited = town is None and no_limits.switch(outcome)
        if town is not None:
            st.button(tr("Back to the whole plan"), on_click=_choose, args=(None,))
    _keep_in_the_address(town)
    with st.container():
        if town is None:
            no_limits.plan_map(outcome, _choose, with_unlimited=with_unlimited)
        else:
            _about(outcome, town)


def _key() -> str:
    return f"why:{current().key}"


def _keep_in_the_address(town: str | None) -> None:
    if town is None:
        st.query_params.pop(IN_THE_ADDRESS, None)
    elif st.query_params.get(IN_THE_ADDRESS) != town:
        st.query_params[IN_THE_ADDRESS] = town


def _choose(town: str | None) -> None:
    st.session_state[_key()] = st.session_state.just_chosen = town


def _about(outcome: Outcome, town: str) -> None:
    facts, periods = outcome.towns.loc[town], forcing.deadlines(outcome, town)
    connected = bool(facts["pipe_period"])
    stale = current().changed_since("plan")
    just_chosen = st.session_state.pop("just_chosen", None) == town
    st.markdown(literal(" ".join(standing.standing(outcome, town))))
    with st.container():
        if (
            just_chosen
            and periods
            and not (connected or facts["trucked"] or stale or _asked(outcome, town))
        ):
            _ask(outcome, Wish(town, periods[-1]))
    question = None if stale else _asked(outcome, town)
    if periods and stale:
        st.caption(
            tr("To try it in another year, press **Solve** first: the scenario has changed.")
        )
    elif periods:
        _question_form(outcome, town, periods, question)
    if question is None:
        parts = standing.offshoot_of(outcome, town).links["end"].tolist() if connected else []
        figure = branch_map(outcome, [town, *parts], (900, MAP_SIZE[1]), town)
        show_clickable(figure, f"branch:{id(outcome)}:{town}", _choose)
    elif answer := finished_answer(WhyNot, outcome, partial(_first_answer, outcome, question)):
        _final_answer(answer)


def _question_form(outcome: Outcome, town: str, periods: range, asked: Wish | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        asks = tr(
            "What if it had to have pipe by"
            if outcome.case.scenario.trucks
            else "What if it had to be connected by"
        )
        st.markdown(asks, width="content")
        by = st.selectbox(
            tr("Connected by"),
            periods,
            index=periods.index(asked.by) if asked else len(periods) - 1,
            format_func=outcome.case.scenario.horizon.label,
            key=f"why_by:{id(outcome)}:{town}",
            label_visibility="collapsed",
            width=140,
        )
        label = tr("Why not sooner?") if outcome.towns["pipe_period"][town] else tr("Why not?")
        pressed = st.button(
            label, disabled=asked == (town, by) and current().busy_with(WhyNot.kind)
        )
    if pressed:
        _ask(outcome, Wish(town, by))
        st.rerun()


def _asked(outcome: Outcome, town: str) -> Wish | None:
    """Return the latest question, if it was about this town in this very plan."""
    if WhyNot.kind not in current().runs or current().changed_since(WhyNot.kind):
        return None
    study = _last_study()
    return study.wish if (study.town, study.npv) == (town, outcome.result.profit) else None


def _last_study() -> WhyNot:
    return cast("WhyNot", current().runs[WhyNot.kind].study)


def _ask(outcome: Outcome, question: Wish) -> None:
    if earlier := current().runs.get(WhyNot.kind):
        earlier.stop()  # its cores are needed
    study = WhyNot(town=question.town, by=question.by, npv=outcome.result.profit)
    with st.spinner(tr("Fitting it into the plan")), reporting():
        current().ask(study, settings(), outcome)
    if st.session_state.get("faults"):
        st.rerun()  # they are listed at the top of the page


def _first_answer(outcome: Outcome, question: Wish, outcomes: Sequence[Outcome]) -> None:
    if forcing.is_settled(outcomes):
        st.caption(tr("A first answer. The search goes on, and may lower the cost."))
        _show(current().runs[WhyNot.kind].answer(outcome), final=False)
        return
    _, forced = outcomes
    plans = (*current().runs[WhyNot.kind].starts, forced.plan)
    if cap := at_most(outcome, forced.case, question, plans):
        st.subheader(literal(cap), anchor=False)
    found = partial(obstacles, forced.case, outcome.plan, *question)
    st.markdown(literal(remembered("obstacles", (outcome, question), found).figures))


def _final_answer(answer: WhyNotAnswer) -> None:
    _show(answer, final=True)
    if answer.cost is None:
        return
    reasons = {each.result.stop_reason for each in (answer.base, answer.forced)}
    if answer.interval and reasons.isdisjoint(CUT_SHORT):
        more_time(WhyNot.kind)  # a run that was cut short has the button already
    title = tr("Every {noun} that moves", noun=answer.base.case.network.noun)
    if (fold := st.expander(title, key="why_moves", on_change="rerun")).open:
        with fold:
            show_table(answer.moves(), "moves.csv", WhyNot.kind)


def _show(answer: WhyNotAnswer, *, final: bool) -> None:
    outcome, question = answer.asked_of, answer.question

    def drawn() -> go.Figure:
        if answer.cost is None:
            return branch_map(outcome, [], MAP_SIZE, question.town)
        return difference_map(answer.without, answer.forced, MAP_SIZE, question.town)

    plans = outcome, question, answer.without.result.profit, answer.forced.result.profit
    words, picture = st.columns([9, 10], gap="medium")
    with words:
        _words(answer)
    with picture:
        figure = remembered("answer's map", plans, drawn)
        # A click within the polling fragment would redraw nothing but that.
        show_clickable(figure, f"answer:{hash(plans)}", _choose if final else None)


def _words(answer: WhyNotAnswer) -> None:
    st.subheader(literal(answer.headline), anchor=False)
    if answer.reason:
        st.markdown(f"**{literal(answer.reason)}**")
    parts = {title: f"**{title}.** {literal(text)}" for title, text in answer.details.items()}
    folded = [parts.pop(title) for title in answer.folded if title in parts]
    st.markdown("\n\n".join(parts.values()))
    if answer.interval:
        st.caption(literal(answer.interval))
    if folded:
        st.expander(tr("The figures, and how sure they are")).markdown("\n\n".join(folded))
