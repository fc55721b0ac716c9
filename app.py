"""The dashboard's entry: navigation only."""

import gc
import sys
import threading

import streamlit as st

from pipeplan.core.limits import MOST_FILE_BYTES
from pipeplan.pages.widgets.sidebar import sidebar
from pipeplan.solver.steiner.preparation import compile_to_cache


def main() -> None:
    """Show the page that is asked for."""
    st.set_page_config("Pipeplan", layout="wide")
    page = st.navigation(
        [
            st.Page("pages/data.py", title="Data", default=True),
            st.Page("pages/assumptions.py", title="Assumptions"),
            st.Page("pages/plan.py", title="Plan"),
            st.Page("pages/compare.py", title="Compare"),
            st.Page("pages/report.py", title="Report"),
        ]
    )
    sidebar()
    page.run()


# As a callable, so that Streamlit does not take the pages folder for its own navigation.
app = st.App(main)


def serve(port: int | None = None, *, open_browser: bool = True) -> None:
    """Serve the dashboard to this computer only, with no usage statistics."""
    config = {
        "server.address": "127.0.0.1",
        "server.headless": not open_browser,
        "server.maxUploadSize": MOST_FILE_BYTES // 2**20,
        "server.showEmailPrompt": False,
        "server.fileWatcherType": "none",
        "runner.postScriptGC": False,  # a full collection after every edit is slow with a country
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "viewer",
        "theme.metricValueFontSize": "1.7rem",
        "theme.headingFontSizes": ["2.2rem", "1.9rem", "1.3rem"],
        "theme.light.primaryColor": "#0072B2",
        "theme.dark.primaryColor": "#2B8CC4",
    }
    threading.Thread(target=compile_to_cache, daemon=True).start()
    gc.freeze()  # or building a large network would pause, again and again, to scan the libraries
    sys.argv = [__file__]  # Streamlit finds the pages relative to it
    app.run(config=config | ({"server.port": port} if port else {}))


if __name__ == "__main__":
    serve()
