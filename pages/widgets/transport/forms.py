"""Edit the assumptions of a transport scenario."""

import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.pages.widgets.common import fields

_OF_TIME, _PER_KM = (
    ("demand_growth", "asset_life_years"),
    ("opening_cost_per_km", "unit_cost_per_km"),
)


def years_form() -> None:
    """Edit the horizon, and what happens to demand and to links with time."""
    paths = (
        ("horizon", "first_year"),
        ("horizon", "years"),
        *(("economics", key) for key in _OF_TIME),
    )
    for slot, path in zip(st.columns(4), paths, strict=True):
        with slot:
            fields.edit(*path)
    st.caption(
        tr(
            "Nothing after the last year counts. With an asset life, a new link is credited with "
            "the share of its cost that is not used up by then. Without one, it must repay its "
            "whole cost within the plan, so few links open in the last years."
        )
    )


def costs_form() -> None:
    """Edit the units, the discount rate and the usual prices."""
    fields.grid("economics", fields.others("economics", [*_OF_TIME, *_PER_KM]))
    st.caption(tr("For links that have no cost of their own in the table:"))
    fields.grid("economics", _PER_KM)


def link_rules() -> None:
    """Edit what holds for a link of which the table does not say."""
    st.caption(tr("Where the table does not say:"))
    fields.grid("network", fields.others("network", ["two_way"]))
    fields.edit("network", "two_way")
