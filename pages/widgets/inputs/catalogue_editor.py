"""Edit the pipe catalogue, with the columns that the kind of sizing takes."""

from collections.abc import Callable, Sequence
from itertools import count

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import with_unit
from pipeplan.core.scenario.catalogues import source_of
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.sizing import SIZE_KEYS
from pipeplan.core.workspace.editing.sizes import CATALOGUE
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current


def catalogue_rows(new: Callable[[Sequence[Draft]], Draft]) -> None:
    """Show a row for each size. `new` suggests one more after some rows."""
    owner = current()
    rows = owner.get(CATALOGUE, [])
    keys = SIZE_KEYS.get(owner.get(("sizing", "by")), SIZE_KEYS["capacity"])
    if "loss_w_per_m" not in keys and any(row.get("loss_w_per_m") for row in rows):
        keys = (*keys, "loss_w_per_m")  # within reach, to be cleared
    widths = [15 / (len(keys) + 1)] * (len(keys) + 1) + [1]
    described = {key: fields.description((*CATALOGUE, 0, key)) for key in keys}
    if rows:
        name, *slots, _ = st.columns(widths, vertical_alignment="bottom")
        name.caption(tr("Size"))
        for slot, field in zip(slots, described.values(), strict=True):
            slot.caption(literal(with_unit(field.label, field.unit)), help=field.help or None)
    unlabelled = {"label_visibility": "collapsed"}
    for index, row in enumerate(rows):
        path, number = (*CATALOGUE, index), index + 1
        name, *slots, remove = st.columns(widths, vertical_alignment="top")
        # An empty entry would stop the scenario from being solved.
        store = fields.storing((*path, "name"), lambda text: text.strip() or "Unnamed")
        with name:
            entries.text(
                tr("Name of size {number}", number=number),
                path,
                row.get("name", ""),
                store,
                **unlabelled,
            )
        for slot, (key, field) in zip(slots, described.items(), strict=True):
            hint = {"placeholder": _no_capacity()} if key == "capacity" else {}
            with slot:
                fields.edit(
                    *path,
                    key,
                    label=tr("{label} of size {number}", label=field.label, number=number),
                    **unlabelled,
                    **hint,
                )
        with remove:
            fields.remove_row(tr("Remove size {number}", number=number), "pipe_sizes", index)
    fields.add_row(
        tr("Add a pipe size"), "pipe_sizes", lambda: _named(new, owner.get(CATALOGUE, []))
    )
    if source := source_of(rows, fields.value(("economics", "cost_per_km")) or 0):
        st.caption(source)


def _no_capacity() -> str:
    """Say what an empty capacity means."""
    return (
        tr("Needed")
        if current().get(("sizing", "by")) in {None, "capacity"}
        else tr("From the bore")
    )


def _named(new: Callable[[Sequence[Draft]], Draft], rows: Sequence[Draft]) -> Draft:
    taken = {row.get("name") for row in rows}
    names = (f"Size {number}" for number in count(len(rows) + 1))
    return new(rows) | {"name": next(name for name in names if name not in taken)}


def larger_size(rows: Sequence[Draft]) -> Draft:
    """Suggest a size a step above the last; or a first one, at the scenario's pipe cost."""
    if not rows:
        by_bore = current().get(("sizing", "by")) not in {None, "capacity"}
        first = {"inner_mm": 100} if by_bore else {"capacity": 100_000}
        return first | {"cost_per_km": fields.value(("economics", "cost_per_km")) or 0}
    steps = {"inner_mm": 1.25, "cost_per_km": 1.25, "capacity": 2}
    last = rows[-1]
    return last | {key: float(f"{last[key] * steps[key]:.3g}") for key in steps if key in last}
