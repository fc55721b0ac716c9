"""The plan's map, and in its place the answer for a town that is clicked or chosen."""

from collections.abc import Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from pipeplan.core.report.difference_map import branch_map, difference_map
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies import comparison, why, why_not
from pipeplan.core.studies.obstacles import obstacles
from pipeplan.core.studies.why_not import Answer, Question
from pipeplan.pages.widgets import unlimited
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.outcomes import remembered, show_clickable
from pipeplan.pages.widgets.runs import CUT_SHORT, finished_outcomes, more_time
from pipeplan.pages.widgets.state import desk, reporting, settings
from pipeplan.pages.widgets.tables import show_table

KIND = "why not"
MAP_SIZE = 500, 470


def map_or_answer(outcome: Outcome) -> None:
    """Show the growth map until a town is asked about."""
    noun, key = outcome.case.network.noun, _key()
    labels = remembered("town labels", outcome, lambda: why.labels(outcome))
    if key not in st.session_state and desk().busy_with(KIND):  # the page was reloaded
        st.session_state[key] = desk().runs[KIND].about["town"]
    if st.session_state.get(key) not in labels:
        st.session_state[key] = None
    with st.container(horizontal=True, vertical_alignment="center"):
        town = st.selectbox(
            f"Why, or why not, this {noun}?",
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            key=key,
            placeholder=f"Why, or why not? Click a {noun} on the map, or choose it here",
            label_visibility="collapsed",
            on_change=lambda: _choose(st.session_state[key]),
            width=500,
        )
        with_unlimited = town is None and unlimited.switch(outcome)
        if town is not None:
            st.button("Back to the whole plan", on_click=_choose, args=(None,))
    with st.container():
        if town is None:
            unlimited.plan_map(outcome, _choose, with_unlimited=with_unlimited)
        else:
            _about(outcome, town)


def _key() -> str:
    return f"why:{desk().key}"


def _choose(town: str | None) -> None:
    st.session_state[_key()] = st.session_state.just_chosen = town


def _about(outcome: Outcome, town: str) -> None:
    connected, periods = town in outcome.plan.nodes, why_not.deadlines(outcome, town)
    stale = desk().changed_since("plan")
    just_chosen = st.session_state.pop("just_chosen", None) == town
    st.markdown(literal(" ".join(why.standing(outcome, town))))
    with st.container():
        if just_chosen and periods and not (connected or stale or _asked(outcome, town)):
            _ask(outcome, Question(town, periods[-1]))
    question = None if stale else _asked(outcome, town)
    if periods and stale:
        st.caption("To try it in another year, press **Solve** first: the scenario has changed.")
    elif periods:
        _question_form(outcome, town, periods, question)
    if question is None:
        parts = why.branch_of(outcome, town).links["end"].tolist() if connected else []
        figure = branch_map(outcome, [town, *parts], (900, MAP_SIZE[1]), town)
        show_clickable(figure, f"branch:{id(outcome)}:{town}", _choose)
    elif outcomes := finished_outcomes(KIND, partial(_first_answer, outcome, question)):
        _final_answer(outcome, question, outcomes)


def _question_form(outcome: Outcome, town: str, periods: range, asked: Question | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("What if it had to be connected by", width="content")
        by = st.selectbox(
            "Connected by",
            periods,
            index=periods.index(asked.by) if asked else len(periods) - 1,
            format_func=outcome.case.scenario.horizon.label,
            key=f"why_by:{id(outcome)}:{town}",
            label_visibility="collapsed",
            width=140,
        )
        label = "Why not sooner?" if town in outcome.plan.nodes else "Why not?"
        pressed = st.button(label, disabled=asked == (town, by) and desk().busy_with(KIND))
    if pressed:
        _ask(outcome, Question(town, by))
        st.rerun()


def _asked(outcome: Outcome, town: str) -> Question | None:
    """Return the latest question, if it was about this town in this very plan."""
    run = desk().runs.get(KIND)
    if not run or (run.about["town"], run.about["npv"]) != (town, outcome.result.profit):
        return None
    return None if desk().changed_since(KIND) else Question(town, run.about["by"])


def _ask(outcome: Outcome, question: Question) -> None:
    if earlier := desk().runs.get(KIND):
        earlier.stop()  # its cores are needed
    about = question._asdict() | {"npv": outcome.result.profit}
    with st.spinner("Fitting it into the plan"), reporting():
        cases = why_not.cases_for(outcome.case, question)
        starts = st.session_state.why_starts = why_not.starts_for(outcome, cases[1], question)
        options = why_not.settings_for(outcome, settings())
        desk().start(KIND, cases, options, about, starts, keep_known=True)
    if st.session_state.get("faults"):
        st.rerun()  # they are listed at the top of the page


def _first_answer(outcome: Outcome, question: Question, outcomes: Sequence[Outcome]) -> None:
    if why_not.is_settled(outcomes):
        st.caption("A first answer. The search goes on, and may lower the cost.")
        _show(outcome, question, outcomes, final=False)
        return
    forced = outcomes[1]
    plans = (*st.session_state.get("why_starts", ()), forced.plan)
    if cap := why_not.at_most(outcome, forced.case, question, plans):
        st.subheader(literal(cap), anchor=False)
    found = partial(obstacles, forced.case, outcome.plan, *question)
    st.markdown(literal(remembered("obstacles", (outcome, question), found).figures))


def _final_answer(outcome: Outcome, question: Question, outcomes: Sequence[Outcome]) -> None:
    answer = _show(outcome, question, outcomes, final=True)
    if answer.cost is None:
        return
    reasons = {each.result.stop_reason for each in outcomes}
    if answer.interval and reasons.isdisjoint(CUT_SHORT):
        more_time(KIND)  # a run that was cut short has the button already
    title = f"Every {outcome.case.network.noun} that moves"
    if (fold := st.expander(title, key="why_moves", on_change="rerun")).open:
        with fold:
            moves = comparison.moves_table(answer.without, answer.forced, ("the plan", "forced"))
            show_table(moves, "moves.csv", KIND)


def _show(
    outcome: Outcome, question: Question, outcomes: Sequence[Outcome], *, final: bool
) -> Answer:
    def drawn() -> go.Figure:
        if answer.cost is None:
            return branch_map(outcome, [], MAP_SIZE, question.town)
        return difference_map(answer.without, answer.forced, MAP_SIZE, question.town)

    asked = partial(Answer, question, outcome, *outcomes)
    answer = remembered("answer", (outcome, question, *outcomes), asked)
    plans = outcome, question, answer.without.result.profit, answer.forced.result.profit
    words, picture = st.columns([9, 10], gap="medium")
    with words:
        _words(answer)
    with picture:
        figure = remembered("answer's map", plans, drawn)
        # A click within the polling fragment would redraw nothing but that.
        show_clickable(figure, f"answer:{hash(plans)}", _choose if final else None)
    return answer


def _words(answer: Answer) -> None:
    st.subheader(literal(answer.headline), anchor=False)
    if answer.reason:
        st.markdown(f"**{literal(answer.reason)}**")
    parts = {title: f"**{title}.** {literal(text)}" for title, text in answer.details.items()}
    folded = [parts.pop(title) for title in answer.folded if title in parts]
    st.markdown("\n\n".join(parts.values()))
    if answer.interval:
        st.caption(literal(answer.interval))
    if folded:
        st.expander("The figures, and how sure they are").markdown("\n\n".join(folded))
