"""Edit the tax, and the figures from which the tariff is worked out."""

import streamlit as st
from pydantic import TypeAdapter

from pipeplan.core.base.language import tr
from pipeplan.core.workspace.editing.inputs import Path
from pipeplan.core.workspace.editing.set_aside import SetAside
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import show_problems_of
from pipeplan.pages.widgets.common.state import current

TAX = "tax_rate", "depreciation_years"
TARIFF: Path = ("tariff",)
_SWITCHED_OFF = SetAside("tariff", TypeAdapter(dict[str, int | float]))


def tax_and_tariff_form() -> None:
    """Fold both away."""
    if (fold := st.expander(tr("Tax and tariff"), key="tax", on_change="rerun")).open:
        with fold:
            fields.grid("economics", TAX)
            hint = tr("Does the plan raise or lower what existing customers pay?")
            is_on = bool(current().get(TARIFF))
            entries.tick(tr("Work out the tariff"), TARIFF, is_on, _switch, help=hint)
            if is_on:
                tariff_form()


def tariff_form() -> None:
    """Edit the tariff's figures."""
    fields.grid("tariff", fields.others("tariff", ()))
    st.caption(tr("These need no new solve. The answer is in the Plan page's Tariff tab."))
    with st.container():
        show_problems_of("tariff")


def _switch(on: bool) -> None:  # noqa: FBT001
    owner = current()
    if on == bool(owner.get(TARIFF)):
        return
    with owner.changing(tr("tariff")):
        rate = fields.value(("economics", "discount_rate")) or 0
        blank = {"volume": 0, "asset_base": 0, "running_cost": 0, "allowed_return": rate}
        kept = _SWITCHED_OFF.of(owner)
        _SWITCHED_OFF.keep(owner, owner.get(TARIFF, {}))
        owner.set(TARIFF, (kept or blank) if on else None)
