"""Edit the years and the economics, and load or save them as a scenario file."""

from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import lowered
from pipeplan.core.report.exports import zipped
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.towns import Horizon
from pipeplan.core.scenario.units import heat_unit_in
from pipeplan.core.workspace.editing.filing import logo_among
from pipeplan.core.workspace.editing.sizes import use_preset
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.downloads import download
from pipeplan.pages.widgets.common.messages import show_faults
from pipeplan.pages.widgets.common.state import current, own_inputs
from pipeplan.pages.widgets.inputs.layer_forms import column_of
from pipeplan.pages.widgets.inputs.tariff_form import TAX, tax_and_tariff_form


def years_form() -> Horizon:
    """Edit the horizon, and return its years."""
    keys = "first_year", "periods", "years_per_period"
    horizon = Horizon(**{key: fields.value(("horizon", key)) for key in keys})
    each = isinstance(limits := fields.value(("horizon", "km_per_period")), list)
    shown = "first_year", "periods", *(() if each else ("km_per_period",)), "evaluation_years"
    fields.grid("horizon", shown)
    slots = st.columns(4) if each else []
    for index in range(len(limits) if each else 0):
        with slots[index % 4]:
            label = tr("Most pipe in {years}", years=horizon.label(index + 1))
            fields.edit("horizon", "km_per_period", index, label=label)
    with st.expander(tr("More about the years")):
        fields.grid("horizon", fields.others("horizon", [*shown, "km_per_period"]))
        entries.button(
            tr("Use one km limit throughout")
            if each
            else tr("Set a km limit for each {step}", step=horizon.step),
            partial(_switch_km_limits, fields.scale().usual_km_a_year),
        )
    return horizon


def _switch_km_limits(usual_km: float) -> None:
    """Turn one limit into a list or back, as it is at the click: it may just have been typed."""
    path = "horizon", "km_per_period"
    limits = fields.value(path)
    if isinstance(limits, list):
        current().set(path, limits[0] if limits else None)
    else:
        current().set(
            path, [usual_km if limits is None else limits] * fields.value(("horizon", "periods"))
        )


def economics_form() -> None:
    """Edit the main prices, with the rest folded away."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(tr("Replace these and the pipe sizes by example figures for:"), width="content")
        for name in presets.ECONOMICS:
            entries.button(tr(name), partial(_use_preset, name))
    units, prices = ("currency", "demand_unit"), ("margin_per_demand", "cost_per_km")
    shown = *units, *prices, "cost_per_town", "cost_per_demand", "discount_rate", "take_up"
    fields.grid("economics", shown)
    with st.expander(tr("Growth, ramp-up, inflation, upkeep, asset life, taps and service lines")):
        fields.grid("economics", fields.others("economics", [*shown, *TAX, "demand_factor"]))
    tax_and_tariff_form()


def _use_preset(name: str) -> None:
    owner = current()
    header = column_of(("demand",) if owner.file_of("demand") else ("towns",), "demand")
    with owner.changing(tr("example figures for {kind}", kind=lowered(tr(name)))):
        use_preset(owner, name, heat_unit_in(header))


def scenario_file_form() -> None:
    """Load a scenario file onto the user's own scenario, or download the one in use."""
    key = f"scenario:{st.session_state.get('uploads', 0)}"

    def load() -> None:
        if file := st.session_state[key]:
            before = current()
            try:
                with (
                    own_inputs(with_figures=False) as own,
                    own.changing(tr("loaded {name}", name=file.name)),
                ):
                    own.load_scenario(file.name, file.getvalue())
                    if own.name == before.name:  # a sample's own file, coming back
                        own.files = before.files | own.files
            except InputError as error:
                st.session_state.refused_scenario = error
                return
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1  # empties the box

    loading, saving = st.columns(2, gap="medium")
    hint = tr("It replaces the assumptions. Its layers are matched to your uploads by file name.")
    loading.file_uploader(tr("Load a scenario file"), ["toml"], key=key, on_change=load, help=hint)
    if error := st.session_state.pop("refused_scenario", None):
        show_faults(error)
    with saving:
        fields.edit("name", label=tr("Scenario name"))
        with st.container(horizontal=True):
            download(
                tr("Download the scenario file"),
                "scenario.toml",
                lambda now: now.inputs.scenario_file(),
            )
            download(
                tr("Download it with its layers"),
                "scenario.zip",
                lambda now: zipped(
                    now.inputs.layer_files()
                    | logo_among(now.inputs)
                    | {"scenario.toml": now.inputs.scenario_file()}
                ),
            )
