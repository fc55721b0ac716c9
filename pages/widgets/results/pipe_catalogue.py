"""Edit the pipe catalogue. It sizes the projects, and has no bearing on the plan."""

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.validation import validated
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_sizing import next_size
from pipeplan.core.scenario.sizing import PipeSize
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current

_PATH = ("pipe_sizes",)


def sound_catalogue(inputs: Inputs) -> tuple[PipeSize, ...]:
    """Return a scenario's catalogue; none if an entry is wrong, which the page says."""
    try:
        return tuple(validated(PipeSize, row, "") for row in inputs.get(_PATH, []))
    except InputError:
        return ()


def catalogue() -> tuple[PipeSize, ...]:
    """Return the catalogue as it stands. If an entry is wrong, say so and size nothing."""
    for number, row in enumerate(current().get(_PATH, []), start=1):
        try:
            validated(PipeSize, row, f"Size {number} of the pipe catalogue")
        except InputError as error:
            st.error(literal(" ".join(map(str, error.problems))))
    return sound_catalogue(current())


def catalogue_editor(outcome: Outcome) -> None:
    """Show a row for each size."""
    owner = current()
    st.caption(
        "Each pipe gets the cheapest size that carries its peak demand. The plan and its NPV stay "
        "as they are: you are told where the sizes cost more than it assumed."
    )
    for index, row in enumerate(owner.get(_PATH, [])):
        path = (*_PATH, index)
        name, capacity, cost, remove = st.columns([4, 4, 4, 1], vertical_alignment="bottom")
        # An empty entry would stop the scenario from being solved.
        store = fields.storing((*path, "name"), lambda text: text or "Unnamed")
        with name:
            entries.text(f"Name of size {index + 1}", path, row.get("name", ""), store)
        with capacity:
            fields.edit(*path, "capacity")
        with cost:
            fields.edit(*path, "cost_per_km")
        with remove:
            fields.remove_row(f"Remove size {index + 1}", *path)
    fields.add_row("Add a pipe size", *_PATH, lambda: next_size(outcome, owner.get(_PATH, [])))
