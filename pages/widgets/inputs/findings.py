"""The map of what was understood, the findings on it, and the questions that are left."""

import math

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.findings import Finding, Item
from pipeplan.core.base.language import local, tr
from pipeplan.core.case.case import Case
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.figures.network_map import network_map
from pipeplan.core.plan.findings_table import findings_table
from pipeplan.core.problems.problem import AnyCase
from pipeplan.core.scenario.labels import on_screen
from pipeplan.pages.widgets.common import fields
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import offer_csv

MOST_CHOICES = 1000
MOST_UNFOLDED = 8


def ask_questions() -> None:
    """Offer a field for each problem that one answer settles."""
    try:
        current().any_case()
    except InputError as error:
        asked = {each.question.key: each for each in error.problems if each.question}
        columns = st.columns(2)
        for number, fault in enumerate(asked.values()):
            with columns[number % 2]:
                fields.answer(fault)


def findings_map(case: Case) -> None:
    """Draw the map, with a way to mark a finding on it and zoom to each of its places."""
    findings = sorted(
        (each for each in case.findings if _placed(each)), key=lambda f: not f.warning
    )
    marked: list[Item] = []
    focus: list[Item] = []
    if findings:
        left, right = st.columns(2)
        titles = [_title(finding) for finding in findings]
        chosen = _pick(
            left,
            tr("Show a finding on the map"),
            titles,
            tr("{count} to choose from", count=len(titles)),
        )
        marked = focus = [] if chosen is None else _placed(findings[chosen])
        names = [
            f"{number}. {item.label}" + (f": {item.detail}" if item.detail else "")
            for number, item in enumerate(marked[:MOST_CHOICES], start=1)
        ]
        zoom = (
            tr("Zoom to (the first {most:,})", most=MOST_CHOICES)
            if len(marked) > MOST_CHOICES
            else tr("Zoom to")
        )
        if (place := _pick(right, zoom, names, tr("All of them"))) is not None:
            focus = [marked[place]]
        if chosen is not None:
            st.caption(literal(on_screen(findings[chosen].text)))
    st.plotly_chart(network_map(case, marked=marked, focus=focus), config=MAP_CONFIG)


def list_notes(case: AnyCase) -> None:
    """List what needs no decision, and offer every finding as a table."""
    if notes := [on_screen(finding.text) for finding in case.findings if not finding.warning]:
        title = tr("What was guessed, repaired or left out ({count})", count=len(notes))
        with st.expander(title, expanded=len(notes) <= MOST_UNFOLDED):
            st.caption(bullets(notes))
    hint = tr("Every warning and note, with a row and a position for each thing that it concerns.")
    offer_csv(
        tr("Download findings.csv"),
        lambda: findings_table(case.findings),
        "findings.csv",
        hint=hint,
    )


def _pick(
    column: "st.delta_generator.DeltaGenerator", label: str, names: list[str], placeholder: str
) -> int | None:
    return column.selectbox(
        label,
        range(len(names)),
        index=None,
        format_func=names.__getitem__,
        placeholder=placeholder,
        disabled=not names,
        key=f"{label}:{hash(tuple(names))}",  # other findings start with none chosen
    )


def _placed(finding: Finding) -> list[Item]:
    return [item for item in finding.items if math.isfinite(item.lon + item.lat)]


def _title(finding: Finding) -> str:
    title = on_screen(finding.text)[:80] if finding.is_of_a_file else tr(finding.topic)
    title = f"{title} ({local(f'{len(finding.items):,}')})"
    return tr("Warning: {title}", title=title) if finding.warning else title
