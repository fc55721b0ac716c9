"""Tabs that do no work until they are opened."""

from collections.abc import Callable, Mapping

import streamlit as st

View = Callable[[], object]


def lazy_tabs(views: Mapping[str, View], key: str) -> None:
    """Show tabs, and call the view of the open one."""
    tabs = st.tabs(list(views), key=key, on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view()
