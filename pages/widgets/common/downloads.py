"""Buttons for files. Each file is written at the click, from the work as it stands by then."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Literal, NamedTuple

import streamlit as st

from pipeplan.core.base.language import language, speaking, tr
from pipeplan.core.report.handover import Handover
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.runs.freshness import CHANGED, why_out_of_date
from pipeplan.core.workspace.runs.run import Run
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.state import current, workspace

QUIET_S = 0.4  # for an entry that the click itself has ended to reach the page
PATIENCE_S = 20
_DECIMAL_COMMA = "decimal comma"


class AtTheClick(NamedTuple):
    """A scenario with the edits of all tabs, its latest runs, and how to write its files."""

    inputs: Inputs
    runs: Mapping[str, Run]
    handover: Handover


class Activity:
    """Whether a tab's page is being worked out. A download has a thread of its own."""

    def __init__(self) -> None:
        self._running: set[int] = set()
        self._ended = 0.0

    @contextlib.contextmanager
    def going_on(self) -> Iterator[None]:
        """Mark a run of the page."""
        self._running.add(threading.get_ident())
        try:
            yield
        finally:
            self._ended = time.monotonic()
            self._running.discard(threading.get_ident())

    def wait(self) -> None:
        """Return once the page has been at rest for a moment."""
        asked = time.monotonic()
        while (now := time.monotonic()) < asked + PATIENCE_S:
            if not self._running and now > max(asked, self._ended) + QUIET_S:
                return
            time.sleep(0.05)


def activity() -> Activity:
    """Return this tab's."""
    own: Activity = st.session_state.setdefault("activity", Activity())
    return own


def download(
    label: str,
    file_name: str,
    write: Callable[[AtTheClick], bytes],
    of: str | None = None,
    hint: str | None = None,
    look: Literal["primary", "secondary"] = "secondary",
) -> None:
    """Offer a file. If it is `of` a kind of run, it says when that run is out of date.

    Otherwise it says so when the scenario has changed since the page was drawn.
    """
    owner, store, page = current(), workspace(), activity()
    run, drawn = owner.runs[of] if of else None, owner.history.seen
    remark = st.session_state.get("also_out_of_date", {}).get(of, "")

    @speaking(language())
    def content() -> bytes:
        page.wait()
        now, runs = owner.latest(), owner.latest_runs()
        why = (
            why_out_of_date(run, now, runs)
            if run
            else ""
            if now.plans_alike(drawn)
            else tr(CHANGED)
        )
        handover = Handover(why or remark, bool(store.setting(_DECIMAL_COMMA)))
        return write(AtTheClick(now, runs, handover))

    st.download_button(label, content, file_name, help=hint, on_click="ignore", type=look)


def dialect_choice() -> None:
    """Choose how every CSV file is written."""
    store = workspace()
    entries.tick(
        tr("Write CSV with semicolons and decimal commas"),
        _DECIMAL_COMMA,
        bool(store.setting(_DECIMAL_COMMA)),
        lambda wanted: store.set_setting(_DECIMAL_COMMA, "yes" if wanted else ""),
        help=tr(
            "For Excel in Portuguese, Spanish, French or German. It holds for every CSV file "
            "of every project."
        ),
    )
