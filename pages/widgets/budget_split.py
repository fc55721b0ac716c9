"""One budget against split budgets."""

import streamlit as st

from pipeplan.core.case import Case
from pipeplan.core.report.wording import budgets_in_words, verdict
from pipeplan.core.studies import comparison
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.outcomes import show_map, show_verdict
from pipeplan.pages.widgets.runs import finished_outcomes
from pipeplan.pages.widgets.state import desk, settings
from pipeplan.pages.widgets.studies import show_moves, start_button

KIND = "comparison"


def view(case: Case | None) -> None:
    """Offer the comparison, and show its result."""
    st.markdown(
        "What does it cost to get the same money in instalments? This solves the scenario three "
        "ways: with **one budget**, with **split budgets** (yours, or equal shares if you have "
        "only one), and split with unspent money **carried forward**. Each takes up to the time "
        "limit."
    )
    if case and (shared := comparison.money_in_words(case.scenario)):
        st.info(literal(shared))
    label = "Compare one budget with split budgets"
    start_button(label, KIND, lambda: desk().compare(settings()), ready=case is not None)
    if not (outcomes := finished_outcomes(KIND)):
        return
    one, *splits = outcomes

    st.subheader("What splitting costs")
    st.dataframe(comparison.summary_table(outcomes), hide_index=True)
    for split in splits:
        st.markdown(literal(comparison.difference_in_words(one, split)))

    by_name = {split.case.scenario.name: split for split in splits}
    other = by_name[st.radio("Set beside the one budget:", list(by_name), horizontal=True)]
    period = comparison.most_different_period(one, other)
    st.caption("The maps open on the year in which the two networks differ most.")
    for slot, outcome in zip(st.columns(2), (one, other), strict=True):
        with slot:
            st.subheader(outcome.case.scenario.name)
            if outcome.result.plan is None:
                show_verdict(outcome)
            else:
                show_map(outcome, f"compare:{outcome is one}", width=400, period=period)
                st.caption(literal(budgets_in_words(outcome.case.scenario)))
                st.caption(literal(verdict(outcome.result, outcome.currency)))
    show_moves(one, other, KIND)
