"""Say what is to happen to the picked towns or routes, or draw a new route."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pipeplan.core.base.geodesy import length_km
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, counted, examples, length, lowered, money, with_unit
from pipeplan.core.case import editing
from pipeplan.core.case.case import Case
from pipeplan.core.case.editing import CLEAR, Change
from pipeplan.pages.widgets.common import entries
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current, typed_settings
from pipeplan.pages.widgets.editing.edit_list import change
from pipeplan.pages.widgets.editing.picks import Picks, by_name

# From an entered value and a town's demand or a route's cost, to what is changed.
Rule = Callable[[Any, float], Change]
_ACTIONS = {
    "required_by": marked("Require by a year"),
    "year": marked("Fix to a year"),
    "excluded": marked("Exclude"),
    "grant": marked("Give a grant"),
    "demand": marked("Change the demand"),
    "cost": marked("Change the cost"),
    "size": marked("Fix the size"),
    "clear": marked("Clear the edits"),
}


def change_form(case: Case, picks: Picks, kind: str, things: pd.DataFrame) -> None:
    """Describe what is picked, and apply one change to all of it."""
    noun = case.network.noun if kind == "towns" else "route"
    label = (
        tr("Pick a {noun} by name", noun=noun) if kind == "towns" else tr("Pick a route by name")
    )
    by_name(label, things, lambda chosen: picks.add(kind, [chosen]))
    picked = things.loc[picks.of(kind)]
    if picks.remark:
        st.caption(picks.remark)
    if picked.empty:
        st.caption(
            tr(
                "Or click {noun}s on the map, draw a lasso round them, or tick them in the table.",
                noun=noun,
            )
            if kind == "towns"
            else tr(
                "Or click routes on the map, draw a lasso round them, or tick them in the table."
            )
        )
        return
    figure, economics = "demand" if kind == "towns" else "cost", case.scenario.economics
    total = f"{amount(picked['figure'].sum())} {tr(economics.demand_unit)}"
    if kind == "routes":
        total = tr(
            "{length} for {cost} at the usual pipe cost, which its size scales"
            if case.scenario.sizing
            else "{length} for {cost}",
            length=length(picked["km"].sum()),
            cost=money(picked["figure"].sum(), economics.currency),
        )
    edits = f" {picked['edits'].iloc[0]}." if len(picked) == 1 and picked["edits"].iloc[0] else ""
    about = literal(f"{examples(picked['name'], 3)}. {total}.{edits}")
    st.markdown(tr("**{things} picked:** {about}", things=counted(len(picked), noun), about=about))
    size = ["size"] if kind == "routes" and case.scenario.sizing else []
    offered = "required_by", "year", "excluded", "grant", figure, *size, "clear"
    actions = {each: tr(_ACTIONS[each]) for each in offered}
    action = st.radio(
        tr("Change"),
        list(actions),
        format_func=actions.__getitem__,
        key=f"action:{kind}",
        persist_state="session",
        label_visibility="collapsed",
    )
    key = f"entry:{current().key}:{action}:{hash(tuple(picked.index)) if action == figure else 0}"
    rule, usual = _entry(action, key, case, picked["figure"])

    def apply() -> None:
        if not picks.of(kind) or not entries.are_all_taken():  # as after a double click
            return
        entered = typed_settings().get(key, usual)
        changes: dict[Any, Change] = {
            row: rule(entered, now) for row, now in picked["figure"].items()
        }
        tables = (
            editing.towns_changed(current().draft, changes)
            if kind == "towns"
            else editing.routes_changed(current().draft, case.network, changes)
        )
        change(tables, f"{examples(picked['name'], 3)} ({lowered(actions[action])})")
        picks.clear(kind)

    with st.container(horizontal=True):
        entries.button(tr("Apply"), apply, type="primary")
        st.button(tr("Unpick all"), on_click=picks.clear, args=(kind,))


def _entry(action: str, key: str, case: Case, figures: pd.Series) -> tuple[Rule, object]:
    """Ask for the value that an action needs, if any. Return its rule, and the value offered."""
    economics, usual = case.scenario.economics, 100.0
    new = tr("New demand") if action == "demand" else tr("New cost")
    match action:
        case "excluded":
            return lambda *_: {"excluded": True}, None
        case "clear":
            return lambda *_: CLEAR, None
        case "size":
            return lambda name, _: {"size": name}, _ask_for_a_size(key, case)
        case "required_by" | "year":
            usual = _ask_for_a_year(action, key, case)
        case "grant":
            usual = float(economics.cost_per_km * case.network.scale.usual_grant_km)
            label = with_unit(
                tr("Grant for each") if len(figures) > 1 else tr("Grant"), economics.currency
            )
            entries.setting(literal(label), key, usual, 0, 1e18)
        case _ if len(figures) > 1:
            entries.setting(with_unit(new, tr("% of the present one")), key, usual, 0, 1e5)
            return lambda percent, now: {action: round(now * percent / 100, 6)}, usual
        case _:
            unit = tr(economics.demand_unit) if action == "demand" else economics.currency
            usual = round(float(figures.iloc[0]), 2)
            entries.setting(literal(with_unit(new, unit)), key, usual, 0, 1e18)
    return lambda entered, _: {action: entered}, usual


def open_years(case: Case) -> dict[int, str]:
    """Return the first year of each period that is not locked, with the period's name."""
    horizon, built = case.scenario.horizon, case.scenario.built
    years = {horizon.year(t): horizon.label(t) for t in range(1, horizon.periods + 1)}
    return {year: name for year, name in years.items() if not built or year > built.until} or years


def _ask_for_a_year(action: str, key: str, case: Case) -> int:
    years, typed = open_years(case), typed_settings()
    label, usual = (
        (tr("In the year"), min(years)) if action == "year" else (tr("By the year"), max(years))
    )
    if typed.get(key) not in years:
        typed.pop(key, None)
    choose, name_of = partial(typed.__setitem__, key), years.__getitem__
    entries.one_of(label, key, list(years), typed.get(key, usual), choose, format_func=name_of)
    return usual


def _ask_for_a_size(key: str, case: Case) -> str:
    names, typed = [size.name for size in case.scenario.pipe_sizes], typed_settings()
    if typed.get(key) not in names:
        typed.pop(key, None)
    entries.one_of(
        tr("Size"), key, names, typed.get(key, names[0]), partial(typed.__setitem__, key)
    )
    return names[0]


def route_form(case: Case, picks: Picks) -> None:
    """Add a candidate route between two points."""
    towns, noun = case.network.towns, case.network.noun
    spots = towns[["lon", "lat", "name"]]
    by_name(tr("Pick an end by name"), towns, lambda town: picks.add_end(_point(*spots.loc[town])))
    with st.popover(tr("Type coordinates"), width="stretch"):
        _coordinates_form(towns, picks)
    for title, point in zip((tr("From"), tr("To")), picks.ends, strict=False):
        st.markdown(f"**{title}** {literal(editing.name_of(point))}")
    if len(picks.ends) < 2:
        st.caption(
            tr(
                "Click the other end on the map: a {noun}, a junction or a point on a line."
                if picks.ends
                else "Click the first end on the map: a {noun}, a junction or a point on a line.",
                noun=noun,
            )
        )
        return
    start, end = picks.ends
    km = length_km(np.array([start[:2], end[:2]])) * case.scenario.network.detour
    if not km:
        st.warning(tr("Both ends are the same point. Pick two again."))
        return
    st.text_input(tr("Name of the route"), placeholder=tr("Optional"), key="route_name")
    hint = tr("Left empty, it is the straight line times the detour factor.")
    key = f"route_km:{start}:{end}"
    entries.setting(tr("Length (km)"), key, None, 0, 1e5, help=hint, placeholder=amount(km))

    def add() -> None:
        if picks.ends and entries.are_all_taken():  # the first of two clicks has cleared them
            name, km = st.session_state.route_name.strip(), typed_settings().get(key)
            routes = editing.route_added(current().draft, start, end, name, km)
            change(routes, tr("added a candidate route"))
            picks.clear("ends")

    with st.container(horizontal=True):
        entries.button(tr("Add the route"), add, type="primary")
        st.button(tr("Unpick"), on_click=picks.clear, args=("ends",))


def _point(lon: float, lat: float, name: str) -> editing.Point:
    return float(lon), float(lat), name


def _coordinates_form(towns: pd.DataFrame, picks: Picks) -> None:
    usual = {}
    for axis, label, most in (("lon", tr("Longitude"), 180), ("lat", tr("Latitude"), 90)):
        usual[key := f"{axis}:{current().key}"] = round(float(towns[axis].median()), 6)
        entries.setting(with_unit(label, tr("degrees")), key, usual[key], -most, most)

    def pick() -> None:
        lon, lat = (typed_settings().get(key, middle) for key, middle in usual.items())
        if entries.are_all_taken():
            picks.add_end(_point(lon, lat, ""))

    entries.button(tr("Pick this point"), pick)
