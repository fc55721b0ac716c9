"""The ranges of a stress study. They are kept in the scenario."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from pipeplan.core.case import Case
from pipeplan.core.stress.ranges import CERTAIN, LARGEST_FACTOR
from pipeplan.core.stress.wording import SHAPES
from pipeplan.core.workspace.inputs import Path
from pipeplan.pages.widgets import entries, fields
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk

MOST_LISTED = 6000  # towns, the largest first


def ranges(case: Case) -> None:
    """Edit how far each figure may lie from its forecast."""
    towns, noun = case.network.towns, case.network.noun
    regions = sorted(set(towns["region"]) - {""})
    overall, margin, cost = st.columns(3, gap="medium")
    by_town, by_region, _ = st.columns(3, gap="medium")
    with overall:
        _range("Demand everywhere", ("stress", "demand"), "All demand rises or falls together.")
    with by_region:
        unused = not regions and fields.value(("stress", "region_demand")) == CERTAIN
        hint = "On top of the overall change, each region goes its own way."
        hint += " It needs a column of regions, on the Data page." * (not regions)
        _range("Each region's demand", ("stress", "region_demand"), hint, disabled=unused)
    with by_town:
        hint = f"On top of the overall change, each {noun} goes its own way."
        _range(f"Each {noun}'s demand", ("stress", "town_demand"), hint)
    with margin:
        _range("Margin", ("stress", "margin"), "The margin per unit of demand, everywhere.")
    with cost:
        hint = "Crossings, taps, connections and routes with a stated cost keep their price."
        _range("Cost per km", ("stress", "cost_per_km"), hint)
    own = any(fields.value(("stress", key)) for key in ("regions", "towns"))
    title = f"Ranges for single regions and {noun}s, and the shape of all ranges"
    with st.expander(title, own, key="own_ranges", on_change="rerun") as more:
        if more.open:
            _own("Regions", "regions", "region_demand", regions, str)
            open_towns = towns[~towns["served"] & ~towns["excluded"]]
            listed = open_towns.nlargest(MOST_LISTED, "demand").index.tolist()
            names = {town: f"{name} (id {town})" for town, name in towns["name"].items()}
            _own(f"{noun.capitalize()}s", "towns", "town_demand", listed, lambda k: names.get(k, k))
            path: Path = "stress", "shape"
            options = {"format_func": lambda key: SHAPES[key].capitalize(), "width": 460}
            fields.choice("Within a range", path, list(SHAPES), fields.value(path), **options)


def _range(label: str, path: Path, hint: str | None = None, *, disabled: bool = False) -> None:
    """Edit both ends in per cent. An end that passes the other takes it along."""
    owner, span = desk(), fields.value(path)

    def store(end: int, percent: float) -> None:
        factor, (low, high) = round(1 + percent / 100, 10), owner.get(path, span)
        owner.set(path, [min(low, factor), factor] if end else [factor, max(high, factor)])

    st.markdown(literal(label), help=hint)
    for end, (slot, side) in enumerate(zip(st.columns(2), ("from", "to"), strict=True)):
        shown = round(100.0 * (span[end] - 1), 8)
        limits, act = (-100, 100 * (LARGEST_FACTOR - 1)), partial(store, end)
        with slot:
            entries.number(f"{side} (%)", (*path, end), shown, act, limits, disabled=disabled)


def _own(
    title: str, key: str, usual: str, known: Sequence[str], name_of: Callable[[str], str]
) -> None:
    """Choose those that have a range of their own, and edit each."""
    owner, path = desk(), ("stress", key)
    spans, start = fields.value(path), fields.value(("stress", usual))
    if not (choices := list(dict.fromkeys([*known, *spans]))):
        return

    def choose(chosen: list[str]) -> None:
        now = owner.get(path, {})
        owner.set(path, {each: now.get(each, list(start)) for each in chosen} or None)

    label = f"{title} with a range of their own"
    entries.some_of(label, path, choices, list(spans), choose, format_func=name_of)
    for slot, each in zip(st.columns(3, gap="medium") * len(spans), spans, strict=False):
        with slot:
            _range(name_of(each), (*path, each))
