"""Serve the dashboard."""

import os
import sys
import threading
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import streamlit as st

from pipeplan import app as entry
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import ENGLISH, speaking, tr
from pipeplan.core.base.limits import MOST_FILE_BYTES
from pipeplan.core.workspace.workspace import FOLDER_VARIABLE
from pipeplan.pages.widgets.shell.languages import LANGUAGE_VARIABLE
from pipeplan.pages.widgets.shell.login import ALLOWED_VARIABLE
from pipeplan.solver.steiner.preparation import USUAL_KERNELS

LOOPBACK = "127.0.0.1"


def serve(
    port: int | None = None,
    *,
    open_browser: bool = True,
    host: str = LOOPBACK,
    workspace: Path | None = None,
    allowed: Sequence[str] = (),
    language: str | None = None,
) -> None:
    """Serve the dashboard, with no usage statistics. With some people `allowed`, they log in."""
    if workspace:
        os.environ[FOLDER_VARIABLE] = str(workspace.resolve())
    if language:
        os.environ[LANGUAGE_VARIABLE] = language
    if allowed:
        with speaking(language or ENGLISH):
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
    threading.Thread(target=USUAL_KERNELS.compile_to_cache, daemon=True).start()
    sys.argv = [entry.__file__]  # Streamlit finds the pages relative to it
    entry.app.run(config=config | ({"server.port": port} if port else {}))


def _check_login(allowed: Sequence[str]) -> None:
    cure = tr("See docs/guide/sharing.md.")
    if wrong := [each for each in allowed if "@" not in each or len(each.split()) != 1]:
        cause = tr('"{text}" is no address.', text=wrong[0])
        cure = tr("Write ann@example.com or @example.com.")
    elif not find_spec("authlib"):
        cause = tr('A login needs the extra "login", which is not installed.')
    elif not (st.secrets.load_if_toml_exists() and "auth" in st.secrets):
        cause = tr("A login needs an [auth] table in .streamlit/secrets.toml.")
    else:
        return
    raise InputError(Fault("", "--allow", cause, cure))
