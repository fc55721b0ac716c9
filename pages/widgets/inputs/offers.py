"""Offer a layer that seems to be lacking."""

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.layers.link_ends import UNKNOWN_END
from pipeplan.core.workspace.editing.shared_files import lacking_layer
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current, entry
from pipeplan.pages.widgets.inputs.uploaders import second_box

_OFFERS = {
    "pipelines": (
        marked("used {file} for the pipelines too"),
        marked("**{file}** also holds lines."),
        marked("Use them as the pipelines"),
    ),
    "towns": (
        marked("used {file} for the towns too"),
        marked("**{file}** also holds points or areas."),
        marked("Use them as the towns"),
    ),
}


def offer_the_same_file() -> None:
    """Offer to take the towns and the pipelines from one upload that holds both."""
    owner = current()
    if entry().sample or not (found := lacking_layer(owner)):
        return
    ((role, settings),) = found.items()
    file = owner.file_of("towns") or owner.file_of("pipelines") or ""

    summary, holds, label = _OFFERS[role]

    def use() -> None:
        with owner.changing(tr(summary, file=file)):
            owner.set((role,), settings)

    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(tr(holds, file=literal(file)))
        entries.button(tr(label), use, type="primary")


def offer_junctions() -> None:
    """Offer a box for junctions, where links end at places that no layer has."""
    try:
        current().any_case()
    except InputError as error:
        unknown = any(fault.kind == UNKNOWN_END for fault in error.problems)
        if unknown and not current().file_of("junctions"):
            with st.container(border=True):
                st.markdown(
                    tr("Are those ends junctions? Give a table of their ids and positions.")
                )
                second_box("junctions")
