"""Ask what each rule costs, and show the answer."""

import streamlit as st

from pipeplan.core.case import Case
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report.rule_cost_chart import rule_cost_chart, weightiest_rule
from pipeplan.core.studies.rule_costs import (
    one_by_one,
    rule_costs_table,
    rule_variants,
    together_in_words,
)
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.outcomes import PLAIN
from pipeplan.pages.widgets.runs import finished_outcomes
from pipeplan.pages.widgets.state import desk, settings
from pipeplan.pages.widgets.studies import start_button
from pipeplan.pages.widgets.tables import offer_csv, show_text_table

KIND = "rule costs"


def rule_prices(case: Case | None) -> None:
    """Offer to solve again without each rule and edit in turn."""
    with st.container(horizontal=True, vertical_alignment="center"):
        start_button("What does each rule cost?", KIND, _start, ready=case is not None)
        st.caption("Plans again without each rule, and without each edit of the map, in turn.")
    if not (outcomes := finished_outcomes(KIND)):
        return
    st.markdown(literal(weightiest_rule(one_by_one(outcomes))))
    if together := together_in_words(outcomes):
        st.markdown(literal(together))
    if len((chart := rule_cost_chart(outcomes)).data[0].y):
        st.plotly_chart(chart, config=PLAIN)
        st.caption(
            "Each bar is the NPV with a rule less the NPV without it. Whiskers show what is "
            "proven. Rules can overlap, so the bars need not add up."
        )
    table = rule_costs_table(outcomes)
    show_text_table(table[["rule", "answer"]])  # the answers state the figures
    offer_csv("Download rule_costs.csv", lambda: table, "rule_costs.csv", KIND)


def _start() -> None:
    if len(cases := rule_variants(desk().case())) == 1:
        raise InputError(Problem("", "", "There is no rule or edit to price.", "Add one above."))
    desk().start(KIND, cases, settings(), keep_known=True)
