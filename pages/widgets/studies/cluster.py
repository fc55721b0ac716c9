"""The setting for where studies are solved."""

import os

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.base.variables import SCHEDULER_VARIABLE
from pipeplan.core.base.words import counted
from pipeplan.core.batch.cluster import Cluster
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import reporting, workspace
from pipeplan.pages.widgets.shell.login import is_private
from pipeplan.solver.settings import Settings


def setting() -> None:
    """Say where studies are solved, and let the owner of a private dashboard change it."""
    address = workspace().scheduler()
    here = tr(
        "Studies are solved on this computer, with {cores}", cores=counted(Settings().cores, "core")
    )
    where = (
        tr("Studies are solved on the cluster at {address}", address=address) if address else here
    )
    with st.expander(literal(where), icon=":material/memory:"):
        # A scheduler can make this server run any code, so no visitor may name one.
        if os.environ.get(SCHEDULER_VARIABLE) or not is_private():
            st.caption(tr("Whoever starts this Pipeplan sets that, with `--scheduler ADDRESS`."))
            return
        with st.form("cluster", border=False):
            st.text_input(
                tr("Address of a Dask scheduler that you trust"),
                address or "",
                key="scheduler",
                placeholder="tcp://10.0.0.5:8786",
                help=tr("Leave it empty to use this computer. It holds for all projects."),
                width=360,
            )
            st.form_submit_button(tr("Try it and save"), on_click=_save)
        if size := st.session_state.pop("cluster_size", None):
            st.success(
                tr("The cluster answers, and runs {solves} at once.", solves=counted(size, "solve"))
            )
        st.caption(tr("The manual's page on clusters says how to start one, and keep it private."))


def _save() -> None:
    address = st.session_state.scheduler.strip()
    with reporting():
        st.session_state.cluster_size = address and Cluster(address).size()
        workspace().set_scheduler(address)
