"""The settings of a raster of terrain."""

import contextlib
from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import tr
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.layers.raster import Raster
from pipeplan.core.layers.raster_costs import KINDS
from pipeplan.core.scenario.slots import Slot
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.state import current

_CLASS_KEYS = "class_factors", "class_names", "barred_classes"


def raster_form(slot: Slot) -> None:
    """Choose what the cells hold, and what that costs."""
    path, names = (*slot, "raster"), {kind: tr(name) for kind, name in KINDS}
    kind, (holds, setting, _) = current().get(path), st.columns([3, 2, 3])
    with holds:
        fields.choice(tr("The cells hold"), path, list(names), kind, format_func=names.__getitem__)
    if kind == "height":
        with setting:
            fields.edit(*slot, "slope_factor")
        st.caption(tr("Heights also enter the pressure in gas and water pipes."))
    elif kind == "classes":
        _classes(slot)
    elif kind == "factor":
        st.caption(
            tr("In a cell of 1, pipe costs the usual price; in one of 3, three times as much.")
        )
    with st.expander(tr("How the file is read")):
        no_data, crs, _ = st.columns([1, 1, 2])
        with no_data:
            fields.edit(*slot, "no_data")
        with crs:
            fields.edit(*slot, "crs", placeholder=tr("From the file, or EPSG:31983"))


def _rasters() -> tuple[Raster, ...]:
    owner = current()
    try:
        return owner.case().network.rasters
    except InputError:  # the layers may be sound all the same, as when the routing was stopped
        return load_layers(owner.draft, uploaded(owner.files)).rasters


def _classes(slot: Slot) -> None:
    """Show a row for each class near the towns, and for any other that has a setting."""
    owner = current()
    factors, names, barred = (owner.get((*slot, key), ()) for key in _CLASS_KEYS)
    codes = {*factors, *names, *map(str, barred)}
    with contextlib.suppress(InputError):  # the page lists the problems
        own = (each for each in _rasters() if each.name == owner.file_of(*slot))
        codes.update(code for raster in own for code in raster.classes)

    def bar(code: str, on: bool) -> None:  # noqa: FBT001
        others = [each for each in owner.get((*slot, "barred_classes"), []) if str(each) != code]
        owner.enter((*slot, "barred_classes"), [*others, code] if on else others or None)

    for code in sorted(codes, key=lambda each: (len(each), each)):
        name, factor, tick = st.columns([3, 2, 3], vertical_alignment="bottom")
        is_barred = code in map(str, barred)
        with name:
            path = *slot, "class_names", code
            store = fields.storing(path, lambda text: text.strip() or None)
            entries.text(tr("Name of class {code}", code=code), path, owner.get(path, ""), store)
        with factor:
            path = *slot, "class_factors", code
            label = tr("Pipe in class {code} costs (times)", code=code)
            now, store = owner.get(path), fields.storing(path)
            entries.number(label, path, now, store, (0, 1e6), placeholder="1", disabled=is_barred)
        with tick:
            entries.tick(
                tr("Keep out of class {code}", code=code),
                (*slot, code),
                is_barred,
                partial(bar, code),
            )
