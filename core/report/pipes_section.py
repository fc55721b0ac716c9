"""The part of the printed report that only a plan with sizes has."""

from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from pipeplan.core.base.headings import LENGTH, Heading, in_money
from pipeplan.core.base.language import tr
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.figures.profile_charts import profile_svg
from pipeplan.core.figures.svg_map import pressure_svg
from pipeplan.core.plan import pipe_tables
from pipeplan.core.plan.profile import profile_of
from pipeplan.core.report.printing import Printed, Printer

MOST_YEARS = 6  # side by side
MOST_PIPES = 12


class PipesSection(NamedTuple):
    """Its pictures and tables, with their titles."""

    map_title: str
    map: Markup
    profile_title: str
    profile: Markup | None
    tables: dict[str, Printed]
    remark: str


def pipes_section(printer: Printer) -> PipesSection | None:
    """Return the section; None if the plan lays no pipe of a size."""
    if not (outcome := printer.outcome).plan.sizes:
        return None
    town, noun = pipe_tables.weakest_town(outcome), outcome.case.network.noun
    profile = profile_of(outcome, town) if town else None
    which = tr(
        "the {noun} with the least pressure" if outcome.fluid else "the farthest {noun}", noun=noun
    )
    return PipesSection(
        tr(
            "Pressure at the peak of the finished network"
            if outcome.fluid
            else "Capacity used at the peak of the finished network"
        ),
        pressure_svg(outcome),
        f"{profile.title}, {which}" if profile else "",
        profile_svg(profile, widths_of(outcome)) if profile else None,
        _quantities(printer) | {tr("The mains with the least spare capacity"): _tightest(printer)},
        f"{pipe_tables.spare_in_words(outcome)} {tr('The workbook lists every pipe.')}",
    )


def _quantities(printer: Printer) -> dict[str, Printed]:
    table = pipe_tables.quantities_table(printer.outcome)
    if not 1 < table["year"].nunique() <= MOST_YEARS:
        table = table.astype({"year": str})
        return {tr("Quantities by year and size"): printer.printed(table, ["length", "investment"])}
    tables = {}
    money = in_money("investment", printer.currency)
    for title, heading in (
        (tr("Length of pipe by size and year"), LENGTH),
        (tr("Investment in pipe by size and year"), money),
    ):
        wide = pipe_tables.by_size(printer.outcome, heading.key)
        wide = wide.assign(total=wide.sum(axis=1))
        titles = [Heading(str(year), heading.unit, heading.is_money) for year in wide]
        printed = printer.printed(wide.set_axis(pd.Index(titles), axis=1).reset_index(), titles)
        tables[title] = printed
    return tables


def _tightest(printer: Printer) -> Printed:
    outcome = printer.outcome
    table = pipe_tables.hydraulics_table(outcome)
    service = outcome.links["kind"].isin(outcome.case.network.scale.service_kinds)
    mains = table[~table["id"].isin(service.index[service])]
    table = (mains if len(mains) else table).sort_values("spare capacity", kind="stable")
    table = table[~table["spare capacity"].duplicated()]  # one bottleneck limits all beyond it
    left_out = ["id", "bore", "pressure at start", "speed", "heat lost", "capacity"]
    left_out += ["from", "to"] if outcome.case.network.scale.has_roads else ["name"]
    return printer.printed(table.head(MOST_PIPES).drop(columns=left_out, errors="ignore"))
