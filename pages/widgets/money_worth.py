"""What is money worth? The NPV against the budget, what binds, and the best split."""

import streamlit as st

from pipeplan.core import budgets
from pipeplan.core.case import Case
from pipeplan.core.report import charts
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies import best_split, budget_curve, comparison, limit_use
from pipeplan.core.studies.budget_curve import Curve
from pipeplan.pages.widgets.downloads import download
from pipeplan.pages.widgets.messages import bullets, literal
from pipeplan.pages.widgets.outcomes import PLAIN, remembered
from pipeplan.pages.widgets.runs import finished_outcomes
from pipeplan.pages.widgets.state import desk, settings
from pipeplan.pages.widgets.studies import start_button
from pipeplan.pages.widgets.tables import show_table

KIND = "budget curve"
_FIELD = "Budgets to try, as multiples of yours"


def view(case: Case | None) -> None:
    """Offer the study, and show its result."""
    st.markdown(
        "What if you get less, or more? This solves the scenario with every budget scaled down "
        "and up. Each point takes up to the time limit."
    )
    text = st.text_input(
        _FIELD, budget_curve.USUAL_FACTORS, key="factors", persist_state="session", width=320
    )

    def start() -> None:
        factors = sorted({1.0, *budget_curve.factors_in(text, _FIELD, ask=True)})
        cases = budget_curve.curve_cases(desk().case(), factors, pooled=True)
        desk().start(KIND, cases, settings(), {"factors": factors}, keep_known=True)

    start_button("Work out what money is worth", KIND, start, ready=case is not None)
    if not (outcomes := finished_outcomes(KIND)):
        return
    factors = desk().runs[KIND].about["factors"]
    curve = remembered("curve", outcomes, lambda: Curve.of(factors, outcomes))
    _curve(curve)
    if (own := curve.outcomes[factors.index(1)]).result.plan is not None:
        _limits(own)
        if budgets.remaining(own.case.scenario.budgets, own.case.scenario.locked_spend):
            _split(own, outcomes[-1] if len(outcomes) > len(factors) else own)


def _curve(curve: Curve) -> None:
    st.subheader("NPV against budget")
    st.markdown(bullets([*curve.sentences(), *curve.town_moves(), *curve.conflicts()]))
    if curve.points["profit"].notna().any():
        st.plotly_chart(charts.curve_chart(curve.points, curve.outcomes[0].currency), config=PLAIN)
        st.caption("At each dot, the best possible NPV lies within the band. Lines only join them.")
    st.dataframe(curve.table(), hide_index=True)
    name = budget_curve.CURVE_FILE
    download(f"Download {name}", name, lambda now: curve.file(now.handover), KIND)


def _limits(own: Outcome) -> None:
    st.subheader("Which budgets and limits bind")
    st.markdown(literal(limit_use.binding_in_words(own)))
    st.dataframe(limit_use.limits_table(own), hide_index=True)


def _split(own: Outcome, pooled: Outcome) -> None:
    st.subheader("The best split over the years")
    if shared := comparison.money_in_words(own.case.scenario):
        st.caption(literal(shared))
    st.markdown(literal(best_split.split_in_words(own, pooled)))
    table = best_split.split_table(own, pooled)
    spends = {"With your budgets": table.iloc[:, 1]} if pooled is not own else {}
    figure = charts.split_chart(
        table["years"].tolist(), spends | {"Best split": table.iloc[:, -1]}, own.currency
    )
    st.plotly_chart(figure, config=PLAIN)
    show_table(table, "split.csv", KIND)
