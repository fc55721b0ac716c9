"""Once the server has its port: say where the dashboard is, and open it."""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

from pipeplan.pages.widgets.common.state import workspace


@asynccontextmanager
async def welcome(_app: st.App) -> AsyncIterator[None]:
    """Greet the user in the terminal and the browser. `st.App` opens no browser itself."""
    address = _address()
    print(f"Pipeplan is at {address}\nPress Ctrl+C here to close it.", flush=True)  # noqa: T201
    if not st.get_option("server.headless"):
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    yield
    workspace().backup.refresh()


def _address() -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    if host in {None, "", "0.0.0.0", "::"}:  # noqa: S104  # not bound here, only named
        host = "localhost"
    elif ":" in host:
        host = f"[{host}]"
    folder = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{host}:{st.get_option('server.port')}/{folder}"
