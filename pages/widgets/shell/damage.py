"""Say that the workspace cannot be opened, and offer to mend one that is damaged."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.workspace.storage import backup
from pipeplan.core.workspace.storage.database import DamagedError, StorageError
from pipeplan.core.workspace.workspace import FILE, usual_folder
from pipeplan.pages.widgets.common import entries, state
from pipeplan.pages.widgets.common.messages import literal


def show_fault(fault: StorageError) -> None:
    """Warn that a temporary workspace stands in."""
    said = tr("**Your work will not be kept,** as the workspace cannot be opened.")
    st.error(f"{said} {literal(fault)}")
    if not isinstance(fault, DamagedError):
        return
    when = backup.backed_up_at(usual_folder() / FILE)
    offer = tr("There is no backup yet, but whatever can still be read can be saved.")
    if when:
        offer = tr(
            "There is a backup with your work up to {when}. Later work is added to "
            "it, as far as that can still be read.",
            when=f"{when:%Y-%m-%d %H:%M}",
        )
    st.markdown(f"{offer} {tr('The damaged file is kept as it is.')}")
    entries.button(
        tr("Restore the backup" if when else "Save what can be read"), _mend, type="primary"
    )


def _mend() -> None:
    if not isinstance(state.workspace_fault(), DamagedError):  # another tab was quicker
        return
    aside = backup.mend(usual_folder() / FILE)
    state.open_workspace_again()
    state.tell(
        tr(
            "The workspace is open again. Look through your projects: what lay in the damaged part "
            "is missing, or as it was in the backup. The damaged file is now {file}.",
            file=aside,
        )
    )
