"""The logo and the approval block of the report."""

from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import MissingFileError
from pipeplan.core.base.language import tr
from pipeplan.core.report.logo import MOST_MB
from pipeplan.core.scenario.letterhead import LONGEST_TEXT, MOST_APPROVALS
from pipeplan.core.workspace.editing import filing
from pipeplan.core.workspace.editing.inputs import Path
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal, show_faults
from pipeplan.pages.widgets.common.state import current

_APPROVALS: Path = "report", "approvals"


def letterhead_form() -> None:
    """Fold both away. A logo that cannot be printed is reported outside the fold."""
    with st.container():
        if isinstance(problem := filing.logo_problem(current()), MissingFileError):
            said = tr(
                'The report lacks its logo, {name}. Upload it under "Logo and approvals".',
                name=current().get(filing.LOGO),
            )
            st.warning(literal(said))
        elif problem:
            show_faults(problem)
    fold = st.expander(tr("Logo and approvals"), key="letterhead", on_change="rerun")
    if fold.open:
        logo, approvals = fold.columns([2, 3], gap="large")
        with logo:
            _logo()
        with approvals:
            _approvals()


def _logo() -> None:
    owner, key = current(), f"logo:{st.session_state.get('uploads', 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            try:
                with owner.changing(tr("logo and approvals")):
                    filing.take_logo(owner, file.name, file.getvalue())
            except InputError as error:
                st.session_state.refused_logo = error
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1  # empties the box

    kinds = ["png", "jpg", "jpeg"]
    st.file_uploader(tr("Logo"), kinds, key=key, on_change=take, max_upload_size=MOST_MB)
    if error := st.session_state.pop("refused_logo", None):
        show_faults(error)
    if not filing.logo_problem(owner):
        for content in filing.logo_among(owner).values():
            st.image(content, width=160)
    if owner.get(filing.LOGO):
        entries.button(tr("Remove the logo"), partial(filing.drop_logo, owner))


def _approvals() -> None:
    owner = current()
    count = len(owner.get(_APPROVALS, []))

    def change(index: int | None) -> None:
        """Remove a row, or else add one. A second click on the same button does nothing."""
        if len(rows := owner.get(_APPROVALS, [])) == count:
            kept = [row for k, row in enumerate(rows) if k != index]
            owner.enter(_APPROVALS, [*rows, {}] if index is None else kept or None)

    st.caption(tr("The report ends with a line for each person's date and signature."))
    for index in range(count):
        *slots, last = st.columns([5, 5, 1], vertical_alignment="bottom")
        for slot, key in zip(slots, ("role", "name"), strict=True):
            with slot:
                fields.edit(*_APPROVALS, index, key, max_chars=LONGEST_TEXT)
        with last:
            hint = tr("Remove approval {number}", number=index + 1)
            entries.cross(hint, partial(change, index), f"approval:{index}")
    if count < MOST_APPROVALS:
        entries.button(tr("Add an approval"), partial(change, None))
