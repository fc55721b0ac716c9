"""Whether a plan raises or lowers what the existing customers pay, in sentences."""

import math
from itertools import groupby

from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import amount, money
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.tariff_tables import LOWERS, NO_CHANGE, RAISES, effect
from pipeplan.core.plan.tariffs import TariffStudy, tariff_of, tariff_study
from pipeplan.core.scenario.units import KW_IN, KWH_IN


def tariff_in_brief(appraisal: Appraisal) -> str:
    """Give the answer; "" if the scenario has no tariff."""
    if not (study := tariff_study(appraisal)):
        return ""
    years = _span(study.years[0], study.years[-1])
    if not study.terms.volume:
        if math.isnan(needed := study.cost_per_unit(study.added)):
            return tr("Nothing is sold, with or without the plan, so there is no tariff.")
        return tr(
            "There are no existing customers. Over {years}, the plan needs an average tariff of "
            "{tariff} {per_unit}.",
            years=years,
            tariff=_price(study, needed),
            per_unit=_per_unit(study),
        )
    before = study.average(tariff_of(study.without))
    change = study.average(study.change(study.added))
    if effect(change, before) == NO_CHANGE:
        return tr("On average, the plan does not change what existing customers pay.")
    return tr(
        "The plan raises what existing customers pay by {change}: on average over {years}, from "
        "{before} to {after} {per_unit}."
        if change > 0
        else "The plan lowers what existing customers pay by {change}: on average over {years}, "
        "from {before} to {after} {per_unit}.",
        change=_size(study, change, before),
        years=years,
        before=_price(study, before),
        after=_price(study, before + change),
        per_unit=_per_unit(study),
    )


def tariff_in_words(study: TariffStudy) -> list[str]:
    """Give the answer, the years in which it differs, and the CO₂."""
    said = tariff_in_brief(study.appraisal), _over_the_years(study), _co2(study)
    return list(filter(None, said))


def _over_the_years(study: TariffStudy) -> str:
    if not study.terms.volume:
        return ""
    before, change = tariff_of(study.without), study.change(study.added)
    spans: dict[str, list[str]] = {RAISES: [], LOWERS: [], NO_CHANGE: []}
    for kind, alike in groupby(study.years, lambda year: effect(change[year], before[year])):
        years = list(alike)
        spans.get(kind, []).append(_span(years[0], years[-1]))
    said = []
    if spans[RAISES]:
        year = study.years[int(change.argmax())]
        higher, size = ", ".join(spans[RAISES]), _size(study, change[year], before[year])
        text = marked(
            "The tariff is higher with the plan in {year} alone, by {change}."
            if higher == str(year)
            else "The tariff is higher with the plan in {years}, most of all in {year}, by "
            "{change}."
        )
        said.append(tr(text, years=higher, year=year, change=size))
    if spans[LOWERS]:
        said.append(
            tr("The tariff is lower with the plan in {years}.", years=", ".join(spans[LOWERS]))
        )
    return " ".join(said)


def _co2(study: TariffStudy) -> str:
    if (saved := study.co2_saved(study.added)) is None:
        return ""
    return tr(
        "The plan saves {tonnes} t of CO₂ over {years}."
        if saved.sum() >= 0
        else "The plan adds {tonnes} t of CO₂ over {years}.",
        tonnes=amount(abs(saved.sum())),
        years=_span(study.years[0], study.years[-1]),
    )


def tariff_method(study: TariffStudy) -> str:
    """Say how the tariff is worked out."""
    scenario = study.appraisal.outcome.case.scenario
    said = tr(
        "The required revenue is the running cost, depreciation, a return of {percent:.12g} % on "
        "the asset base, and any tax on that return. The tariff is that revenue per unit of demand "
        "sold. Averages are weighted by the existing customers' volume, discounted at that return. "
        "A project lowers the tariff where it costs less per unit than today's network, and the "
        "projects' changes add up to the plan's.",
        percent=100 * study.terms.allowed_return,
    )
    if scenario.locked_periods:
        said += " " + tr(
            "Today's figures are taken to be those of {year}, with the work of the locked years "
            "in them.",
            year=study.years[0],
        )
    return said


def money_limits(appraisal: Appraisal) -> str:
    """Say what the money leaves out."""
    taxed = appraisal.outcome.case.scenario.economics.tax_rate
    if not (taxed or appraisal.tariff):
        return tr("Tax, financing and the regulator's tariff are left out.")
    tax = tr(
        "Tax is at one rate, and the company is taken to have other profit against which to set "
        "a loss. Financing is left out."
        if taxed
        else "Tax and financing are left out."
    )
    tariff = tr(
        "The tariff is one average for all customers, set anew each year. It does not change the "
        "margins, from which the NPV comes."
        if appraisal.tariff
        else "The regulator's tariff is left out."
    )
    return f"{tax} {tariff}"


def tariff_unit(study: TariffStudy) -> str:
    """Return such as "R$ per m³"."""
    return f"{study.appraisal.outcome.currency} {_per_unit(study)}".strip()


def _per_unit(study: TariffStudy) -> str:
    """Name what the tariff is paid for, if the unit of demand is one that we know."""
    unit = study.appraisal.outcome.case.scenario.economics.demand_unit
    if unit in {"m³/year", *KWH_IN}:
        return tr("per {unit}", unit=unit.removesuffix("/year"))
    if unit == "people":
        return tr("per person and year")
    return tr("per {unit} and year", unit=unit) if unit in KW_IN else tr("per unit of demand")


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}\N{EN DASH}{last}"


def _price(study: TariffStudy, value: float) -> str:
    currency = study.appraisal.outcome.currency
    if not 0 < abs(value) < 100:
        return money(value, currency)
    # Never three decimals, since "1.884" would read as thousands to many.
    places = 2 if abs(value) >= 10 else max(4, 3 - math.floor(math.log10(abs(value))))
    return tr("{currency} {amount}", currency=currency, amount=local(f"{value:.{places}f}")).strip()


def _size(study: TariffStudy, change: float, tariff: float) -> str:
    return (
        f"{amount(float(f'{100 * abs(change) / tariff:.3g}'))} %"
        if tariff
        else _price(study, change)
    )
