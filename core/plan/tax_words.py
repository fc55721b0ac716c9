"""With a tax rate, each figure says that it is after tax. Keys and CSV headers stay the same."""

from dataclasses import replace

import pandas as pd

from pipeplan.core.base.headings import heading_of
from pipeplan.core.base.language import marked, tr
from pipeplan.core.scenario.towns import Scenario

_AFTER_TAX = {
    "NPV": marked("NPV after tax"),
    "IRR": marked("IRR after tax"),
    "Payback year": marked("Payback year after tax"),
    "payback year": marked("payback year after tax"),
    "Break-even margin": marked("Break-even margin after tax"),
    "break-even margin per unit": marked("break-even margin per unit after tax"),
    "NPV with its dependants": marked("NPV after tax with its dependants"),
    "NPV at the sizes needed": marked("NPV after tax at the sizes needed"),
    "estimated NPV of 1 km more": marked("estimated NPV after tax of 1 km more"),
    "estimated NPV of 1 more": marked("estimated NPV after tax of 1 more"),
    "net cash": marked("net cash after tax"),
    "present value": marked("present value after tax"),
    "present margin": marked("present margin after tax"),
    "present cost": marked("present cost after tax"),
}


def named(figure: str, scenario: Scenario) -> str:
    """Return the English name that a figure, such as "NPV", has in a scenario."""
    return _AFTER_TAX.get(figure, figure) if scenario.economics.tax_rate else figure


def titled(table: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """Give such names to the columns of a table."""
    if not scenario.economics.tax_rate:
        return table
    return table.set_axis(
        [
            replace(heading, title=tr(_AFTER_TAX[heading.key]))
            if (heading := heading_of(label)).key in _AFTER_TAX and not heading.title
            else label
            for label in table
        ],
        axis=1,
    )


def tax_note(*scenarios: Scenario) -> str:
    """Say that the figures of a study are after tax; "" if none is."""
    rates = {each.economics.tax_rate for each in scenarios}
    if len(rates) > 1:
        return tr("The tax rates differ, and each NPV is after its own scenario's tax, if any.")
    if not any(rates):
        return ""
    return tr("Every NPV is after tax at {percent:.12g} %.", percent=100 * rates.pop())
