"""What is money worth? The NPV against the budget, what binds, and the best split."""

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.figures import charts
from pipeplan.core.plan import limit_use
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario import budgets
from pipeplan.core.studies.budget_curve import best_split
from pipeplan.core.studies.budget_curve import curve as budget_curve
from pipeplan.core.studies.budget_curve.curve import Curve
from pipeplan.core.studies.budget_curve.study import BudgetCurve
from pipeplan.core.studies.split import money_in_words
from pipeplan.pages.widgets.common.downloads import download
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.runs import finished_answer
from pipeplan.pages.widgets.common.state import current, settings
from pipeplan.pages.widgets.common.tables import show_frame, show_table
from pipeplan.pages.widgets.studies.controls import start_button

_FIELD = marked("Budgets to try, as multiples of yours")


def view(case: Case | None) -> None:
    """Offer the study, and show its result."""
    st.markdown(
        tr(
            "What if you get less, or more? This solves the scenario with every budget scaled "
            "down and up. Each point takes up to the time limit."
        )
    )
    text = st.text_input(
        tr(_FIELD), budget_curve.USUAL_FACTORS, key="factors", persist_state="session", width=320
    )

    def start() -> None:
        factors = sorted({1.0, *budget_curve.factors_in(text, tr(_FIELD), ask=True)})
        current().ask(BudgetCurve(factors=factors), settings())

    start_button(
        tr("Work out what money is worth"), BudgetCurve.kind, start, ready=case is not None
    )
    if not (answer := finished_answer(BudgetCurve)):
        return
    _curve(answer.curve)
    if (own := answer.curve.outcomes[answer.curve.factors.index(1)]).result.plan is not None:
        _limits(own)
        if budgets.remaining(own.case.scenario.budgets, own.case.scenario.locked_spend):
            _split(own, answer.pooled or own)


def _curve(curve: Curve) -> None:
    st.subheader(tr("NPV against budget"))
    st.markdown(bullets([*curve.sentences(), *curve.town_moves(), *curve.conflicts()]))
    if curve.points["profit"].notna().any():
        st.plotly_chart(charts.curve_chart(curve.points, curve.outcomes[0].currency), config=PLAIN)
        st.caption(
            tr("At each dot, the best possible NPV lies within the band. Lines only join them.")
        )
    show_frame(curve.table())
    name = budget_curve.CURVE_FILE
    download(
        tr("Download {name}", name=name),
        name,
        lambda now: curve.file(now.handover),
        BudgetCurve.kind,
    )


def _limits(own: Outcome) -> None:
    st.subheader(tr("Which budgets and limits bind"))
    st.markdown(literal(limit_use.binding_in_words(own)))
    show_frame(limit_use.limits_table(own))


def _split(own: Outcome, pooled: Outcome) -> None:
    st.subheader(tr("The best split over the years"))
    if shared := money_in_words(own.case.scenario):
        st.caption(literal(shared))
    st.markdown(literal(best_split.split_in_words(own, pooled)))
    table = best_split.split_table(own, pooled)
    spends = {tr("With your budgets"): table["spent now"]} if pooled is not own else {}
    figure = charts.split_chart(
        table["years"].tolist(), spends | {tr("Best split"): table["best split"]}, own.currency
    )
    st.plotly_chart(figure, config=PLAIN)
    show_table(table, "split.csv", BudgetCurve.kind)
