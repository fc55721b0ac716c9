"""Widgets that show a value, and act only on what the user enters in them.

The browser reports every widget at every event, touched or not, and at times with a value that
is no longer true. So a value is never pushed into a widget. If what is to be shown differs from
what the widget last reported, a new widget takes its place. Any change in a widget is then the
user's.
"""

# ruff: noqa: ANN401  # values are of any kind, and options are passed on to Streamlit

import math
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import streamlit as st

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.typed_numbers import number_in, written
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current, reporting, typed_settings

Act = Callable[[Any], object]


@dataclass
class _Widget:
    key: str
    choices: Sequence[object]
    reported: Any  # as the browser has it
    meant: Any  # the value that this stands for
    label: str = ""
    read: Callable[[Any], Any] = lambda reported: reported
    act: Act = lambda _: None
    refusal: str = ""  # why `reported` was not taken

    def take(self, reported: Any) -> None:
        try:
            meant, self.refusal = self.read(reported), ""
        except InputError as error:
            self.refusal = f"{error.problems[0]} {tr('Nothing was changed.')}"
            st.toast(f"**{self.label}:** {literal(self.refusal)}", duration="long")
        else:
            if meant != self.meant:
                with reporting():
                    self.act(meant)
            self.meant = meant
        self.reported = reported


@dataclass
class _Widgets:
    by_name: dict[Hashable, _Widget] = field(default_factory=dict)
    numbers: "count[int]" = field(default_factory=count)
    lock: threading.RLock = field(default_factory=threading.RLock)


def take_entries() -> None:
    """Act on whatever has been entered. An event that interrupts this leaves nothing undone."""
    widgets = _widgets()
    with widgets.lock:
        for name, widget in list(widgets.by_name.items()):
            if widget.key not in st.session_state:  # it is no longer on the page
                del widgets.by_name[name]
            elif (reported := st.session_state[widget.key]) != widget.reported:
                widget.take(reported)


def are_all_taken() -> bool:
    """Tell whether every field on the page holds what it shows. If not, say so at the top."""
    take_entries()
    refused = [each.reported for each in _widgets().by_name.values() if each.refusal]
    with reporting():
        if refused:
            cause = tr('That was not done, since a field still shows "{text}".', text=refused[0])
            raise InputError(Fault("", "", cause, tr("Put that right first.")))
    return not refused


def button(label: str, act: Callable[[], object], **options: Any) -> None:
    """Offer a button that acts on the scenario as it is at the click, just typed or not."""

    def press() -> None:
        take_entries()
        with reporting():
            act()

    st.button(label, on_click=press, **options)


def cross(label: str, act: Callable[[], object], name: str) -> None:
    """Offer a button that removes something, with its label as a hint."""
    button(label, act, key=f"remove:{name}", icon=":material/close:", help=label)


def text(label: str, name: Hashable, shown: str, act: Act, **options: Any) -> None:
    """Take a text."""
    widget = _linked(label, name, shown, shown, act)
    st.text_input(label, widget.reported, **_link(widget), **options)


def number(
    label: str,
    name: Hashable,
    shown: float | None,
    act: Act,
    limits: tuple[float, float] = (0, math.inf),
    *,
    whole: bool = False,
    **options: Any,
) -> None:
    """Take a number, with either decimal mark. With a placeholder, it may be left empty.

    It is a text field, since a browser's number field drops the marks that it does not expect.
    """

    def read(typed: str) -> float | None:
        if "placeholder" in options and not typed.strip():
            return None
        value = number_in(typed, *limits, whole=whole)
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    raw = "" if shown is None else written(shown)
    widget = _linked(label, name, shown, raw, act, [local(".")], read)  # anew for another mark
    with st.container(width=options.pop("width", "stretch"), gap="xsmall"):
        st.text_input(label, widget.reported, autocomplete="off", **_link(widget), **options)
        if widget.refusal:
            st.error(literal(widget.refusal))


def setting(label: str, name: str, usual: float | None, *limits: float, **options: Any) -> Any:
    """Take a number that is no part of the scenario, and return it. The tab remembers it."""
    typed = typed_settings()
    shown = typed.get(name, usual)
    span = (limits[0], limits[1]) if limits else (0, math.inf)
    number(label, name, shown, lambda value: typed.update({name: value}), span, **options)
    return shown


def tick(label: str, name: Hashable, shown: bool, act: Act, **options: Any) -> None:  # noqa: FBT001
    """Take a yes or no."""
    widget = _linked(label, name, shown, shown, act)
    st.checkbox(label, widget.reported, wrap=True, **_link(widget), **options)


def one_of(
    label: str, name: Hashable, choices: Sequence[Any], shown: Any, act: Act, **options: Any
) -> None:
    """Take one of some values. With `shown` not among them, the box is empty until then."""
    shown = shown if shown in choices else None
    labels = [*choices, *map(options.get("format_func", str), choices)]

    def choose(chosen: Any) -> None:
        if chosen is not None:  # Escape empties the box, which is no choice
            act(chosen)

    widget = _linked(label, name, shown, shown, choose, labels)
    index = None if widget.reported is None else choices.index(widget.reported)
    st.selectbox(label, choices, index, **_link(widget), **options)


def some_of(
    label: str, name: Hashable, choices: Sequence[Any], shown: list[Any], act: Act, **options: Any
) -> None:
    """Take any of some values. With `in_order`, they are passed on sorted."""
    labels = [*choices, *map(options.get("format_func", str), choices)]
    read = sorted if options.pop("in_order", False) else list
    widget = _linked(label, name, list(shown), list(shown), act, labels, read)
    st.multiselect(label, choices, widget.reported, **_link(widget), **options)


def _linked(
    label: str,
    name: Hashable,
    shown: Any,
    raw: Any,
    act: Act,
    choices: Sequence[object] = (),
    read: Callable[[Any], Any] = lambda reported: reported,
) -> _Widget:
    """Return the widget that shows a value. The browser answers with labels, so they count too."""
    widgets, name = _widgets(), (current().key, name)
    with widgets.lock:
        widget = widgets.by_name.get(name)
        gone = widget is None or widget.key not in st.session_state
        if gone or widget is None or (widget.meant, widget.choices) != (shown, choices):
            widget = _Widget(f"entry-{next(widgets.numbers)}", choices, raw, shown)
            widgets.by_name[name] = widget
        widget.label, widget.act, widget.read = label, act, read
    return widget


def _link(widget: _Widget) -> dict[str, Any]:
    return {"key": widget.key, "on_change": take_entries}


def _widgets() -> _Widgets:
    widgets: _Widgets = st.session_state.setdefault("widgets", _Widgets())
    return widgets
