"""The tariff in tables."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import Heading, in_money
from pipeplan.core.base.language import marked
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.tariffs import TariffStudy, tariff_of, tariff_study

RAISES, LOWERS, NO_CHANGE = marked("raises it"), marked("lowers it"), marked("leaves it")
CO2 = Heading("CO₂ saved", "t")
_NOISE = 1e-9  # of the tariff


def by_year(study: TariffStudy) -> pd.DataFrame:
    """Set the years without the plan beside those with it."""
    before, after, outcome = study.without, study.with_plan, study.appraisal.outcome
    currency, unit = outcome.currency, outcome.case.scenario.economics.demand_unit
    change = study.change(study.added)
    columns: dict[Hashable, object] = {
        in_money("asset base without the plan", currency): before["asset base"],
        in_money("asset base with the plan", currency): after["asset base"],
        in_money("depreciation without the plan", currency): before["depreciation"],
        in_money("depreciation with the plan", currency): after["depreciation"],
        in_money("required revenue without the plan", currency): before["required revenue"],
        in_money("required revenue with the plan", currency): after["required revenue"],
        Heading("volume without the plan", unit): before["volume"],
        Heading("volume with the plan", unit): after["volume"],
        Heading("tariff without the plan", currency): tariff_of(before),
        Heading("tariff with the plan", currency): tariff_of(after),
        Heading("change of the tariff", currency): change,
        Heading("relative change", "%"): 100 * change / tariff_of(before).replace(0, np.nan),
    }
    if (saved := study.co2_saved(study.added)) is not None:
        columns[CO2] = saved
    return pd.DataFrame(columns).rename_axis("year").reset_index()


def by_project(study: TariffStudy) -> pd.DataFrame:
    """Say what each project does to the average tariff. The changes sum to the plan's."""
    currency, accounts = study.appraisal.outcome.currency, study.projects.values()
    before = study.average(tariff_of(study.without))
    changes = np.array([study.average(study.change(each)) for each in accounts])
    columns: dict[Hashable, object] = {
        "project": list(study.projects),
        "name": study.appraisal.figures["name"].to_numpy(),
        marked("effect on the tariff"): [effect(change, before) for change in changes],
        in_money("investment", currency): study.appraisal.figures["investment"].to_numpy(),
        Heading("own cost per unit", currency): [study.cost_per_unit(each) for each in accounts],
        Heading("change of the tariff", currency): changes,
        Heading("relative change", "%"): 100 * changes / (before or np.nan),
    }
    if study.co2_saved(study.added) is not None:
        columns[CO2] = [np.sum(np.asarray(study.co2_saved(each))) for each in accounts]
    return pd.DataFrame(columns)


def by_project_and_year(study: TariffStudy) -> pd.DataFrame:
    """Give the yearly accounts of each project."""
    currency = study.appraisal.outcome.currency

    def rows(added: pd.DataFrame) -> pd.DataFrame:
        more: dict[Hashable, object] = {
            Heading("tariff with this project alone", currency): tariff_of(study.without + added),
            Heading("change of the tariff", currency): study.change(added),
        }
        if (saved := study.co2_saved(added)) is not None:
            more[CO2] = saved
        return pd.concat([headed(study, added), pd.DataFrame(more)], axis=1)

    parts = {key: rows(each) for key, each in study.projects.items()} or {"": rows(study.added)[:0]}
    return pd.concat(parts, names=["project", "year"]).reset_index()


def headed(study: TariffStudy, accounts: pd.DataFrame) -> pd.DataFrame:
    """Give some accounts their units."""
    economics = study.appraisal.outcome.case.scenario.economics
    volume = Heading("volume", economics.demand_unit)
    return accounts.rename(
        columns=lambda key: volume if key == volume else in_money(key, economics.currency)
    )


def effect(change: float, tariff: float) -> str:
    """Return the key of what a change does to a tariff; "" if there is none today."""
    if np.isnan(change):
        return ""
    return NO_CHANGE if abs(change) <= _NOISE * tariff else RAISES if change > 0 else LOWERS


def _of_a_plan(table: Callable[[TariffStudy], pd.DataFrame]) -> Callable[[Appraisal], pd.DataFrame]:
    return lambda plan: table(study) if (study := tariff_study(plan)) else pd.DataFrame()


TARIFF_TABLES = {
    "tariff": _of_a_plan(by_year),
    "tariff_projects": _of_a_plan(by_project),
    "tariff_project_years": _of_a_plan(by_project_and_year),
}
