"""The ranges of a stress study. They are kept in the scenario."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case
from pipeplan.core.scenario.ranges import CERTAIN, LARGEST_FACTOR, Shape
from pipeplan.core.studies.stress.wording import SHAPES
from pipeplan.core.workspace.editing.inputs import Path
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current

MOST_LISTED = 6000  # towns, the largest first


def ranges(case: Case) -> None:
    """Edit how far each figure may lie from its forecast."""
    towns, noun = case.network.towns, case.network.noun
    regions = sorted(set(towns["region"]) - {""})
    keys = "demand", "margin", "cost_per_km", "town_demand", "region_demand"
    slots = [*st.columns(3, gap="medium"), *st.columns(3, gap="medium")]
    for slot, key in zip(slots, keys, strict=False):
        field, lacking = fields.description(("stress", key)), key == "region_demand" and not regions
        hint = field.help + (
            " " + tr("It needs a column of regions, on the Data page.") if lacking else ""
        )
        unused = lacking and fields.value(("stress", key)) == CERTAIN
        with slot:
            _range(field.label, ("stress", key), hint, disabled=unused)
    own = any(fields.value(("stress", key)) for key in ("regions", "towns"))
    title = tr("Ranges for single regions and {noun}s, and the shape of all ranges", noun=noun)
    with st.expander(title, own, key="own_ranges", on_change="rerun") as more:
        if more.open:
            _own(tr("Regions with a range of their own"), "regions", "region_demand", regions, str)
            open_towns = towns[~towns["served"] & ~towns["excluded"]]
            listed = open_towns.nlargest(MOST_LISTED, "demand").index.tolist()
            names = {town: f"{name} (id {town})" for town, name in towns["name"].items()}
            label = tr("{Noun}s with a range of their own", noun=noun)
            _own(label, "towns", "town_demand", listed, lambda k: names.get(k, k))
            path: Path = "stress", "shape"
            options = {"format_func": _shape, "width": 460}
            fields.choice(tr("Within a range"), path, list(SHAPES), fields.value(path), **options)


def _shape(key: Shape) -> str:
    words = tr(SHAPES[key])
    return words[0].upper() + words[1:]


def _range(label: str, path: Path, hint: str | None = None, *, disabled: bool = False) -> None:
    """Edit both ends in per cent. An end that passes the other takes it along."""
    owner, span = current(), fields.value(path)

    def store(end: int, percent: float) -> None:
        factor, (low, high) = round(1 + percent / 100, 10), owner.get(path, span)
        owner.set(path, [min(low, factor), factor] if end else [factor, max(high, factor)])

    st.markdown(literal(label), help=hint)
    for end, (slot, side) in enumerate(
        zip(st.columns(2), (tr("from (%)"), tr("to (%)")), strict=True)
    ):
        shown = round(100.0 * (span[end] - 1), 8)
        limits, act = (-100, 100 * (LARGEST_FACTOR - 1)), partial(store, end)
        with slot:
            entries.number(side, (*path, end), shown, act, limits, disabled=disabled)


def _own(
    label: str, key: str, usual: str, known: Sequence[str], name_of: Callable[[str], str]
) -> None:
    """Choose those that have a range of their own, and edit each."""
    owner, path = current(), ("stress", key)
    spans, start = fields.value(path), fields.value(("stress", usual))
    if not (choices := list(dict.fromkeys([*known, *spans]))):
        return

    def choose(chosen: list[str]) -> None:
        now = owner.get(path, {})
        owner.set(path, {each: now.get(each, list(start)) for each in chosen} or None)

    entries.some_of(label, path, choices, list(spans), choose, format_func=name_of)
    for slot, each in zip(st.columns(3, gap="medium") * len(spans), spans, strict=False):
        with slot:
            _range(name_of(each), (*path, each))
