"""Edit the years and the economics, and load or save them as a scenario file."""

from functools import partial

import streamlit as st

from pipeplan.core import presets
from pipeplan.core.limits import MOST_PERIODS
from pipeplan.core.problems import InputError
from pipeplan.core.report.exports import zipped
from pipeplan.core.report.wording import with_unit
from pipeplan.core.scenario import Horizon
from pipeplan.pages.widgets import entries, fields
from pipeplan.pages.widgets.downloads import download
from pipeplan.pages.widgets.messages import show_problems
from pipeplan.pages.widgets.state import desk, own_inputs


def years_form(*, street_scale: bool) -> Horizon:
    """Edit the horizon, and return its years."""
    keys = "first_year", "periods", "years_per_period"
    horizon = Horizon(**{key: fields.value(("horizon", key)) for key in keys})
    span = "year" if horizon.years_per_period == 1 else "period"
    first, periods, km, valued = st.columns(4)
    with first:
        fields.whole("First year", ("horizon", "first_year"), 1, 9000)
    with periods:
        fields.whole(f"{span.capitalize()}s of building", ("horizon", "periods"), 1, MOST_PERIODS)
    with valued:
        hint = "Margins and upkeep are counted for this many years from the first year."
        fields.whole("Valued over (years)", ("horizon", "evaluation_years"), 1, 200, help=hint)
    path = "horizon", "km_per_period"
    limits = fields.value(path)
    with km:
        if not isinstance(limits, list):
            fields.number(f"Most pipe per {span} (km)", path, placeholder="No limit")
    if isinstance(limits, list):
        slots = st.columns(4)
        for index in range(len(limits)):
            with slots[index % len(slots)]:
                fields.number(f"Most pipe in {horizon.label(index + 1)} (km)", (*path, index))
    with st.expander("More about the years"):
        with st.columns(4)[0]:
            hint = "Plan in steps of several years. Money is counted from each step's first year."
            fields.whole("Years in a period", ("horizon", "years_per_period"), 1, 50, help=hint)
        each = isinstance(limits, list)
        entries.button(
            "Use one km limit throughout" if each else f"Set a km limit for each {span}",
            lambda: _switch_km_limits(1 if street_scale else 100),
        )
    return horizon


def _switch_km_limits(usual_km: float) -> None:
    """Turn one limit into a list or back, as it is at the click: it may just have been typed."""
    path = "horizon", "km_per_period"
    limits = fields.value(path)
    if isinstance(limits, list):
        desk().set(path, limits[0] if limits else None)
    else:
        desk().set(
            path, [usual_km if limits is None else limits] * fields.value(("horizon", "periods"))
        )


def economics_form(*, street_scale: bool) -> None:
    """Edit the main prices, with the rest folded away."""
    currency = fields.value(("economics", "currency"))
    noun = "building" if street_scale else "town"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Replace these by example figures for:", width="content")
        for name in presets.ECONOMICS:
            entries.button(name, partial(_use_preset, name))
    a, b, c, d = st.columns(4)
    with a:
        fields.text("Currency", ("economics", "currency"))
        station = "meter, the substation" if street_scale else "gate station"
        hint = f"The {station} and whatever else each {noun} needs, whatever its size."
        fields.number(
            with_unit(f"Cost per {noun}", currency), ("economics", "cost_per_town"), help=hint
        )
    with b:
        hint = "What the demand column counts, such as m³/year, people or kW."
        fields.text("Unit of demand", ("economics", "demand_unit"), help=hint)
        works = (
            "What grows with the load" if street_scale else "Local mains, service lines and meters"
        )
        hint = f"{works}, for each unit of demand that connects."
        fields.number(
            with_unit("Cost per unit connected", currency),
            ("economics", "cost_per_demand"),
            help=hint,
        )
    with c:
        hint = "Sales less the cost of what is sold, each year, for each unit of demand."
        fields.number(
            with_unit("Yearly margin per unit", currency),
            ("economics", "margin_per_demand"),
            help=hint,
        )
        fields.percent("Discount rate (% a year)", ("economics", "discount_rate"))
    with d:
        fields.number(with_unit("Pipe cost per km", currency), ("economics", "cost_per_km"))
        hint = f"The share of a {noun}'s demand that becomes customers."
        fields.percent("Take-up (%)", ("economics", "take_up"), high=100, help=hint)
    with st.expander("Growth, ramp-up, inflation, upkeep, asset life and taps"):
        _finer_economics(currency)


def _use_preset(name: str) -> None:
    """Replace the figures of this form. The demand factor is among the rules, and stays."""
    owner, factor = desk(), ("economics", "demand_factor")
    with owner.changing(f"example figures for {name.lower()}"):
        kept = owner.get(factor)
        owner.set(("economics",), dict(presets.ECONOMICS[name]))
        owner.set(factor, kept)


def _finer_economics(currency: str) -> None:
    a, b, c, d = st.columns(4)
    with a:
        fields.percent("Demand growth (% a year)", ("economics", "demand_growth"), -99.99)
        hint = "It raises investment and upkeep, but not margins."
        fields.percent(
            "Cost inflation (% a year)", ("economics", "cost_inflation"), -99.99, help=hint
        )
    with b:
        hint = "Sales rise in equal steps, and are full in this year of supply."
        fields.whole("Ramp-up (years)", ("economics", "ramp_up_years"), 0, 100, help=hint)
        fields.percent("Upkeep (% of investment a year)", ("economics", "upkeep_rate"))
    with c:
        hint = "From building to the first sale."
        fields.whole(
            "Commissioning lag (years)", ("economics", "commissioning_lag_years"), 0, 100, help=hint
        )
        hint = "Worn-out assets are renewed, and what is left at the end is credited."
        path = "economics", "asset_life_years"
        fields.whole(
            "Asset life (years)", path, 1, 1000, help=hint, placeholder="No residual value"
        )
    with d:
        hint = "Paid once for each place where new pipe leaves the existing network."
        fields.number(
            with_unit("Cost per new tap", currency), ("economics", "cost_per_tap"), help=hint
        )


def scenario_file_form() -> None:
    """Load a scenario file onto the user's own desk, or download the one in use."""
    key = f"scenario:{st.session_state.get('uploads', 0)}"

    def load() -> None:
        if file := st.session_state[key]:
            before = desk()
            try:
                with own_inputs(with_figures=False) as own, own.changing(f"loaded {file.name}"):
                    own.load_scenario(file.name, file.getvalue())
                    if own.name == before.name:  # a sample's own file, coming back
                        own.files = before.files | own.files
            except InputError as error:
                st.session_state.refused_scenario = error
                return
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1  # empties the box

    loading, saving = st.columns(2, gap="medium")
    hint = "It replaces the assumptions. Its layers are matched to your uploads by file name."
    loading.file_uploader("Load a scenario file", ["toml"], key=key, on_change=load, help=hint)
    if error := st.session_state.pop("refused_scenario", None):
        show_problems(error)
    with saving:
        fields.text("Scenario name", ("name",))
        with st.container(horizontal=True):
            download(
                "Download the scenario file",
                "scenario.toml",
                lambda now: now.inputs.scenario_file(),
            )
            download(
                "Download it with its layers",
                "scenario.zip",
                lambda now: zipped(
                    now.inputs.layer_files() | {"scenario.toml": now.inputs.scenario_file()}
                ),
            )
