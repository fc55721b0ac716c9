"""Problems, findings and any other text that may hold users' words."""

import re
from collections.abc import Sequence

import streamlit as st

from pipeplan.core.case import Case
from pipeplan.core.problems import Finding, InputError, counted
from pipeplan.pages.widgets.state import desk


def literal(text: object) -> str:
    """Keep text from being read as Markdown, or "R$ 5 to R$ 7" as a formula."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).splitlines()))


def bullets(items: Sequence[object]) -> str:
    """Write a Markdown list."""
    return "".join(f"\n- {literal(item)}" for item in items)


def show_problems(error: InputError) -> None:
    """List every problem."""
    heading = f"**{counted(len(error.problems), 'thing')} to put right**\n"
    st.error(heading + bullets(error.problems))


def show_warnings(findings: Sequence[Finding]) -> None:
    """Show the findings that call for a decision."""
    for finding in findings:
        if finding.warning:
            st.warning(literal(finding.text))


def checked_case() -> Case | None:
    """Return the case of the desk in use, or show why there is none."""
    try:
        with st.spinner("Reading the layers and building the network"):
            return desk().case()
    except InputError as error:
        show_problems(error)
        return None
