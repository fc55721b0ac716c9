"""Edit the pipe catalogue. It sizes the projects, and has no bearing on the plan."""

import streamlit as st

from pipeplan.core.formats.validation import validated
from pipeplan.core.problems import InputError
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.pipe_sizing import next_size
from pipeplan.core.report.wording import with_unit
from pipeplan.core.rules.schema import PipeSize
from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk

_PATH = ("pipe_sizes",)


def catalogue() -> tuple[PipeSize, ...]:
    """Return the catalogue as it stands. If an entry is wrong, say so and size nothing."""
    sizes, rows = [], desk().get(_PATH, [])
    for number, row in enumerate(rows, start=1):
        try:
            sizes.append(validated(PipeSize, row, f"Size {number} of the pipe catalogue"))
        except InputError as error:
            st.error(literal(" ".join(map(str, error.problems))))
    return tuple(sizes) if len(sizes) == len(rows) else ()


def catalogue_editor(outcome: Outcome) -> None:
    """Show a row for each size."""
    economics, owner = outcome.case.scenario.economics, desk()
    st.caption(
        "Each pipe gets the cheapest size that carries its peak demand. The plan and its NPV stay "
        "as they are: you are told where the sizes cost more than it assumed."
    )
    for index, row in enumerate(owner.get(_PATH, [])):
        path = (*_PATH, index)
        name, capacity, cost, remove = st.columns([4, 4, 4, 1], vertical_alignment="bottom")
        # An empty entry would stop the scenario from being solved.
        link = fields.bound((*path, "name"), row.get("name", ""), lambda text: text or "Unnamed")
        name.text_input(f"Name of size {index + 1}", **link)
        with capacity:
            label = with_unit("Capacity", economics.demand_unit)
            fields.number(label, (*path, "capacity"), min_value=0.0, max_value=1e18)
        with cost:
            label = with_unit("Cost per km", economics.currency)
            fields.number(label, (*path, "cost_per_km"), min_value=0.0, max_value=1e18)
        hint = f"Remove size {index + 1}"
        remove.button("✕", f"remove_size:{index}", hint, owner.set, (path, None))

    def add() -> None:
        rows = owner.get(_PATH, [])
        owner.set(_PATH, [*rows, next_size(outcome, rows)])

    st.button("Add a pipe size", on_click=add)
