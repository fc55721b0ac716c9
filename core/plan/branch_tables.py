"""The branches in tables and sentences. Users call them projects."""

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import LENGTH, Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, counted, examples, length, money
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.ground_tables import GROUND_TABLES, has_ground
from pipeplan.core.plan.pipe_sizing import TOO_SMALL
from pipeplan.core.plan.pipe_tables import PIPE_TABLES, pipe_columns
from pipeplan.core.plan.segment_tables import SEGMENT_TABLES, has_segments
from pipeplan.core.plan.supplies import supply_table
from pipeplan.core.plan.tables import TABLES, rules_table, sources_table
from pipeplan.core.plan.tax_words import titled
from pipeplan.core.plan.truck_tables import TRUCK_TABLES

SUMMED = (
    *("length", "towns connected", "investment", "NPV"),
    *("extra cost at those sizes", "heat sold", "heat lost"),
)
_HEAT = {
    "sold": Heading("heat sold", "MWh a year"),
    "sold_per_m": Heading("heat sold per metre", "MWh/m a year"),
    "lost": Heading("heat lost", "MWh a year"),
}


def branches_table(appraisal: Appraisal) -> pd.DataFrame:
    """List the branches. The NPV column sums to the plan's."""
    currency, unit = appraisal.outcome.currency, _unit(appraisal)
    sizes = {"size": marked("largest pipe size"), "sizes": marked("pipe sizes")}
    extra = {"extra": in_money("extra cost at those sizes", currency)}
    titles = {
        "name": marked("name"),
        "parent": marked("depends on"),
        "years": marked("years"),
        "km": LENGTH,
        "towns": marked("towns connected"),
        "investment": in_money("investment", currency),
        "npv": in_money("NPV", currency),
        **(_HEAT if appraisal.outcome.is_heat else {}),
        "irr": Heading("IRR", "%"),
        "payback": marked("payback year"),
        "npv_onward": in_money("NPV with its dependants", currency),
        "break_even": in_money("break-even margin per unit", currency),
        "peak": Heading("peak demand carried", unit),
        **(sizes if appraisal.has_sizes else {}),
        **(extra if appraisal.is_sized_afterwards else {}),
        "remark": marked("remarks"),
        "town_names": marked("connects"),
    }
    table = appraisal.figures[list(titles)].rename(columns=titles)
    return titled(table, appraisal.outcome.case.scenario).rename_axis("project").reset_index()


def investment_table(appraisal: Appraisal) -> pd.DataFrame:
    """Give each branch's investment in each year of building."""
    horizon = appraisal.outcome.case.scenario.horizon
    years = [horizon.year(period) for period in range(1, horizon.periods + 1)]
    return _by_year(appraisal, 0.0 - _of_flows(appraisal, "investment")[years], total=True)


def present_value_table(appraisal: Appraisal) -> pd.DataFrame:
    """Give each branch's discounted net cash in each year. A row's total is its NPV."""
    return _by_year(appraisal, _of_flows(appraisal, "present value"), total=True)


def carried_table(appraisal: Appraisal) -> pd.DataFrame:
    """Give the demand that each branch carries in each year."""
    return _by_year(appraisal, appraisal.carried, total=False)


def _of_flows(appraisal: Appraisal, kind: str) -> pd.DataFrame:
    rows = [flows[kind].to_numpy() for flows in appraisal.flows.values()]
    return pd.DataFrame(rows, list(appraisal.flows), appraisal.outcome.cash_flow.index, dtype=float)


def _by_year(appraisal: Appraisal, values: pd.DataFrame, *, total: bool) -> pd.DataFrame:
    """Head the years with their unit: money where they have a total, and otherwise demand."""
    unit = appraisal.outcome.currency if total else _unit(appraisal)
    table = values.assign(**{marked("total"): values.sum(axis=1)}) if total else values
    table = table.rename(columns=lambda title: Heading(str(title), unit, is_money=total))
    return (
        pd.concat([appraisal.figures["name"], table], axis=1).rename_axis("project").reset_index()
    )


def _unit(appraisal: Appraisal) -> str:
    return appraisal.outcome.case.scenario.economics.demand_unit


def in_a_sentence(appraisal: Appraisal) -> str:
    """Say how many projects there are, which earns most, and which do not pay by themselves."""
    figures, currency = appraisal.figures, appraisal.outcome.currency
    if figures.empty:
        return tr("The plan builds nothing, so it has no projects.")
    best = figures.iloc[int(figures["npv"].argmax())]
    facts = tr(
        "{name} ({id}), {length} in {years} for {investment}, with an NPV of {npv}",
        name=best["name"],
        id=best.name,
        length=length(best["km"]),
        years=best["years"],
        investment=money(best["investment"], currency),
        npv=money(best["npv"], currency),
    )
    if len(figures) == 1:
        return tr("The plan is one project: {facts}.", facts=facts)
    said = tr(
        "The plan is {projects}. The most valuable is {facts}.",
        projects=counted(len(figures), "project"),
        facts=facts,
    )
    losing = figures[figures["npv"] < 0]
    if len(carriers := losing.index[losing["npv_onward"] >= 0]):
        said += " " + tr(
            "Paying only through the projects that depend on them: {projects}.",
            projects=examples(carriers),
        )
    if len(burdens := losing.index[losing["npv_onward"] < 0]):
        said += " " + tr(
            "Not paying, even with any that depend on them: {projects}.", projects=examples(burdens)
        )
    return said


def remarks(appraisal: Appraisal) -> list[str]:
    """Say which branches have no single IRR or payback, and why."""
    alike = appraisal.figures.groupby("remark", sort=False)
    return [f"{examples(rows.index, 50)}. {text!s}" for text, rows in alike if text]


def sizing_warnings(appraisal: Appraisal) -> list[str]:
    """Name the branches that no pipe can carry, and those that cost more than was assumed."""
    if not appraisal.is_sized_afterwards:
        return []
    currency, unit = appraisal.outcome.currency, tr(_unit(appraisal))
    largest = max(size.capacity or 0 for size in appraisal.sizes)
    warnings = []
    for key, row in appraisal.figures.iterrows():
        if np.isnan(row["extra"]):
            links = appraisal.links[appraisal.links["branch"] == key]
            peak = links["peak"][links["size"] == TOO_SMALL].max()
            warnings.append(
                tr(
                    "{key}, {name}: no pipe in the catalogue is large enough. It carries up to "
                    "{peak} {unit}, and the largest takes {largest}.",
                    key=key,
                    name=row["name"],
                    peak=amount(peak),
                    unit=unit,
                    largest=amount(largest),
                )
            )
        elif row["extra"] > 1e-9 * row["investment"]:
            present = appraisal.links["present extra"][appraisal.links["branch"] == key].sum()
            extra, assumed, npv = (
                money(value, currency)
                for value in (row["extra"], row["investment"], row["npv"] - present)
            )
            warnings.append(
                tr(
                    "{key}, {name}: needs {size}, and costs {extra} more than the {assumed} "
                    "assumed. Its NPV would be {npv}.",
                    key=key,
                    name=row["name"],
                    size=row["size"],
                    extra=extra,
                    assumed=assumed,
                    npv=npv,
                )
            )
    return warnings


def plan_tables(appraisal: Appraisal) -> dict[str, pd.DataFrame]:
    """Return the plan's own tables by name, with each link's project, load and size added."""
    tables = {name: table(appraisal.outcome) for name, table in TABLES.items()}
    tables |= {"rules": rules_table(appraisal.outcome), "sources": sources_table(appraisal.outcome)}
    tables["supply"] = supply_table(appraisal.outcome)
    if appraisal.outcome.case.scenario.trucks:
        tables |= {name: table(appraisal.outcome) for name, table in TRUCK_TABLES.items()}
    if has_segments(appraisal.outcome.case):
        tables |= {name: table(appraisal.outcome) for name, table in SEGMENT_TABLES.items()}
    links = appraisal.links
    added = {
        marked("project"): links["branch"],
        Heading("peak demand", _unit(appraisal)): links["peak"],
    }
    added |= {"pipe size": links["size"]} if appraisal.is_sized_afterwards else {}
    if appraisal.outcome.is_sized:
        tables |= {name: table(appraisal.outcome) for name, table in PIPE_TABLES.items()}
        # A city's workbook is slow to write, so these stand in the table of pipes alone.
        twice = [title for title in pipe_columns(appraisal.outcome) if title != "pipe size"]
        tables["links"] = tables["links"].drop(columns=twice)
    if has_ground(appraisal.outcome):
        tables |= {name: table(appraisal.outcome) for name, table in GROUND_TABLES.items()}
    return tables | {"links": tables["links"].join(pd.DataFrame(added))}
