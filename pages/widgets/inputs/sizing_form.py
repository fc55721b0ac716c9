"""Switch pipe sizes on, and edit the fields of the chosen kind."""

from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import capitalised, counted, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.size_findings import NO_SUPPLY, unit_mismatch
from pipeplan.core.scenario.catalogues import example_kind
from pipeplan.core.scenario.sizing import KEYS, TITLES
from pipeplan.core.scenario.units import heat_unit_in
from pipeplan.core.workspace.editing import sizes
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import checked_case, literal, show_problems_of
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.editing.plant_map import lacks_a_plant
from pipeplan.pages.widgets.inputs.catalogue_editor import catalogue_rows, larger_size

_BY = "sizing", "by"


def sizes_in_use() -> str:
    """Say what pipe costs, since the sizes are folded away."""
    owner = current()
    if not owner.get(sizes.RULES):
        return tr("Every km of pipe has the one pipe cost, whatever it carries.")
    rule = tr(TITLES.get(owner.get(_BY), marked("a rule that is not known")))
    rows, currency = owner.get(sizes.CATALOGUE, []), fields.value(("economics", "currency"))
    if not (prices := [row["cost_per_km"] for row in rows if "cost_per_km" in row]):
        return tr("Pipes are sized by {rule}.", rule=rule)
    low, high = money(min(prices), currency), money(max(prices), currency)
    span = tr("{low} to {high}", low=low, high=high) if min(prices) < max(prices) else low
    said = tr(
        "Pipes are sized by {rule}, in {sizes} at {span} per km.",
        rule=rule,
        sizes=counted(len(rows), "size"),
        span=span,
    )
    if example_kind(rows, fields.value(("economics", "cost_per_km")) or 0):
        return said + " " + tr("These example prices follow the pipe cost until you change one.")
    return said + " " + tr("These prices replace the pipe cost.")


def sizing_form() -> None:
    """Show the switch, the rules and the catalogue."""
    owner = current()
    by = owner.get(_BY)
    hint = tr("The plan then pays for the size that each pipe needs for all that lies beyond it.")
    entries.tick(tr("Size the pipes in the plan"), sizes.RULES, bool(by), _switch, help=hint)
    if by:
        with st.columns(4)[0]:
            title = fields.description(_BY).label
            names = {kind: capitalised(tr(name)) for kind, name in TITLES.items()}
            entries.one_of(title, _BY, list(names), by, _choose, format_func=names.get)
        fields.grid("sizing", _keys(by))
    else:
        st.caption(
            tr("A catalogue of capacities then only tells you what the plan would really cost.")
        )
    with st.container():
        show_problems_of("sizing", "pipe_sizes")
    catalogue_rows(larger_size)


def _keys(by: str) -> list[str]:
    """List a kind's fields. For heat in a known unit, the full-load hours give the peak."""
    owner = current()
    known = by == "heat" and heat_unit_in(fields.value(("economics", "demand_unit")))
    implied = known and owner.get(("sizing", "peak_per_demand")) is None
    return [key for key in KEYS.get(by, ()) if not (implied and key == "peak_per_demand")]


def _switch(on: bool) -> None:  # noqa: FBT001
    with (owner := current()).changing(tr("pipe sizes on") if on else tr("pipe sizes off")):
        if on:
            sizes.switch_on(owner, "heat" if fields.scale().has_roads else "gas")
        else:
            sizes.switch_off(owner)


def _choose(kind: str) -> None:
    with (owner := current()).changing(tr("sizing by {rule}", rule=tr(TITLES[kind]))):
        sizes.choose_kind(owner, kind)


def case_to_look_at() -> Case | None:
    """Return the case; or, if only its sizes are at fault, the same without them.

    The cures for those faults are on the map and among the served towns, which need a case.
    """
    try:
        with st.spinner(tr("Reading the layers and building the network")):
            return current().case()
    except InputError as error:
        problems = error.problems
    of_sizes = all(each.key[:1] in {sizes.RULES, sizes.CATALOGUE} for each in problems)
    flat = current().case_without_sizes() if of_sizes else None
    if {each.kind for each in problems} != {NO_SUPPLY}:
        checked_case()
    elif not lacks_a_plant(flat):  # else the map asks for a click
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(
                tr(
                    "**Where is the supply?** Pipes are sized from there. Upload existing lines or "
                    "sources, or say who has it under **Served towns**, below."
                )
            )
            entries.button(tr("Plan without pipe sizes"), partial(_switch, on=False))
    return flat


def offer_unit(case: Case) -> None:
    """Offer to count heat in the unit of the layer's column."""
    unit = unit_mismatch(case.scenario, case.network)
    if unit and heat_unit_in(case.scenario.economics.demand_unit):
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(
                literal(
                    tr("Your demand is in {unit}. Convert the margin to that unit?", unit=tr(unit))
                )
            )
            entries.button(
                tr("Count in {unit}", unit=tr(unit)), partial(_convert, unit), type="primary"
            )


def _convert(unit: str) -> None:
    with (owner := current()).changing(tr("demand counted in {unit}", unit=tr(unit))):
        sizes.convert_unit(owner, unit)
