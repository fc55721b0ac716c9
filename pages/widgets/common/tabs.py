"""Tabs that do no work until they are opened."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import streamlit as st
from streamlit.elements.lib.mutable_tab_container import TabContainer

from pipeplan.core.base.language import tr

View = Callable[[], object]


def keyed_tabs(titles: Iterable[str], key: str) -> Sequence[TabContainer]:
    """Show tabs with some `marked` titles. The open one stays open in another language."""
    session, english = st.session_state, {tr(title): title for title in titles}
    if (last := session.get(key)) and last not in english:
        session[key] = tr(session.get(f"titles:{key}", {}).get(last, last))
    session[f"titles:{key}"] = english
    return st.tabs(list(english), key=key, on_change="rerun")


def lazy_tabs(views: Mapping[str, View], key: str) -> None:
    """Do likewise, and call the view of the open one."""
    for tab, view in zip(keyed_tabs(views, key), views.values(), strict=True):
        if tab.open:
            with tab:
                view()
