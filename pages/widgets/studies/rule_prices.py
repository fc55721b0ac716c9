"""Ask what each rule costs, and show the answer."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case
from pipeplan.core.studies.rule_costs.chart import rule_cost_chart
from pipeplan.core.studies.rule_costs.study import RuleCosts
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.runs import finished_answer
from pipeplan.pages.widgets.common.tables import offer_csv, show_text_table
from pipeplan.pages.widgets.studies.controls import ask_button


def rule_prices(case: Case | None) -> None:
    """Offer to solve again without each rule and edit in turn."""
    with st.container(horizontal=True, vertical_alignment="center"):
        ask_button(tr(RuleCosts.question), RuleCosts(), case)
        st.caption(tr("Plans again without each rule, and without each edit of the map, in turn."))
    if not (answer := finished_answer(RuleCosts)):
        return
    for sentence in answer.section().said:
        st.markdown(literal(sentence))
    if len((chart := rule_cost_chart(answer)).data[0].y):
        st.plotly_chart(chart, config=PLAIN)
        st.caption(
            tr(
                "Each bar is the NPV with a rule less the NPV without it. Whiskers show what is "
                "proven. Rules can overlap, so the bars need not add up."
            )
        )
    table, (name,) = answer.table(), RuleCosts.files
    show_text_table(table[["rule", "answer"]])  # the answers state the figures
    offer_csv(tr("Download {name}", name=name), lambda: table, name, RuleCosts.kind)
