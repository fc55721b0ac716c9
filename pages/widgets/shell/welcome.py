"""Once the server has its port: say where the dashboard is, and open it."""

import logging
import os
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

from pipeplan.core.base.language import ENGLISH, language_named, speaking, tr
from pipeplan.pages.widgets.common.state import workspace
from pipeplan.pages.widgets.shell.languages import LANGUAGE_VARIABLE


@asynccontextmanager
async def welcome(_app: st.App) -> AsyncIterator[None]:
    """Greet the user in the terminal and the browser. `st.App` opens no browser itself."""
    logging.getLogger("streamlit.runtime.app_session").addFilter(is_news)
    address = _address()
    with speaking(language_named(os.environ.get(LANGUAGE_VARIABLE, "")) or ENGLISH):
        said = tr("Pipeplan is at {address}\nPress Ctrl+C here to close it.", address=address)
    print(said, flush=True)  # noqa: T201
    if not st.get_option("server.headless"):
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    yield
    workspace().backup.refresh()


def is_news(record: logging.LogRecord) -> bool:
    """Leave out that a page has asked once more for the progress of a run that has ended.

    The browser asks by a timer, until it has drawn the next page. Nothing is lost by it.
    """
    return not str(record.msg).startswith("The fragment with id %s does not exist anymore")


def _address() -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    if host in {None, "", "0.0.0.0", "::"}:  # noqa: S104  # not bound here, only named
        host = "localhost"
    elif ":" in host:
        host = f"[{host}]"
    folder = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{host}:{st.get_option('server.port')}/{folder}"
