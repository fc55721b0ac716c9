"""Say what a plan at one price a km is worth at the sizes it needs, and offer to plan with them."""

import contextlib

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.needed_sizes import at_needed_sizes
from pipeplan.core.scenario.presets import with_sizing
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current, reporting, settings


def show_needed_sizes(appraisal: Appraisal) -> None:
    """Show the figures, if the scenario has a catalogue that its plan did not use."""
    if (needed := at_needed_sizes(appraisal)) is None:
        return
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center", gap="large"):
            for name, figure in needed.figures.items():
                st.metric(tr(name), literal(figure), width="content")
            st.button(
                tr("Plan with these sizes"),
                help=tr(
                    "Solves again, choosing routes, years and sizes together. Undo takes it back."
                ),
                type="primary" if needed.is_worse else "secondary",
                on_click=_plan_with_sizes,
                disabled=current().busy_with("plan"),
            )
        (st.warning if needed.is_worse else st.caption)(literal(needed.sentence))


def _plan_with_sizes() -> None:
    owner = current()
    with owner.changing(tr("plan with pipe sizes")):
        owner.draft = with_sizing(owner.draft)
    with contextlib.suppress(InputError):  # the page lists the problems
        owner.case()
        with reporting():
            owner.solve(settings())
