"""Each tab's language, and the choice of it."""

import contextlib
import os

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pipeplan.core.base.language import (
    ENGLISH,
    LANGUAGES,
    language,
    language_named,
    otherwise_ask,
    tr,
)
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.pages.widgets.common.state import workspace

LANGUAGE_VARIABLE = "PIPEPLAN_LANGUAGE"
_KEY = "language"  # in the session, in the address and among the workspace's settings


def tab_language() -> str:
    """Return this tab's. A new one takes its address's, the command's, or else the last chosen."""
    if _KEY not in st.session_state:
        named = st.query_params.get(_KEY, ""), os.environ.get(LANGUAGE_VARIABLE, ""), _last_chosen()
        st.session_state[_KEY] = next(filter(None, map(language_named, named)), ENGLISH)
        otherwise_ask(_of_this_thread)
    return str(st.session_state[_KEY])


def language_menu() -> None:
    """Offer the languages, folded away. The address has the choice, so it outlasts a reload."""
    if st.query_params.get(_KEY) != language():
        st.query_params[_KEY] = language()
    menu = st.popover(
        tr("Language"),
        icon=":material/language:",
        type="tertiary",
        key="languages",
        on_change="rerun",
    )
    for code, name in LANGUAGES.items() if menu.open else ():
        icon = ":material/check:" if code == language() else None
        menu.button(name, on_click=_choose, args=(code,), icon=icon, type="tertiary")


def _choose(code: str) -> None:
    st.session_state[_KEY], st.session_state.languages = code, False
    with contextlib.suppress(StorageError):  # it only decides what a new tab starts in
        workspace().set_setting(_KEY, code)


def _last_chosen() -> str:
    try:
        return workspace().setting(_KEY)
    except StorageError:  # the page says so
        return ""


def _of_this_thread() -> str:
    """Return the language of a callback or a fragment.

    Any look at `st.session_state` may end the run, and so would leave an edit half made.
    """
    context = get_script_run_ctx(suppress_warning=True)
    if not context:
        return ENGLISH
    session = context.session_state._state  # noqa: SLF001
    return str(session[_KEY]) if _KEY in session else ENGLISH
