"""What the studies of the Compare page share."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies import comparison
from pipeplan.core.studies.study import Study
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import bullets, literal, show_faults
from pipeplan.pages.widgets.common.runs import finished_answer
from pipeplan.pages.widgets.common.state import current, settings
from pipeplan.pages.widgets.common.tables import show_table


def start_button(label: str, kind: str, start: Callable[[], object], *, ready: bool) -> None:
    """Offer to start a study, and say why if it cannot be."""
    if not st.button(label, type="primary", disabled=not ready or current().busy_with(kind)):
        return
    if not entries.are_all_taken():
        st.rerun()  # the top of the page says why
    try:
        with st.spinner(tr("Preparing the scenarios")):
            start()
    except InputError as error:
        show_faults(error)
    except StorageError as error:
        st.error(literal(error))
    else:
        st.rerun()


def ask_button(label: str, study: Study[Any], case: Case | None) -> None:
    """Offer to start a study that needs no more than the scenario."""
    start_button(
        label, study.kind, lambda: current().ask(study, settings()), ready=case is not None
    )


def plain_view(study: type[Study[Any]], case: Case | None) -> None:
    """Offer a study that has no view of its own, and show its section of the report."""
    ask_button(tr("Work it out"), study(), case)
    if answer := finished_answer(study):
        section = answer.section()
        st.markdown(bullets(section.said))
        if section.table is not None:
            show_table(section.table, f"{study().stem}.csv", study.kind)


def show_moves(first: Outcome, second: Outcome, of: str) -> None:
    """List the towns on which two plans of a kind of run differ."""
    if first.result.plan and second.result.plan:
        noun = first.case.network.noun
        st.subheader(tr("{Noun}s that move or drop out", noun=noun))
        if len(moves := comparison.moves_table(first, second)):
            show_table(moves, "moves.csv", of)
        else:
            st.markdown(tr("Both plans connect the same {noun}s in the same years.", noun=noun))
