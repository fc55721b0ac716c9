"""On which terms a plan's money is stated."""

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted
from pipeplan.core.scenario.towns import Scenario


def basis(scenario: Scenario) -> str:
    """Say whether money is real or nominal, and what it leaves out."""
    year, inflation = scenario.horizon.first_year, scenario.economics.cost_inflation
    terms = tr(
        "Money is in real terms, at {year} prices, so the discount rate is a real one.", year=year
    )
    if inflation:
        terms = tr(
            "Money is nominal: costs change by {percent:.12g} % a year from {year} prices while "
            "the margin per unit stays the same, so the discount rate is a nominal one.",
            percent=100 * inflation,
            year=year,
        )
    if scenario.built and scenario.locked_periods:
        locked = tr(
            "The years up to {year} are built and locked, so the figures are for the remaining "
            "work alone.",
            year=scenario.built.until,
        )
        terms = f"{locked} {terms}"
    discounting = tr(
        "All figures are before tax and financing. Each year's cash is discounted to {year}, "
        "whose own cash is not discounted.",
        year=year,
    )
    if scenario.economics.tax_rate:
        discounting = tr(
            "The NPV, IRR, payback and break-even margin are after tax at {percent:.12g} %, with "
            "depreciation over {life}, and before financing. Investment and budgets are cash "
            "before tax. Each year's cash is discounted to {year}, whose own cash is not "
            "discounted.",
            percent=100 * scenario.economics.tax_rate,
            life=counted(scenario.economics.tax_life, "year"),
            year=year,
        )
    return f"{terms} {discounting}"
