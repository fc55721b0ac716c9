"""Faults, findings and any other text that may hold users' words."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pipeplan.core.base.descriptions import description_at
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import capitalised, counted, lowered
from pipeplan.core.case.case import Case
from pipeplan.core.scenario.labels import on_screen
from pipeplan.pages.widgets.common.state import current, part

Built = TypeVar("Built")

_WITHIN_A_FIGURE = re.compile(
    r"(?<=[$€£]) (?=[\d\N{MINUS SIGN}])|(?<=\d) (?=M\b|mi\b|Mio\.|km\b|%|R\$|[$€£])|(?<=Mio\.) "
)
# No more than is needed, since a screen reader spells out the escapes in a field's label.
_MARKUP = re.compile(r"[!#$&*+.:<>@\[\\\]^_`{|}~]|(?<!\w)-|-(?!\w)|(?<=^\d)\)")
_ON_THE_ASSUMPTIONS_PAGE = {"budgets", "economics", "horizon"}
_RULES, _EDITS = marked("Assumptions page, Rules"), marked("Data page, Edit the map")
_SIZES = marked("Assumptions page, Pipe sizes")
_ROW_OF_TABLE = {
    "supply_limits": (_RULES, marked("supply limit {entry}")),
    "targets": (_RULES, marked("target {entry}")),
    "regional_budgets": (_RULES, marked("regional budget {entry}")),
    "later_lines": (_RULES, marked("line {entry}")),
    "whole_streets": (_RULES, marked("street {entry}")),
    "sizing": (_SIZES, ""),
    "pipe_sizes": (_SIZES, marked("size {entry}")),
    "segments": (marked("Data page, Segments and contracts"), marked("segment {entry}")),
    "trucks": (marked("Assumptions page, Trucks"), ""),
    "tariff": (marked("Assumptions page, Tax and tariff"), ""),
    "report": (marked("Report page, Logo and approvals"), marked("approval {entry}")),
    "town_edits": (_EDITS, marked("edit of id {entry}")),
    "route_edits": (_EDITS, marked("route edit {entry}")),
    "new_routes": (_EDITS, marked("added route {entry}")),
    "built": (_EDITS, marked("locked years")),
}
_FOLDS = {"trucks", "tariff", "report"}
_ROW_ON_ITS_PAGE = {"budgets": marked("budget {entry}"), "terrain": marked("terrain {entry}")}
# By the kind of a fault: another cause if it needs one, and another cure.
_ON_SCREEN = {
    "period outside": (
        marked("Some are outside the plan."),
        marked("Take them out of the budget, or add years of building."),
    ),
    "too early": ("", marked("Remove that edit, or begin the plan sooner.")),
    "no target": ("", marked("Fill in a number to connect, a demand, or both.")),
    "too_short": (marked("None is chosen."), marked("Choose at least one.")),
}


def literal(text: object) -> str:
    """Keep text from being read as Markdown, or "R$ 5 to R$ 7" as a formula."""
    line = _WITHIN_A_FIGURE.sub("\N{NO-BREAK SPACE}", " ".join(str(text).splitlines()))
    return _MARKUP.sub(r"\\\g<0>", line)


def bullets(items: Sequence[object]) -> str:
    """Write a Markdown list."""
    return "".join(f"\n- {literal(item)}" for item in items)


def show_faults(error: InputError) -> None:
    """List every problem."""
    st.error(f"**{_count(error)}**\n" + bullets(_listed(error)))


def show_rule_problems() -> None:
    """Repeat the rules' problems beside their forms, from where the list is out of sight."""
    show_problems_of(*(table for table, (page, _) in _ROW_OF_TABLE.items() if page == _RULES))


def show_problems_of(*tables: str) -> None:
    """Do likewise for some tables of the scenario."""
    try:
        current().case()
    except InputError as error:
        own = (each for each in error.problems if each.key and each.key[0] in tables)
        for fault in dict.fromkeys(map(_as_on_screen, own)):
            st.error(literal(replace(fault, file="", place=capitalised(lowered(fault.place)))))


def _count(error: InputError) -> str:
    return ntr("{count:,} thing to put right", "{count:,} things to put right", len(_listed(error)))


def _listed(error: InputError) -> list[Fault]:
    return list(dict.fromkeys(map(_as_on_screen, error.problems)))


def _as_on_screen(fault: Fault) -> Fault:
    """Name a wrong entry by its page and field, where a scenario file would have table and key."""
    fault = replace(fault, cause=on_screen(fault.cause), cure=on_screen(fault.cure))
    if fault.file or not fault.key:
        return fault
    table, *keys = fault.key
    if table in _ROW_OF_TABLE:
        page, noun = _ROW_OF_TABLE[str(table)]
    else:
        name = part().assumptions_page if table in _ON_THE_ASSUMPTIONS_PAGE else part().data_page
        page = tr("{title} page", title=tr(part().pages[name][0]))
        noun = _ROW_ON_ITS_PAGE.get(str(table), str(table).removesuffix("s"))
    names = [tr(noun).removesuffix(" {entry}")]
    for position, key in enumerate(keys):
        if isinstance(key, int):
            names[-1] += f" {key + 1}"
        elif table == "town_edits" and not position:
            names[-1] += f" {key}"
        else:
            field = description_at(part().problem.model, fault.key[: position + 2])
            names.append(lowered(field.worded().label))
    if keys and isinstance(keys[0], str) and table not in _ROW_OF_TABLE:
        names.pop(0)  # there is only one such field
    if page == _SIZES and not (keys and isinstance(keys[0], int)):
        names.pop(0)  # of the rules or the whole catalogue, and of no one size
    elif table in _FOLDS and not any(isinstance(key, int) for key in keys):
        names.pop(0)  # the fold's name says it all
    cause, cure = map(tr, _ON_SCREEN.get(fault.kind, ("", "")))
    where = reduce(_within, names) if names else ""
    return Fault(tr(page), where, cause or fault.cause, cure or fault.cure, fault.question)


def _within(row: str, field: str) -> str:
    return tr("{field} of {row}", field=field, row=row)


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
    """Return the case of the scenario in use, or show why there is none."""
    return checked(current().case)


def checked(build: Callable[[], Built]) -> Built | None:
    """Return what is built from the layers, or show why it cannot be."""
    try:
        with st.spinner(tr("Reading the layers and building the network")):
            return build()
    except InputError as error:
        show_faults(error)
        # The list may have scrolled out of sight.
        st.sidebar.caption(f":red[**{_count(error)}:** {tr('see the page')}]")
        return None
