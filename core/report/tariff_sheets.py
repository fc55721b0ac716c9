"""The tariff in a workbook, as formulas over the inputs and the cash flow."""

import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.plan import tariff_tables
from pipeplan.core.plan.tariff_tables import CO2
from pipeplan.core.plan.tariffs import CAPITAL, NOT_RUNNING, TariffStudy, tariff_of
from pipeplan.core.report.sheets import Row, Sheet, Sheets

_INVESTED = "investment less grants"


def add_tariff(sheets: Sheets, study: TariffStudy, cash: Sheet) -> dict[str, tuple[float, str]]:
    """Write the sheets. Return the value and the formula of each average tariff, by title."""

    def accounts(title: str, table: pd.DataFrame) -> Sheet:
        return sheets.add(title, table.rename_axis("year").reset_index())

    both = sheets.add(tr("Tariff"), tariff_tables.by_year(study))
    without = tariff_tables.headed(study, study.without)
    today = accounts(
        tr("Accounts without the plan"), without.assign(**{"discount factor": study.discount})
    )
    added = accounts(tr("Accounts of the plan"), tariff_tables.headed(study, study.added))
    summed = "investment", "change of the tariff", "relative change", CO2
    sheets.add(tr("Tariff by project"), tariff_tables.by_project(study), summed)
    sheets.add(tr("Accounts by project"), tariff_tables.by_project_and_year(study))

    taxed = bool(study.appraisal.outcome.case.scenario.economics.tax_rate)
    for row in today:
        age = f"({row['year']}-$A$2)"
        row[_INVESTED] = f"yearly_investment*(1+cost_inflation)^{age}"
        row["running cost"] = f"running_cost*(1+cost_inflation)^{age}"
        row["volume"] = f"volume*(1+volume_growth)^{age}"
        row["discount factor"] = f"1/(1+allowed_return)^{age}"
        old = f"IF({age}<remaining_life_years,asset_base/remaining_life_years,0)+"
        _revenue(row, "asset_base+", old, taxed=taxed)
    kinds = list(study.appraisal.outcome.cash_flow)
    of_year = dict(zip(cash.table["year"], cash.from_afar(), strict=True))
    for row, year in zip(added, study.years, strict=True):
        row[_INVESTED] = "".join(f"-{of_year[year][k]}" for k in kinds if k in CAPITAL)
        row["running cost"] = "".join(f"-{of_year[year][k]}" for k in kinds if k not in NOT_RUNNING)
        _revenue(row, "", "", taxed=taxed)
    for rows in zip(both, today.from_afar(), added.from_afar(), strict=True):
        _compare(*rows)

    if not study.terms.volume:
        return {}
    weights = ",".join(today.prefix + today.column(key) for key in ("volume", "discount factor"))
    return {
        title: (
            study.average(tariff_of(table)),
            f"SUMPRODUCT({both.prefix}{both.column(key)},{weights})/SUMPRODUCT({weights})",
        )
        for title, key, table in (
            (tr("Average tariff without the plan"), "tariff without the plan", study.without),
            (tr("Average tariff with the plan"), "tariff with the plan", study.with_plan),
        )
    }


def over_life(row: Row, bought: str, life: str) -> str:
    """Return the formula of a year's straight-line depreciation of what is bought in each."""
    years, year = row.sheet.column("year"), row["year"]
    return f"SUMPRODUCT(({years}<={year})*({years}>{year}-{life})*({bought}))/{life}"


def _revenue(row: Row, old_base: str, old_depreciation: str, *, taxed: bool) -> None:
    invested = f"{row.sum_above(_INVESTED)}+{row[_INVESTED]}"
    row["asset base"] = f"{old_base}{invested}-{row.sum_above('depreciation')}"
    new = over_life(row, row.sheet.column(_INVESTED), "new_life_years")
    row["depreciation"] = old_depreciation + new
    row["allowed return"] = f"allowed_return*{row['asset base']}"
    if taxed:
        row["tax on the return"] = f"{row['allowed return']}*tax_rate/(1-tax_rate)"
    row["required revenue"] = f"SUM({row['depreciation']}:{row['running cost']})"


def _compare(row: Row, today: Row, added: Row) -> None:
    for key in ("asset base", "depreciation", "required revenue", "volume"):
        row[f"{key} without the plan"] = today[key]
        row[f"{key} with the plan"] = f"{today[key]}+{added[key]}"
    for case in ("without the plan", "with the plan"):
        revenue, volume = row[f"required revenue {case}"], row[f"volume {case}"]
        row[f"tariff {case}"] = f'IF({volume}>0,{revenue}/{volume},"")'
    before, after = row["tariff without the plan"], row["tariff with the plan"]
    row["change of the tariff"] = f'IF(ISNUMBER({before}),{after}-{before},"")'
    row["relative change"] = f'IF(N({before})>0,100*{row["change of the tariff"]}/{before},"")'
    if CO2 in row.sheet.keys:
        row[CO2] = f"{added['volume']}*(co2_replaced-co2_supplied)/1000"
