"""The dashboard's entry: navigation only."""

import os
import runpy
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.pages.widgets.common.navigation import PARTS, part_with
from pipeplan.pages.widgets.shell.frame import framed
from pipeplan.pages.widgets.shell.languages import tab_language
from pipeplan.pages.widgets.shell.login import ALLOWED_VARIABLE, require_login
from pipeplan.pages.widgets.shell.welcome import welcome

# A script runs only when its text changes, so it has the page's name in it.
_TO_THE_TOP = "<script>document.querySelector('.stMain').scrollTo(0, 0) // %s</script>"


def main() -> None:
    """Show the page that is asked for."""
    st.set_page_config("Pipeplan", layout="wide")
    tab_language()
    groups = {
        tr(part.problem.title): {
            name: st.Page(
                f"pages/{name}.py", title=tr(title), url_path=address, default=name == "data"
            )
            for name, (title, address) in part.pages.items()
        }
        for part in PARTS.values()
    }
    chosen = st.navigation({k: list(pages.values()) for k, pages in groups.items()}, expanded=True)
    pages = {name: page for group in groups.values() for name, page in group.items()}
    name = next(name for name, page in pages.items() if page is chosen)
    if allowed := os.environ.get(ALLOWED_VARIABLE, "").split():
        require_login(allowed)
    framed(partial(_show, pages, name), part_with(name), with_logout=bool(allowed))


def _show(pages: Iterable[str], name: str) -> None:
    """Run a page as a part of this script, in a place of its own.

    With `Page.run`, a click on another page would discard what that click has just entered.
    """
    places = {each: st.container() if each == name else st.empty() for each in pages}
    st.sidebar.html(_TO_THE_TOP % name, unsafe_allow_javascript=True)
    with places[name]:
        runpy.run_path(str(Path(__file__).parent / "pages" / f"{name}.py"))


# As a callable, so that Streamlit does not take the pages folder for its own navigation.
app = st.App(main, lifespan=welcome)
