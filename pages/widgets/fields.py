"""Widgets that edit one value of the desk's draft.

The draft is the truth and a widget only shows it, so nothing is lost on a change of page. A number
is its widget's default too, because a busy browser shows the default first.
"""

# ruff: noqa: ANN401  # options are passed on to Streamlit

from collections.abc import Callable, Sequence
from typing import Any, get_args

import streamlit as st
from pydantic import BaseModel

from pipeplan.core.problems import Problem
from pipeplan.core.report.wording import amount
from pipeplan.core.workspace.inputs import Path
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk


def bound(
    path: Path,
    shown: object,
    stored: Callable[[Any], object] = lambda v: v,
    labels: Sequence[object] = (),
) -> dict[str, Any]:
    """Return the options that make a widget show a value, and store its changes at a path."""
    owner = desk()
    return acting(path, shown, lambda entered: owner.set(path, stored(entered)), labels)


def acting(
    path: Path, shown: object, act: Callable[[Any], None], labels: Sequence[object] = ()
) -> dict[str, Any]:
    """Return the options that make a widget show a value, and act on its changes.

    The browser answers with the label of a choice. So other `labels` make another widget, in which
    an old answer cannot be taken for a new choice.
    """
    key = f"{desk().key}:{path}:{hash(tuple(labels))}"
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown

    def store() -> None:
        # After an interrupted run, Streamlit also reports widgets that nobody touched.
        nonlocal shown
        if st.session_state[key] != shown:
            shown = st.session_state[key]
            act(shown)

    return {"key": key, "on_change": store}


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


def number(label: str, path: Path, **options: Any) -> None:
    """Edit an amount. With a placeholder, it may be left empty.

    A large one is repeated in words, since its zeros are hard to count.
    """
    now = value(path)
    link = bound(path, None if now is None else float(now), _tidy)
    options.setdefault("step", 10.0 ** (len(str(int(abs(now or 10)))) - 2))
    in_words = f" :gray[= {amount(now)}]" if now and abs(now) >= 1e5 else ""
    options["value"] = None if "placeholder" in options else float(now or 0)
    st.number_input(literal(label) + in_words, format="%.12g", **link, **options)


def whole(label: str, path: Path, low: int, high: int, **options: Any) -> None:
    """Edit a count or a year. With a placeholder, it may be left empty."""
    now = value(path)
    options["value"] = None if "placeholder" in options else min(max(int(now or 0), low), high)
    st.number_input(label, low, high, step=1, **bound(path, now), **options)


def percent(label: str, path: Path, low: float = 0, high: float = 99.99, **options: Any) -> None:
    """Edit a fraction as a percentage."""
    now = round(float(value(path)) * 100, 10)
    link = bound(path, now, lambda entered: round(entered / 100, 12))
    least, most = float(min(low, now)), float(max(high, now))
    st.number_input(label, least, most, now, step=0.5, format="%.12g", **link, **options)


def text(label: str, path: Path, **options: Any) -> None:
    """Edit a text."""
    st.text_input(
        label, **bound(path, value(path) or "", lambda entered: entered or None), **options
    )


def choice(label: str, path: Path, choices: Sequence[Any], now: object, **options: Any) -> None:
    """Choose one of some values, showing `now` until the user has chosen."""
    st.selectbox(
        label,
        choices,
        index=None,
        **bound(path, now if now in choices else None, labels=choices),
        **options,
    )


def switch(label: str, path: Path, **options: Any) -> None:
    """Edit a yes or no."""
    st.checkbox(label, **bound(path, value(path)), **options)


def answer(problem: Problem) -> None:
    """Ask a problem's question, and store the answer."""
    if not (question := problem.question):
        return
    label, names = literal(f"{problem.file}: {question.prompt}"), dict(question.choices)
    if names:
        link = bound(question.key, None, labels=["asked", *names.values()])
        st.selectbox(label, list(names), None, names.__getitem__, **link)
    else:
        st.text_input(label, **bound(question.key, "", lambda text: text or None, ["asked"]))


def _tidy(entered: float | None) -> float | None:
    """Keep whole numbers whole, for a scenario file that reads well."""
    return (
        int(entered)
        if entered is not None and entered.is_integer() and abs(entered) < 1e15
        else entered
    )
