"""The dashboard's entry: navigation only."""

import gc
import os
import runpy
import sys
import threading
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from pipeplan.core.limits import MOST_FILE_BYTES
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.workspace.workspace import FOLDER_VARIABLE
from pipeplan.pages.widgets.frame import framed
from pipeplan.pages.widgets.login import ALLOWED_VARIABLE, require_login
from pipeplan.pages.widgets.welcome import welcome
from pipeplan.solver.steiner.preparation import KERNELS

LOOPBACK = "127.0.0.1"
# A script runs only when its text changes, so it has the page's name in it.
_TO_THE_TOP = "<script>document.querySelector('.stMain').scrollTo(0, 0) // %s</script>"


def main() -> None:
    """Show the page that is asked for."""
    st.set_page_config("Pipeplan", layout="wide")
    pages = {
        "data": st.Page("pages/data.py", title="Data", default=True),
        "assumptions": st.Page("pages/assumptions.py", title="Assumptions"),
        "plan": st.Page("pages/plan.py", title="Plan"),
        "compare": st.Page("pages/compare.py", title="Compare"),
        "report": st.Page("pages/report.py", title="Report"),
        "flow_data": st.Page("pages/flow_data.py", title="Places and links", url_path="places"),
        "flow_assumptions": st.Page(
            "pages/flow_assumptions.py", title="Years and costs", url_path="costs"
        ),
        "flow_plan": st.Page("pages/flow_plan.py", title="Flows", url_path="flows"),
    }
    flows = [page for name, page in pages.items() if name.startswith("flow_")]
    towns = [page for page in pages.values() if page not in flows]
    page = st.navigation({"Connect towns": towns, "Transport flows": flows}, expanded=True)
    if allowed := os.environ.get(ALLOWED_VARIABLE, "").split():
        require_login(allowed)
    framed(partial(_show, pages, page), transport=page in flows, with_logout=bool(allowed))


def _show(pages: Mapping[str, StreamlitPage], chosen: StreamlitPage) -> None:
    """Run a page as a part of this script, in a place of its own.

    With `chosen.run()`, a click on another page would discard what that click has just entered.
    """
    places = {
        name: st.container() if page is chosen else st.empty() for name, page in pages.items()
    }
    name = next(name for name, page in pages.items() if page is chosen)
    st.sidebar.html(_TO_THE_TOP % name, unsafe_allow_javascript=True)
    with places[name]:
        runpy.run_path(str(Path(__file__).parent / "pages" / f"{name}.py"))


# As a callable, so that Streamlit does not take the pages folder for its own navigation.
app = st.App(main, lifespan=welcome)


def serve(
    port: int | None = None,
    *,
    open_browser: bool = True,
    host: str = LOOPBACK,
    workspace: Path | None = None,
    allowed: Sequence[str] = (),
) -> None:
    """Serve the dashboard, with no usage statistics. With some people `allowed`, they log in."""
    if workspace:
        os.environ[FOLDER_VARIABLE] = str(workspace.resolve())
    if allowed:
        _check_login(allowed)
        os.environ[ALLOWED_VARIABLE] = " ".join(allowed)
    config: dict[str, object] = {
        "server.address": host,
        "server.maxUploadSize": MOST_FILE_BYTES // 2**20,
        "server.showEmailPrompt": False,
        "server.fileWatcherType": "none",
        "runner.postScriptGC": False,  # a full collection after every edit is slow with a country
        "browser.gatherUsageStats": False,
        # Streamlit's own greeting looks up this computer's public address, and lays a tip for
        # programmers over the page.
        "logger.hideWelcomeMessage": True,
        "global.disableWidgetStateDuplicationWarning": True,  # a value from the address trips it
        # Pages poll twice a second. With the default of 2, a busy browser drops a map that the
        # server still refers to, and the page dies with "Cached ForwardMsg MISS".
        "global.maxCachedMessageAge": 40,
        "client.toolbarMode": "viewer",
        "theme.metricValueFontSize": "1.7rem",
        "theme.headingFontSizes": ["2.2rem", "1.9rem", "1.3rem"],
        "theme.light.primaryColor": "#0072B2",
        "theme.dark.primaryColor": "#2B8CC4",
    }
    if not open_browser:  # otherwise Streamlit sets it, where there is no screen
        config["server.headless"] = True
    if host in {LOOPBACK, "localhost"} and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ:
        # Or any web site could read the projects, by pointing a name of its own at this computer.
        config["server.allowedHosts"] = [LOOPBACK, "localhost", "*.localhost"]
    threading.Thread(target=KERNELS.compile_to_cache, daemon=True).start()
    gc.freeze()  # or building a large network would pause, again and again, to scan the libraries
    sys.argv = [__file__]  # Streamlit finds the pages relative to it
    app.run(config=config | ({"server.port": port} if port else {}))


def _check_login(allowed: Sequence[str]) -> None:
    cure = "See docs/sharing.md."
    if wrong := [each for each in allowed if "@" not in each or len(each.split()) != 1]:
        cause, cure = f'"{wrong[0]}" is no address.', "Write ann@example.com or @example.com."
    elif not find_spec("authlib"):
        cause = 'A login needs the extra "login", which is not installed.'
    elif not (st.secrets.load_if_toml_exists() and "auth" in st.secrets):
        cause = "A login needs an [auth] table in .streamlit/secrets.toml."
    else:
        return
    raise InputError(Problem("", "--allow", cause, cure))


if __name__ == "__main__":
    serve()
