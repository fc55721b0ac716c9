"""Show how far the building of a network has come, and let the user stop it."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass

import streamlit as st
from streamlit.runtime.scriptrunner import StopException

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.progress import EVERY_S, Stage, watched_by
from pipeplan.pages.widgets.common.state import current, open_scenarios


@dataclass
class _Work:
    """What the runs of a tab's page share about one scenario."""

    stage: Stage | None = None
    is_stopped: bool = False
    is_cut_short: bool = False


@contextlib.contextmanager
def showing_long_work() -> Iterator[None]:
    """Report on a block in the sidebar.

    A click starts a new run of the page. The old run then finishes the routing unseen, and the
    new one waits for it, so that nothing is done twice.
    """
    work: _Work = st.session_state.setdefault(f"work:{current().key}", _Work())
    with st.sidebar:
        bar, button = st.empty(), st.empty()
    has_button = False

    def show(stage: Stage) -> None:
        nonlocal has_button
        bar.progress(stage.done / stage.steps, str(stage))
        if not has_button:
            has_button = True
            button.button(tr("Stop routing"), on_click=setattr, args=(work, "is_stopped", True))

    def listen(stage: Stage) -> None:
        if work.is_stopped:
            work.stage, work.is_cut_short = None, True
            cure = tr("Change the terrain if you wish, and press Go on routing.")
            raise InputError(Fault("", "", tr("You stopped the routing."), cure))
        work.stage = stage
        with contextlib.suppress(StopException):  # the next call to Streamlit raises it again
            show(stage)

    def go_on() -> None:
        work.is_stopped = work.is_cut_short = False
        for scenario in open_scenarios().values():
            scenario.build_again()

    while stage := work.stage:
        show(stage)
        time.sleep(EVERY_S)
    try:
        with watched_by(listen):
            yield
    finally:
        work.stage = None
        bar.empty()
        button.empty()
        if work.is_cut_short:
            bar.caption(tr("The routing is stopped."))
            button.button(tr("Go on routing"), on_click=go_on, type="primary")
        else:
            work.is_stopped = False  # the click came too late
