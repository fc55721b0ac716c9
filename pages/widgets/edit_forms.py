"""Say what is to happen to the picked towns or routes, or draw a new route."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pipeplan.core import editing
from pipeplan.core.case import Case
from pipeplan.core.editing import CLEAR, Change
from pipeplan.core.geodesy import length_km
from pipeplan.core.problems import counted, examples
from pipeplan.core.report.wording import amount, length, money, with_unit
from pipeplan.pages.widgets.edit_list import change
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.picks import Picks, by_name
from pipeplan.pages.widgets.state import desk

# From an entered value and a town's demand or a route's cost, to what is changed.
Rule = Callable[[Any, float], Change]


def change_form(case: Case, picks: Picks, kind: str, things: pd.DataFrame) -> None:
    """Describe what is picked, and apply one change to all of it."""
    noun = case.network.noun if kind == "towns" else "route"
    by_name(f"Pick a {noun} by name", things, lambda chosen: picks.add(kind, [chosen]))
    picked = things.loc[picks.of(kind)]
    if picks.remark:
        st.caption(picks.remark)
    if picked.empty:
        st.caption(
            f"Or click {noun}s on the map, draw a lasso round them, or tick them in the table."
        )
        return
    figure, economics = "demand" if kind == "towns" else "cost", case.scenario.economics
    total = f"{amount(picked['figure'].sum())} {economics.demand_unit}"
    if kind == "routes":
        total = (
            f"{length(picked['km'].sum())} for {money(picked['figure'].sum(), economics.currency)}"
        )
    edits = f" {picked['edits'].iloc[0]}." if len(picked) == 1 and picked["edits"].iloc[0] else ""
    about = literal(f"{examples(picked['name'], 3)}. {total}.{edits}")
    st.markdown(f"**{counted(len(picked), noun)} picked:** {about}")
    actions = {
        "required_by": "Require by a year",
        "year": "Fix to a year",
        "excluded": "Exclude",
        "grant": "Give a grant",
        figure: f"Change the {figure}",
        "clear": "Clear the edits",
    }
    action = st.radio(
        "Change",
        list(actions),
        format_func=actions.__getitem__,
        key=f"action:{kind}",
        persist_state="session",
        label_visibility="collapsed",
    )
    key = f"entry:{desk().key}:{action}:{hash(tuple(picked.index)) if action == figure else 0}"
    rule = _entry(action, key, case, picked["figure"])

    def apply() -> None:
        entered = st.session_state.get(key)  # as it is at the click: it may just have been typed
        changes: dict[Any, Change] = {
            row: rule(entered, now) for row, now in picked["figure"].items()
        }
        tables = (
            editing.towns_changed(desk().draft, changes)
            if kind == "towns"
            else editing.routes_changed(desk().draft, case.network, changes)
        )
        change(tables, f"{examples(picked['name'], 3)} ({actions[action].lower()})")
        picks.clear(kind)

    with st.container(horizontal=True):
        st.button("Apply", type="primary", on_click=apply)
        st.button("Unpick all", on_click=picks.clear, args=(kind,))


def _entry(action: str, key: str, case: Case, figures: pd.Series) -> Rule:
    """Ask for the value that an action needs, if any."""
    economics, horizon = case.scenario.economics, case.scenario.horizon
    number = partial(st.number_input, min_value=0.0, max_value=1e18, format="%.12g", key=key)
    match action:
        case "excluded":
            return lambda *_: {"excluded": True}
        case "clear":
            return lambda *_: CLEAR
        case "required_by" | "year":
            built = case.scenario.built
            periods = range(1, horizon.periods + 1)
            years = {horizon.year(t): horizon.label(t) for t in periods}
            open_years = [year for year in years if not built or year > built.until] or list(years)
            label, index = ("In", 0) if action == "year" else ("By", len(open_years) - 1)
            st.selectbox(f"{label} the year", open_years, index, years.__getitem__, key)
        case "grant":
            usual = float(economics.cost_per_km / (100 if case.network.street_scale else 1))
            label = with_unit("Grant" + " for each" * (len(figures) > 1), economics.currency)
            number(literal(label), value=usual, step=usual / 10 or 1.0)
        case _ if len(figures) > 1:
            number(f"New {action} (% of the present one)", value=100.0, step=5.0, max_value=1e5)
            return lambda percent, now: {action: round(now * percent / 100, 6)}
        case _:
            unit = economics.demand_unit if action == "demand" else economics.currency
            now = round(float(figures.iloc[0]), 2)
            number(literal(with_unit(f"New {action}", unit)), value=now, step=now // 10 or 1.0)
    return lambda entered, _: {action: entered}


def route_form(case: Case, picks: Picks) -> None:
    """Add a candidate route between two points."""
    towns, noun = case.network.towns, case.network.noun
    spots = towns[["lon", "lat", "name"]]
    by_name("Pick an end by name", towns, lambda town: picks.add_end(_point(*spots.loc[town])))
    with st.popover("Type coordinates", width="stretch"), st.form("coordinates", border=False):
        for axis, label, most in (("lon", "Longitude", 180.0), ("lat", "Latitude", 90.0)):
            middle = float(towns[axis].median())
            key = f"{axis}:{desk().key}"
            st.number_input(f"{label} (degrees)", -most, most, middle, 0.01, "%.6f", key)
        st.form_submit_button("Pick this point", on_click=_pick_typed, args=(picks,))
    for title, point in zip(("From", "To"), picks.ends, strict=False):
        st.markdown(f"**{title}** {literal(editing.name_of(point))}")
    if len(picks.ends) < 2:
        which = "other end" if picks.ends else "first end"
        st.caption(f"Click the {which} on the map: a {noun}, a junction or a point on a line.")
        return
    start, end = picks.ends
    km = length_km(np.array([start[:2], end[:2]])) * case.scenario.network.detour
    if not km:
        st.warning("Both ends are the same point. Pick two again.")
        return
    st.text_input("Name of the route", placeholder="Optional", key="route_name")
    hint = "Left empty, it is the straight line times the detour factor."
    st.number_input(
        "Length (km)",
        0.0,
        1e5,
        None,
        format="%.12g",
        key="route_km",
        help=hint,
        placeholder=amount(km),
    )

    def add() -> None:
        name, km = st.session_state.route_name.strip(), st.session_state.route_km
        change(editing.route_added(desk().draft, start, end, name, km), "added a candidate route")
        picks.clear("ends")

    with st.container(horizontal=True):
        st.button("Add the route", type="primary", on_click=add)
        st.button("Unpick", on_click=picks.clear, args=("ends",))


def _point(lon: float, lat: float, name: str) -> editing.Point:
    return float(lon), float(lat), name


def _pick_typed(picks: Picks) -> None:
    lon, lat = (st.session_state[f"{axis}:{desk().key}"] for axis in ("lon", "lat"))
    picks.add_end((lon, lat, ""))
