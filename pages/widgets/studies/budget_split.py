"""One budget against split budgets."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case
from pipeplan.core.plan.wording import budgets_in_words, verdict
from pipeplan.core.studies import comparison
from pipeplan.core.studies.split import Split, money_in_words
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import show_map, show_verdict
from pipeplan.pages.widgets.common.runs import finished_answer
from pipeplan.pages.widgets.common.tables import show_frame
from pipeplan.pages.widgets.studies.controls import ask_button, show_moves


def view(case: Case | None) -> None:
    """Offer the comparison, and show its result."""
    st.markdown(
        tr(
            "What does it cost to get the same money in instalments? This solves the scenario "
            "three ways: with **one budget**, with **split budgets** (yours, or equal shares if "
            "you have only one), and split with unspent money **carried forward**. Each takes up "
            "to the time limit."
        )
    )
    if case and (shared := money_in_words(case.scenario)):
        st.info(literal(shared))
    ask_button(tr("Compare one budget with split budgets"), Split(), case)
    if not (answer := finished_answer(Split)):
        return
    one, *splits = outcomes = answer.one, answer.split, answer.carried

    st.subheader(tr("What splitting costs"))
    show_frame(comparison.summary_table(outcomes))
    for split in splits:
        st.markdown(literal(comparison.difference_in_words(one, split)))

    by_name = {split.case.scenario.name: split for split in splits}
    other = by_name[st.radio(tr("Set beside the one budget:"), list(by_name), horizontal=True)]
    period = comparison.most_different_period(one, other)
    st.caption(tr("The maps open on the year in which the two networks differ most."))
    for slot, outcome in zip(st.columns(2), (one, other), strict=True):
        with slot:
            st.subheader(outcome.case.scenario.name)
            if outcome.result.plan is None:
                show_verdict(outcome)
            else:
                show_map(outcome, f"compare:{outcome is one}", width=440, period=period)
                st.caption(literal(budgets_in_words(outcome.case.scenario)))
                st.caption(literal(verdict(outcome.result, outcome.currency)))
    show_moves(one, other, Split.kind)
