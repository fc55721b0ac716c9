"""Widgets that edit one value of the scenario's draft.

The draft is the truth and a widget only shows it, so nothing is lost on a change of page.
"""

# ruff: noqa: ANN401  # options are passed on to Streamlit

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pipeplan.core.base.descriptions import Description, description_at, model_at
from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount, capitalised, with_unit
from pipeplan.core.network.scale import REGION, Scale
from pipeplan.core.scenario.sizing import peak_unit
from pipeplan.core.workspace.editing.inputs import Path
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current


def storing(path: Path, stored: Callable[[Any], object] = lambda v: v) -> entries.Act:
    """Return what stores an entry at a path of the scenario in use."""
    owner = current()
    return lambda entered: owner.enter(path, stored(entered))


def value(path: Path) -> Any:
    """Return a value of the draft, or else the scenario's default for it."""
    return current().get(path, description_at(current().problem.model, path).default)


def scale() -> Scale:
    """Return that of the network as it was last built, since the forms come before it."""
    known: Scale = st.session_state.get(f"scale:{current().key}", REGION)
    return known


def takes_scale(built: Scale) -> bool:
    """Remember the scale of a network. Tell whether forms that are drawn already have another."""
    known, st.session_state[f"scale:{current().key}"] = scale(), built
    return known != built


def description(path: Path) -> Description:
    """Return a field's description, in the words of the scenario in use."""
    words = {
        "currency": value(("economics", "currency")),
        "demand": value(("economics", "demand_unit")),
        "step": "year" if current().get(("horizon", "years_per_period"), 1) == 1 else "period",
    }
    by, per_demand = (current().get(("sizing", key)) for key in ("by", "peak_per_demand"))
    peak = peak_unit(by, 1 if per_demand is None else per_demand, words["demand"])
    words |= {"peak": tr(peak), "demand": tr(words["demand"])}
    own = scale()
    words |= {"noun": own.noun, "station": tr(own.station), "works": tr(own.works)}
    return description_at(current().problem.model, path).worded(**words)


def edit(*path: str | int, label: str = "", **options: Any) -> None:
    """Edit a value with the widget, words and range that its description gives."""
    field, now = description(path), value(path)
    label = literal(with_unit(label or field.label, field.unit))
    options = {"help": literal(field.help) or None} | options
    if field.empty and field.default is None and isinstance(path[-1], str):
        options.setdefault("placeholder", capitalised(field.empty))
    if field.kind == "boolean":
        entries.tick(label, path, bool(now), storing(path), **options)
    elif field.kind == "string":
        entries.text(label, path, now or "", storing(path, lambda text: text or None), **options)
    elif field.is_percentage:
        store = storing(path, lambda entered: entered and round(entered / 100, 12))
        limits = round(100 * field.low, 10), round(100 * field.high, 10)
        entries.number(label, path, now and round(100.0 * now, 10), store, limits, **options)
    else:
        # A large amount is repeated in words, since its zeros are hard to count.
        label += f" :gray[= {amount(now)}]" if now and abs(now) >= 1e5 else ""
        whole = field.kind == "integer"
        entries.number(
            label, path, now, storing(path), (field.low, field.high), whole=whole, **options
        )


def grid(table: str, keys: Sequence[str]) -> None:
    """Edit some values of a table, four in a row."""
    for first in range(0, len(keys), 4):
        for slot, key in zip(
            st.columns(4, vertical_alignment="bottom"), keys[first : first + 4], strict=False
        ):
            with slot:
                edit(table, key)


def others(table: str, shown: Sequence[str]) -> list[str]:
    """List the keys of a table that have no place of their own on a page."""
    model = model_at(current().problem.model, [table])
    return [key for key in (model.model_fields if model else ()) if key not in shown]


def choice(label: str, path: Path, choices: Sequence[Any], now: object, **options: Any) -> None:
    """Choose one of some values, showing `now` until the user has chosen."""
    entries.one_of(label, path, choices, now, storing(path), **options)


def choices(label: str, path: Path, offered: Sequence[Any], now: list[Any], **options: Any) -> None:
    """Choose any of some values."""
    entries.some_of(label, path, offered, now, storing(path), **options)


def add_row(label: str, table: str, new: Callable[[], object]) -> None:
    """Offer to add a row to a table. A second click on the same button adds no second one."""
    owner = current()
    count = len(owner.get((table,), []))

    def add() -> None:
        if len(rows := owner.get((table,), [])) == count:
            owner.enter((table,), [*rows, new()])

    entries.button(label, add, key=f"add:{table}")


def remove_row(hint: str, table: str, index: int) -> None:
    """Offer to remove a row of a table. A second click on the same button removes no other."""
    owner = current()
    count = len(owner.get((table,), []))

    def remove() -> None:
        if len(owner.get((table,), [])) == count:
            owner.enter((table, index), None)

    entries.cross(hint, remove, f"{table}:{index}")


def answer(fault: Fault) -> None:
    """Ask a problem's question, and store the answer."""
    if not (question := fault.question):
        return
    label, names = literal(f"{fault.file}: {question.prompt}"), dict(question.choices)
    name = "asked", question.key
    if names:
        store = storing(question.key)
        entries.one_of(label, name, list(names), None, store, format_func=names.__getitem__)
    else:
        entries.text(label, name, "", storing(question.key, lambda text: text or None))
