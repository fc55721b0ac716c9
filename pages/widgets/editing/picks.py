"""Pick towns or routes: on the map, by name or in a table."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted
from pipeplan.core.case.case import Case
from pipeplan.core.case.editing import Point
from pipeplan.core.network.network import Network
from pipeplan.core.network.picking import Gesture, point_under, routes_under, towns_under
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import number_column

MOST_NAMES = 20_000  # in a list to choose from


@dataclass
class Picks:
    """What is picked, on a network with certain routes."""

    network: int
    towns: list[str] = field(default_factory=list)
    routes: list[int] = field(default_factory=list)
    ends: list[Point] = field(default_factory=list)
    remark: str = ""

    def of(self, kind: str) -> list[Any]:
        """Return the list itself: "towns", "routes" or "ends"."""
        picked: list[Any] = getattr(self, kind)
        return picked

    def take(self, gesture: Gesture, kind: str, network: Network, free: pd.Index) -> None:
        """Add what is under a gesture, if `free`. A click on what is picked lets it go."""
        self.remark = ""
        if kind == "ends":
            self.add_end(point_under(gesture, network))
            return
        under: list[Any] = (towns_under if kind == "towns" else routes_under)(gesture, network)
        found = [each for each in under if each in free]
        if skipped := len(under) - len(found):
            self.remark = (
                tr("Not picked, as served already: {towns}.", towns=counted(skipped, network.noun))
                if kind == "towns"
                else tr("Not picked, as built already: {routes}.", routes=counted(skipped, "route"))
            )
        if gesture.is_click and found and found[0] in self.of(kind):
            self.of(kind).remove(found[0])
        else:
            self.add(kind, found)

    def add(self, kind: str, more: Iterable[Any]) -> None:
        """Pick some more."""
        self.of(kind)[:] = dict.fromkeys([*self.of(kind), *more])

    def add_end(self, point: Point) -> None:
        """Pick an end of a new route. A third one starts afresh."""
        self.ends[:] = [*self.ends, point] if len(self.ends) == 1 else [point]

    def clear(self, kind: str) -> None:
        """Let go of all."""
        self.of(kind).clear()
        self.remark = ""


def picks_on(case: Case) -> Picks:
    """Return what is picked. Routes go by number, so another network starts with nothing."""
    key, network = f"picks:{current().key}", case.network
    graph = hash(
        (*((*route[:3], route.laid) for route in network.routes), *network.towns["served"].items())
    )
    if key not in st.session_state or st.session_state[key].network != graph:
        st.session_state[key] = Picks(graph)
    picks: Picks = st.session_state[key]
    return picks


def by_name(label: str, things: pd.DataFrame, act: Callable[[Any], None]) -> None:
    """Offer a list to search, which acts on a choice and is then empty again."""
    names = things["name"].head(MOST_NAMES)
    repeated = names.duplicated(keep=False)
    names = names.mask(repeated, names + " (" + names.index.astype(str) + ")")
    labels = names.sort_values(key=lambda each: each.str.casefold()).to_dict()
    key = f"{label}:{current().key}"

    def choose() -> None:
        if (chosen := st.session_state[key]) is not None:
            act(chosen)
        st.session_state[key] = None

    hint = (
        tr("These are the first {most:,}; the table has all.", most=MOST_NAMES)
        if len(things) > MOST_NAMES
        else None
    )
    st.selectbox(
        label,
        list(labels),
        None,
        labels.__getitem__,
        key,
        hint,
        choose,
        placeholder=tr("Type a name"),
    )


def in_a_table(table: pd.DataFrame, picked: list[Any], kind: str) -> None:
    """Show a table whose ticked rows are the picks."""
    key = f"table:{current().key}:{kind}:{len(table)}"
    rows = sorted(table.index.get_indexer(pd.Index(picked)).tolist())
    if sorted(st.session_state.get(key, {}).get("selection", {}).get("rows", [])) != rows:
        st.session_state[key] = {"selection": {"rows": rows}}

    def choose() -> None:
        picked[:] = table.index[st.session_state[key]["selection"]["rows"]].tolist()

    formats = {
        str(title): number_column(str(title), column)
        for title, column in table.items()
        if pd.api.types.is_float_dtype(column)
    }
    st.caption(tr("Tick rows to pick them. Click a heading to sort by it."))
    st.dataframe(
        table,
        hide_index=True,
        column_config=formats,
        key=key,
        on_select=choose,
        selection_mode="multi-row",
    )
