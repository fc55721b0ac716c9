"""Flag the example figures, and let the planner confirm those that really are their own."""

import json
from collections.abc import Iterable, Mapping, Sequence

import streamlit as st
from pydantic import TypeAdapter, ValidationError

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import in_words, lowered
from pipeplan.core.plan.assumption_rows import EXAMPLE, Assumption
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current

KIND = "confirmed"
_FIGURES = TypeAdapter(dict[str, str])


def confirmed_figures(inputs: Inputs) -> dict[str, str] | None:
    """Return each confirmed assumption's key, with its value then; None if that is damaged."""
    attached = inputs.attachment(KIND)
    try:
        return _FIGURES.validate_json(attached[1]) if attached else {}
    except ValidationError:
        return None


def flag_examples(rows: Sequence[Assumption], confirmed: Mapping[str, str]) -> None:
    """Warn of the example figures, and offer to confirm them or to take that back."""
    owner, examples = current(), [row for row in rows if row.flag == EXAMPLE]
    if confirmed_figures(owner) is None:
        st.warning(tr("The list of your own figures is damaged. Confirm them again."))
    if figures := [row for row in examples if row.unit]:
        st.warning(
            tr(
                "**Still the example figures:** {figures}. The report flags them. Enter your own "
                "on the Assumptions page and solve again, or confirm that these are yours.",
                figures=_listed(figures),
            )
        )
        keys = {f"mine:{owner.key}:{row.name}:{row.said}": row for row in examples}

        def confirm() -> None:
            ticked = {row.key: row.in_english for key, row in keys.items() if st.session_state[key]}
            owner.attach(KIND, "figures.json", json.dumps({**confirmed, **ticked}).encode())

        fold = st.expander(tr("Confirm figures as your own"))
        with fold, st.container(horizontal=True, vertical_alignment="center"):
            for key, row in keys.items():
                st.checkbox(literal(f"{row.name}: {row.said}"), value=True, key=key)
            hint = tr("Takes the flag off the ticked figures, until they change. The plan stands.")
            st.button(tr("These figures are mine"), help=hint, on_click=confirm)
    if own := [row for row in rows if row.is_among(confirmed)]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(tr("Confirmed as your own: {figures}.", figures=_listed(own)))
            st.button(tr("Flag them again"), on_click=owner.detach, args=(KIND,))


def _listed(rows: Iterable[Assumption]) -> str:
    return literal(in_words([f"{lowered(row.name)} ({row.said})" for row in rows]))
