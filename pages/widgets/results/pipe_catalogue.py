"""The pipe catalogue on the Report page."""

from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import validated
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_sizing import next_size
from pipeplan.core.scenario.sizing import PipeSize
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.inputs.catalogue_editor import catalogue_rows, larger_size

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
            validated(PipeSize, row, tr("Size {number} of the pipe catalogue", number=number))
        except InputError as error:
            st.error(literal(" ".join(map(str, error.problems))))
    return sound_catalogue(current())


def catalogue_editor(outcome: Outcome) -> None:
    """Show the catalogue of the Assumptions page, and suggest sizes that fit a plan."""
    if current().get(("sizing",)):
        st.caption(tr("The plan chooses among these sizes, so solve again after a change."))
        catalogue_rows(larger_size)
        return
    st.caption(
        tr(
            "Each pipe gets the cheapest size that carries its peak demand. The plan and its NPV "
            "stay "
            "as they are: you are told where the sizes cost more than it assumed."
        )
    )
    catalogue_rows(partial(next_size, outcome))
