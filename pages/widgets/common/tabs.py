"""Tabs that stay open on a reload, and that do no work until they are opened."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import streamlit as st
from streamlit.elements.lib.mutable_tab_container import TabContainer

from pipeplan.core.base.language import tr
from pipeplan.core.base.naming import free_name

View = Callable[[], object]


def kept_tabs(titles: Iterable[str], key: str) -> Sequence[TabContainer]:
    """Show tabs. The open one is in the address, and stays open when it is renamed."""
    session, labels = st.session_state, list[str]()
    for title in titles:
        labels.append(free_name(title, labels))
    last, before = session.get(key), session.get(f"titles:{key}", [])
    if last not in labels and last in before and len(before) == len(labels):
        session[key] = labels[before.index(last)]
    session[f"titles:{key}"] = labels
    return st.tabs(labels, key=key, on_change="rerun", bind="query-params")


def lazy_tabs(views: Mapping[str, View], key: str) -> None:
    """Do likewise for some `marked` titles, and call the view of the open one."""
    for tab, view in zip(kept_tabs(map(tr, views), key), views.values(), strict=True):
        if tab.open:
            with tab:
                view()
