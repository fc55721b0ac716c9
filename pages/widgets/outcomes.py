"""A plan's verdict and its map."""

import streamlit as st

from pipeplan.core.report import wording
from pipeplan.core.report.base_map import MAP_CONFIG
from pipeplan.core.report.growth_map import growth_map
from pipeplan.core.report.outcome import Outcome
from pipeplan.pages.widgets.messages import bullets, literal


def show_verdict(outcome: Outcome) -> None:
    """Say how good the plan is proven to be, or why there is none."""
    verdict = literal(wording.verdict(outcome.result, outcome.currency))
    if outcome.result.plan is None:
        st.error(verdict + "\n" + bullets(wording.conflicts(outcome.case, outcome.result)))
    elif outcome.plan.links or outcome.plan.nodes:
        st.success(verdict)
    else:
        noun = outcome.case.network.noun
        st.info(
            f"The plan builds nothing: no {noun} was found that pays within the limits. {verdict}"
        )


def show_map(outcome: Outcome, key: str, width: int = 900, period: int | None = None) -> None:
    """Show the growth map."""
    figure = growth_map(outcome, width, 530, period)
    st.plotly_chart(figure, config=MAP_CONFIG, key=f"{key}:{id(outcome)}:{period}")
