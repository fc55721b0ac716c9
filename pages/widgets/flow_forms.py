"""Edit the assumptions of a transport scenario."""

import streamlit as st

from pipeplan.core.limits import MOST_PERIODS
from pipeplan.core.report.wording import with_unit
from pipeplan.pages.widgets import fields


def years_form() -> None:
    """Edit the horizon, and what happens to demand and to links with time."""
    first, years, growth, life = st.columns(4)
    with first:
        fields.whole("First year", ("horizon", "first_year"), 1, 9000)
    with years:
        fields.whole("Years to plan", ("horizon", "years"), 1, MOST_PERIODS)
    with growth:
        hint = "After the last year that the table gives, for pairs with no rate of their own."
        path = "economics", "demand_growth"
        fields.percent("Demand growth (% a year)", path, -99.99, help=hint)
    with life:
        path = "economics", "asset_life_years"
        fields.whole("Asset life (years)", path, 1, 1000, placeholder="No residual value")
    st.caption(
        "Nothing after the last year counts. With an asset life, a new link is credited with the "
        "share of its cost that is not used up by then. Without one, it must repay its whole cost "
        "within the plan, so few links open in the last years."
    )


def costs_form() -> None:
    """Edit the units, the discount rate and the usual prices."""
    currency, unit = (fields.value(("economics", key)) for key in ("currency", "demand_unit"))
    a, b, c, _ = st.columns(4)
    with a:
        fields.text("Currency", ("economics", "currency"))
    with b:
        hint = "What demand and capacities count in a year, such as t, GWh or passengers."
        fields.text("Unit of demand", ("economics", "demand_unit"), help=hint)
    with c:
        fields.percent("Discount rate (% a year)", ("economics", "discount_rate"))
    st.caption("For links that have no cost of their own in the table:")
    opening, carrying, _ = st.columns([3, 3, 2])
    own = "Each link has its own"
    with opening:
        label = with_unit("Opening cost per km", currency)
        fields.number(label, ("economics", "opening_cost_per_km"), placeholder=own)
    with carrying:
        label = with_unit(f"Cost of carrying 1 {unit} for 1 km", currency)
        fields.number(label, ("economics", "unit_cost_per_km"), placeholder=own)


def link_rules() -> None:
    """Edit what holds for a link of which the table does not say."""
    st.caption("Where the table does not say:")
    capacity, detour, snap, way = st.columns(4, vertical_alignment="bottom")
    with capacity:
        label = f"Capacity ({fields.value(('economics', 'demand_unit'))} a year)"
        fields.number(label, ("network", "capacity"), placeholder="No limit")
    with detour:
        hint = "A link with no length and no drawn line is this much longer than the straight line."
        fields.number("Detour (times)", ("network", "detour"), 1, 10, help=hint)
    with snap:
        hint = "With no from and to, each end of a drawn line joins the nearest place within this."
        fields.number("Snap distance (m)", ("network", "snap_m"), help=hint)
    with way:
        hint = "A two-way link is opened once, and has its capacity in each direction."
        fields.switch("Links are two-way", ("network", "two_way"), help=hint)
