"""What the studies of the Compare page share."""

from collections.abc import Callable

import streamlit as st

from pipeplan.core.problems import InputError
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies import comparison
from pipeplan.core.workspace.database import StorageError
from pipeplan.pages.widgets import entries
from pipeplan.pages.widgets.messages import literal, show_problems
from pipeplan.pages.widgets.state import desk
from pipeplan.pages.widgets.tables import show_table


def start_button(label: str, kind: str, start: Callable[[], object], *, ready: bool) -> None:
    """Offer to start a study, and say why if it cannot be."""
    if not st.button(label, type="primary", disabled=not ready or desk().busy_with(kind)):
        return
    if not entries.are_all_taken():
        st.rerun()  # the top of the page says why
    try:
        with st.spinner("Preparing the scenarios"):
            start()
    except InputError as error:
        show_problems(error)
    except StorageError as error:
        st.error(literal(error))
    else:
        st.rerun()


def show_moves(first: Outcome, second: Outcome, of: str) -> None:
    """List the towns on which two plans of a kind of run differ."""
    if first.result.plan and second.result.plan:
        noun = first.case.network.noun
        st.subheader(f"{noun.capitalize()}s that move or drop out")
        if len(moves := comparison.moves_table(first, second)):
            show_table(moves, "moves.csv", of)
        else:
            st.markdown(f"Both plans connect the same {noun}s in the same years.")
