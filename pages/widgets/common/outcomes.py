"""A plan's verdict and its map."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from pipeplan.core.base.language import language, marked, tr
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.plan import wording
from pipeplan.core.plan.outcome import Outcome
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.solver.status import Status

T = TypeVar("T")
OnTown = Callable[[str], None]
PLAIN = {"displayModeBar": False}
_TARGETS = marked("Targets are under **Rules** on the Assumptions page.")
_MORE_MONEY = marked(
    "**What is money worth?** on the Compare page shows from which budget on they can be met."
)


def show_verdict(outcome: Outcome) -> None:
    """Say how good the plan is proven to be, or why there is none."""
    verdict = literal(wording.verdict(outcome.result, outcome.currency))
    if outcome.result.plan is None:
        st.error(verdict + "\n" + bullets(wording.conflicts(outcome.case, outcome.result)))
        kinds = {rule.kind for rules in outcome.result.conflicts for rule in rules}
        if "quota_min" in kinds:
            st.markdown(tr(_TARGETS) + (f" {tr(_MORE_MONEY)}" if "budget" in kinds else ""))
    elif outcome.plan.links or outcome.plan.nodes:
        st.success(verdict)
    elif outcome.result.status is Status.OPTIMAL:
        noun = outcome.case.network.noun
        said = tr("The plan builds nothing: no {noun} pays within the limits.", noun=noun)
        st.info(f"{said} {verdict}")
    else:
        said = tr(
            "The search ended before it had found anything to build. That does not show that "
            "there is nothing."
        )
        st.warning(f"{said} {verdict}")


def show_map(
    outcome: Outcome,
    key: str,
    width: int = 900,
    period: int | None = None,
    on_town: OnTown | None = None,
    behind: Outcome | None = None,
) -> None:
    """Show the growth map."""
    draw = partial(growth_map, outcome, width, 470, period, behind)
    figure = remembered(key, (outcome, period, behind), draw)
    show_clickable(figure, f"{key}:{id(outcome)}:{period}:{id(behind)}", on_town)


def show_clickable(figure: go.Figure, key: str, on_town: OnTown | None = None) -> None:
    """Show a map, and report the id of a town that is clicked."""

    def clicked() -> None:
        points = st.session_state[key]["selection"]["points"]
        if on_town and (towns := [each["customdata"] for each in points if "customdata" in each]):
            on_town(towns[0])

    clicks: dict[str, Any] = {"on_select": clicked, "selection_mode": "points"} if on_town else {}
    st.plotly_chart(figure, config=MAP_CONFIG, key=key, **clicks)


def remembered(name: str, of: object, make: Callable[[], T]) -> T:
    """Make something again only when what it is made of has changed, or the language."""
    known = st.session_state.get(f"remembered:{name}")
    if known is None or known[0] != (language(), of):
        known = st.session_state[f"remembered:{name}"] = (language(), of), make()
    made: T = known[1]
    return made
