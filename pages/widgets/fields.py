"""Widgets that edit one value of the desk's draft.

The draft is the truth and a widget only shows it, so nothing is lost on a change of page.
"""

# ruff: noqa: ANN401  # options are passed on to Streamlit

import math
from collections.abc import Callable, Sequence
from typing import Any, get_args

from pydantic import BaseModel

from pipeplan.core.problems import Problem
from pipeplan.core.report.wording import amount
from pipeplan.core.workspace.inputs import Path
from pipeplan.pages.widgets import entries
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk


def storing(path: Path, stored: Callable[[Any], object] = lambda v: v) -> entries.Act:
    """Return what stores an entry at a path of the desk in use."""
    owner = desk()
    return lambda entered: owner.enter(path, stored(entered))


def value(path: Path) -> Any:
    """Return a value of the draft, or else the scenario's default for it."""
    default = None
    if len(path) == 2 or path[0] == "terrain":
        table = desk().model.model_fields[str(path[0])].annotation
        for model in (table, *get_args(table)):
            if isinstance(model, type) and issubclass(model, BaseModel):
                field = model.model_fields[str(path[-1])]
                default = (
                    None if field.is_required() else field.get_default(call_default_factory=True)
                )
    return desk().get(path, default)


def number(label: str, path: Path, low: float = 0, high: float = math.inf, **options: Any) -> None:
    """Edit an amount. With a placeholder, it may be left empty.

    A large one is repeated in words, since its zeros are hard to count.
    """
    now = value(path)
    in_words = f" :gray[= {amount(now)}]" if now and abs(now) >= 1e5 else ""
    entries.number(literal(label) + in_words, path, now, storing(path), (low, high), **options)


def whole(label: str, path: Path, low: int, high: int, **options: Any) -> None:
    """Edit a count or a year. With a placeholder, it may be left empty."""
    entries.number(label, path, value(path), storing(path), (low, high), whole=True, **options)


def percent(label: str, path: Path, low: float = 0, high: float = 99.99, **options: Any) -> None:
    """Edit a fraction as a percentage."""
    now = round(float(value(path)) * 100, 10)
    store = storing(path, lambda entered: round(entered / 100, 12))
    entries.number(label, path, now, store, (low, high), **options)


def text(label: str, path: Path, **options: Any) -> None:
    """Edit a text."""
    entries.text(label, path, value(path) or "", storing(path, lambda t: t or None), **options)


def choice(label: str, path: Path, choices: Sequence[Any], now: object, **options: Any) -> None:
    """Choose one of some values, showing `now` until the user has chosen."""
    entries.one_of(label, path, choices, now, storing(path), **options)


def choices(label: str, path: Path, offered: Sequence[Any], now: list[Any], **options: Any) -> None:
    """Choose any of some values."""
    entries.some_of(label, path, offered, now, storing(path), **options)


def switch(label: str, path: Path, **options: Any) -> None:
    """Edit a yes or no."""
    entries.tick(label, path, bool(value(path)), storing(path), **options)


def add_row(label: str, table: str, new: Callable[[], object]) -> None:
    """Offer to add a row to a table. A second click on the same button adds no second one."""
    owner = desk()
    count = len(owner.get((table,), []))

    def add() -> None:
        if len(rows := owner.get((table,), [])) == count:
            owner.enter((table,), [*rows, new()])

    entries.button(label, add, key=f"add:{table}")


def remove_row(hint: str, table: str, index: int) -> None:
    """Offer to remove a row of a table. A second click on the same button removes no other."""
    owner = desk()
    count = len(owner.get((table,), []))

    def remove() -> None:
        if len(owner.get((table,), [])) == count:
            owner.enter((table, index), None)

    entries.button("✕", remove, key=f"remove:{table}:{index}", help=hint)


def answer(problem: Problem) -> None:
    """Ask a problem's question, and store the answer."""
    if not (question := problem.question):
        return
    label, names = literal(f"{problem.file}: {question.prompt}"), dict(question.choices)
    name = "asked", question.key
    if names:
        store = storing(question.key)
        entries.one_of(label, name, list(names), None, store, format_func=names.__getitem__)
    else:
        entries.text(label, name, "", storing(question.key, lambda text: text or None))
