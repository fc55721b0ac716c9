"""Problems, findings and any other text that may hold users' words."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pipeplan.core.case import Case
from pipeplan.core.field_names import label_of, on_screen
from pipeplan.core.findings import Finding
from pipeplan.core.problems import InputError, Problem, counted
from pipeplan.pages.widgets.state import desk, in_transport

Built = TypeVar("Built")

_WITHIN_A_FIGURE = re.compile(r"(?<=[$€£]) (?=[\d\N{MINUS SIGN}])|(?<=\d) (?=M\b|km\b|%)")
# No more than is needed, since a screen reader spells out the escapes in a field's label.
_MARKUP = re.compile(r"[!#$&*+.:<>@\[\\\]^_`{|}~]|(?<!\w)-|-(?!\w)|(?<=^\d)\)")
_PAGE_OF_TABLE = {
    "budgets": "Assumptions",
    "economics": "Assumptions",
    "horizon": "Assumptions",
    "network": "Data",
    "study_area": "Data",
    "terrain": "Data",
    "towns": "Data",
    "pipelines": "Data",
    "sources": "Data",
    "demand": "Data",
}
_RULES, _EDITS = "Assumptions page, Rules", "Data page, Edit the map"
_ROW_OF_TABLE = {
    "supply_limits": (_RULES, "supply limit"),
    "targets": (_RULES, "target"),
    "regional_budgets": (_RULES, "regional budget"),
    "later_lines": (_RULES, "line"),
    "town_edits": (_EDITS, "edit of id"),
    "route_edits": (_EDITS, "route edit"),
    "new_routes": (_EDITS, "added route"),
    "built": (_EDITS, "locked years"),
}
# A sign in the cause, then another cause if it needs one, and another cure.
_ON_SCREEN = {
    "outside the horizon": (
        "Some are outside the plan.",
        "Take them out of the budget, or add years of building.",
    ),
    "before the plan begins": ("", "Remove that edit, or begin the plan sooner."),
    "asks for nothing": ("", "Fill in a number to connect, a demand, or both."),
    "[] is not allowed": ("None is chosen.", "Choose at least one."),
}


def literal(text: object) -> str:
    """Keep text from being read as Markdown, or "R$ 5 to R$ 7" as a formula."""
    line = _WITHIN_A_FIGURE.sub("\N{NO-BREAK SPACE}", " ".join(str(text).splitlines()))
    return _MARKUP.sub(r"\\\g<0>", line)


def bullets(items: Sequence[object]) -> str:
    """Write a Markdown list."""
    return "".join(f"\n- {literal(item)}" for item in items)


def show_problems(error: InputError) -> None:
    """List every problem."""
    st.error(f"**{_count(error)}**\n" + bullets(_listed(error)))


def show_rule_problems() -> None:
    """Repeat the rules' problems beside their forms, from where the list is out of sight."""
    try:
        desk().case()
    except InputError as error:
        for problem in _listed(error):
            if problem.file == _RULES:
                st.error(literal(replace(problem, file="", place=problem.place.capitalize())))


def _count(error: InputError) -> str:
    return f"{counted(len(_listed(error)), 'thing')} to put right"


def _listed(error: InputError) -> list[Problem]:
    return list(dict.fromkeys(map(_as_on_screen, error.problems)))


def _as_on_screen(problem: Problem) -> Problem:
    """Name a wrong entry by its page and field, where a scenario file would have table and key."""
    problem = replace(problem, cause=on_screen(problem.cause), cure=on_screen(problem.cure))
    if in_transport():
        problem = replace(problem, cure=problem.cure.replace("Data page", "page Places and links"))
    if not problem.file and re.split(r"\W", problem.place)[0] in _ROW_OF_TABLE:
        return _of_a_rule(problem)
    found = re.fullmatch(r"(\w+)( \d+)?, (\w+)( \d+)?", problem.place)
    if problem.file or not found or found[1] not in _PAGE_OF_TABLE:
        return problem
    table, row, key, entry = found.groups("")
    field = label_of(key).lower() + entry
    place = f"{field} of {table.removesuffix('s')}{row}" if row else field
    page = "Years and costs" if in_transport() else _PAGE_OF_TABLE[table]
    return replace(_reworded(problem), file=f"{page} page", place=place)


def _of_a_rule(problem: Problem) -> Problem:
    table, *parts = problem.place.split(", ")
    table, _, row = table.partition(" ")
    page, noun = _ROW_OF_TABLE[table]
    if table == "town_edits" and parts:
        row = parts.pop(0)
    keys = [label_of(part).lower() for part in parts]
    place = " of ".join([*reversed(keys), f"{noun} {row}".strip()])
    return replace(_reworded(problem), file=page, place=place)


def _reworded(problem: Problem) -> Problem:
    """Speak of years and fields, where a file has numbered periods and keys."""
    for sign, (cause, cure) in _ON_SCREEN.items():
        if sign in problem.cause:
            return replace(problem, cause=cause or problem.cause, cure=cure)
    return problem


def show_warnings(findings: Sequence[Finding]) -> None:
    """Show the findings that call for a decision."""
    for finding in findings:
        if finding.warning:
            st.warning(literal(on_screen(finding.text)))


def fold_warnings(findings: Sequence[Finding]) -> None:
    """Count the warnings on a button that opens them, where they must not push a map down."""
    if count := sum(each.warning for each in findings):
        with st.popover(f":orange[{counted(count, 'warning')}]", icon=":material/warning:"):
            show_warnings(findings)


def title_row(title: str) -> DeltaGenerator:
    """Write a page's title, and return the room to its right."""
    row = st.container(horizontal=True, vertical_alignment="center")
    row.header(title)
    return row


def checked_case() -> Case | None:
    """Return the case of the desk in use, or show why there is none."""
    return checked(desk().case)


def checked(build: Callable[[], Built]) -> Built | None:
    """Return what is built from the layers, or show why it cannot be."""
    try:
        with st.spinner("Reading the layers and building the network"):
            return build()
    except InputError as error:
        show_problems(error)
        # The list may have scrolled out of sight.
        st.sidebar.caption(f":red[**{_count(error)}:** see the page]")
        return None
