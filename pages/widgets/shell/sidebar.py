"""The sidebar of every page: the scenario picker and Solve."""

import contextlib

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.typed_numbers import number_in, written
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.runs import kind_in_words
from pipeplan.pages.widgets.common.state import (
    GAP,
    TIME_LIMIT,
    current,
    part,
    reporting,
    settings,
    typed_settings,
    usual_time_limit_s,
)
from pipeplan.pages.widgets.shell.languages import language_menu
from pipeplan.pages.widgets.shell.projects import projects_menu, scenario_picker, undo_button
from pipeplan.pages.widgets.shell.screen_readers import plain_labels
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.settings import Settings

# Tight, so that Solve, its settings and a map's slider all fit on a laptop's screen.
_STYLE = """<style>
    [data-testid=stHeader] { height: 2.5rem; min-height: 0 }
    .stMainBlockContainer { padding-top: 2.5rem; padding-inline: min(2.5rem, 4vw) }
    .stMainBlockContainer h2 { padding-top: 0.5rem }
    [data-testid=stSidebarHeader] { margin-bottom: 0 }
    .st-key-languages [data-testid=stPopoverButton] div[aria-hidden] { display: none }
    [data-testid=stSidebarNavLink] { margin-block: 0 }
    [data-testid=stSidebarUserContent] .stVerticalBlock { gap: 0.6rem }
</style>"""
_LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="120" height="28"><text y="21" fill="#2B8CC4" '
    'font-family="sans-serif" font-size="24" font-weight="bold">Pipeplan</text></svg>'
)


def sidebar(*, saved: bool) -> None:
    """Draw it, and turn to the Plan page when Solve is pressed."""
    st.logo(_LOGO)
    st.html(_STYLE)
    with st.sidebar:
        with st.container():
            scenario_picker()
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            projects_menu()
            language_menu()
            st.caption(tr("All changes saved") if saved else f":red[**{tr('Not saved')}**]")
        solving = current().busy_with("plan")
        with st.container(horizontal=True, wrap=False):
            pressed = st.button(tr("Solve"), type="primary", width="stretch", disabled=solving)
            undo_button()
        with st.container():
            if _is_compiling():
                _while_preparing()
            if current().busy:
                _while_busy(solving=solving)
        _setting(tr("Time limit (seconds)"), TIME_LIMIT, usual_time_limit_s(), 1, 86_400)
        hint = tr(part().problem.when_to_stop)
        _setting(tr("Good enough within (%)"), GAP, 100 * Settings().gap, 0, 50, hint)
    plain_labels()
    if pressed and entries.are_all_taken():
        with contextlib.suppress(InputError):  # the Plan page lists the problems
            current().any_case()
            with reporting():
                current().solve(settings())
        st.switch_page(f"pages/{part().plan_page}.py")


def _setting(
    label: str, name: str, usual: float, low: float, high: float, hint: str | None = None
) -> None:
    """Take a number, and keep it in the address, so that it outlasts a reload."""
    typed = typed_settings()
    if name not in typed and name in st.query_params:
        with reporting():
            typed[name] = number_in(st.query_params[name], low, high)
    text = written(entries.setting(label, name, usual, low, high, help=hint))
    if st.query_params.get(name, written(usual)) != text:
        st.query_params[name] = text


def _is_compiling() -> bool:
    return current().problem.solver.kernels.is_compiling()


@st.fragment(run_every=2)
def _while_preparing() -> None:
    # It only falls silent at the end: running the whole page again would disturb the user.
    if _is_compiling():
        st.caption(tr(NOTICE))


@st.fragment(run_every=1)
def _while_busy(*, solving: bool) -> None:
    """Say why Solve is off, and turn it on again when the run ends, on whatever page."""
    running = [run for run in current().runs.values() if run.running]
    if not running or solving != current().busy_with("plan"):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(tr("Solving: {what}", what=literal(", ".join(map(kind_in_words, running)))))
        if st.button(tr("Stop"), "stop_all", type="tertiary"):
            for run in running:
                run.stop()
