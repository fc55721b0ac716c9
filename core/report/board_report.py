"""The report for a board: one HTML file that prints on A4, with no script and no network."""

from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import groupby

import pandas as pd

from pipeplan.core.base.headings import Heading
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import capitalised, examples, lowered, money
from pipeplan.core.case.findings import free_connections
from pipeplan.core.figures.base_map import credits_of
from pipeplan.core.figures.svg_charts import cash_flow_svg
from pipeplan.core.figures.svg_map import plan_svg
from pipeplan.core.plan import branch_tables, model_limits, summary, wording
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumption_rows import EXAMPLE
from pipeplan.core.plan.ground_tables import SHARED
from pipeplan.core.plan.money_basis import basis
from pipeplan.core.plan.needed_sizes import at_needed_sizes
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import pipes_in_words, town_columns
from pipeplan.core.plan.supplies import capacity_warnings, supply_table
from pipeplan.core.plan.tables import (
    budgets_table,
    cash_flow_table,
    periods_table,
    rules_table,
    sources_table,
)
from pipeplan.core.plan.tariff_words import tariff_in_brief
from pipeplan.core.report.ground_section import ground_section
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.logo import logo_address
from pipeplan.core.report.pipes_section import pipes_section
from pipeplan.core.report.printing import Printed, Printer, Section
from pipeplan.core.report.segments_section import segment_sections
from pipeplan.core.report.tariff_section import tariff_section
from pipeplan.core.report.trucks_section import truck_sections
from pipeplan.core.scenario.labels import on_screen

MOST_LISTED = 2000  # about eight pages of towns


def report_html(
    appraisal: Appraisal, handover: Handover = PLAIN, answers: Sequence[Section] = ()
) -> bytes:
    """Write the report. One of a plan whose scenario has changed since says so."""
    outcome = appraisal.outcome
    case, result, currency = outcome.case, outcome.result, outcome.currency
    assumptions = appraisal.assumptions
    printer = _Printer(outcome)
    cash = cash_flow_table(outcome)
    _, letterhead, files = appraisal.filing
    limits = {
        tr("Budgets"): budgets_table(outcome),
        tr("Rules"): rules_table(outcome),
    }
    if len(supply := supply_table(outcome)):
        limits[tr("Supply")] = supply
    else:
        limits[tr("Greatest new load on each source")] = _peak_loads(outcome)
    return printer.page(
        "board_report.html",
        [*segment_sections(outcome), *truck_sections(outcome), *answers],
        name=appraisal.title,
        logo=letterhead.logo and logo_address(letterhead.logo, files(letterhead.logo)),
        approvals=letterhead.approvals,
        is_taxed=bool(case.scenario.economics.tax_rate),
        overloads=capacity_warnings(outcome),
        tariff_said=tariff_in_brief(appraisal),
        tariff=tariff_section(printer, appraisal),
        years=case.scenario.horizon.label(*range(1, case.scenario.horizon.periods + 1)),
        today=f"{datetime.now(UTC).astimezone():%Y-%m-%d}",
        origin=handover.origin(case),
        headline=summary.headline(appraisal),
        needed=at_needed_sizes(appraisal),
        pipes_said=pipes_in_words(outcome),
        pipes=pipes_section(printer),
        ground=ground_section(printer),
        ground_remark=tr(SHARED),
        credits=credits_of(case.network),
        locked=summary.locked_in_words(outcome),
        verdict=_gap(outcome),
        returns=summary.returns_in_words(appraisal),
        basis=basis(case.scenario),
        left_out=model_limits.in_brief(appraisal),
        model_limits=model_limits.model_limits(appraisal),
        noun=case.network.noun,
        connected=printer.connected(appraisal),
        others=_other_towns(outcome),
        map=plan_svg(appraisal),
        schedule=printer.schedule(periods_table(outcome)),
        limits={title: printer.limits(table) for title, table in limits.items() if len(table)},
        projects_said=branch_tables.in_a_sentence(appraisal),
        projects=printer.branches(appraisal),
        projects_note=_projects_note(outcome),
        remarks=branch_tables.remarks(appraisal),
        sizing=branch_tables.sizing_warnings(appraisal),
        cash_chart=cash_flow_svg(outcome),
        cash=printer.printed(cash.loc[:, cash.any()], summed=list(outcome.cash_flow)),
        npv=money(result.profit or 0, currency),
        assumptions=[
            (group, list(rows)) for group, rows in groupby(assumptions, lambda a: a.group)
        ],
        defaults=sum(bool(each.flag) for each in assumptions),
        examples=[lowered(each.name) for each in assumptions if each.flag == EXAMPLE and each.unit],
        free=free_connections(case.scenario, case.network),
        warnings=[on_screen(finding.text) for finding in case.findings if finding.warning],
    )


def _other_towns(outcome: Outcome) -> dict[str, str]:
    """Name the towns that the plan does not connect, by their status, the largest first."""
    towns = outcome.towns[outcome.towns["period"] == 0].sort_values("demand", ascending=False)
    return {
        f"{capitalised(tr(str(status)))} ({local(f'{len(alike):,}')})": examples(
            alike["name"], MOST_LISTED
        )
        for status, alike in towns.groupby("status")
    }


def _gap(outcome: Outcome) -> str:
    """Give the verdict without its advice, which is for the planner and not for the board."""
    verdict = wording.verdict(outcome.result, outcome.currency, with_advice=False)
    return verdict + (" " + tr("The gap is 0 %.") if outcome.result.gap == 0 else "")


def _projects_note(outcome: Outcome) -> str:
    """Explain the table of projects. That of a heat plan has no payback or demand carried."""
    return tr(
        "A project earns the margin of the customers that it connects."
        if outcome.is_heat
        else "A project earns the margin of the customers that it connects, and carries the demand "
        "of those that depend on it too. Payback is undiscounted."
    )


def _peak_loads(outcome: Outcome) -> pd.DataFrame:
    """Keep the sources that have a capacity, each in the year of its greatest load."""
    table = sources_table(outcome)
    rated = table[table["capacity"].notna()]
    return rated.sort_values("load", ascending=False, kind="stable").drop_duplicates("source")


class _Printer(Printer):
    """Prints the plan's own tables."""

    def schedule(self, periods: pd.DataFrame) -> Printed:
        outcome = self.outcome
        towns = outcome.towns.sort_values("demand", ascending=False)
        most = outcome.case.network.scale.names_in_a_row
        by_period = (towns["name"][towns["period"] == period] for period in periods["period"])
        names = [(examples(each, most) if any(each != each.index) else "") for each in by_period]
        summed = ["length", "investment", "towns connected", "demand connected", "NPV"]
        table = periods[summed]
        table.insert(0, "year", periods["period"].map(outcome.case.scenario.horizon.label))
        return self.printed(table.assign(connects=names) if any(names) else table, summed)

    def connected(self, appraisal: Appraisal) -> Printed | None:
        """List the towns that the plan connects, unless they are too many to print."""
        towns = self.outcome.towns[self.outcome.towns["period"] > 0]
        if len(towns) > MOST_LISTED:
            return None
        towns = towns.sort_values(["period", "demand"], ascending=[True, False])
        projects = {town: branch.id for branch in appraisal.branches for town in branch.towns}
        unit = self.outcome.case.scenario.economics.demand_unit
        table = {
            "name": towns["name"],
            "year": towns["year"],
            "project": towns.index.map(projects),
            Heading("demand", unit): towns["demand_connected"].astype(float),
        }
        if self.outcome.case.scenario.trucks:
            table["status"] = towns["status"]
        supplied = town_columns(self.outcome).items()
        table |= {title: each[towns.index] for title, each in supplied if title == "pressure"}
        return self.printed(pd.DataFrame(table))

    def limits(self, table: pd.DataFrame) -> Printed:
        """Leave out empty columns, and estimates that nothing proves."""
        table = table.drop(columns="estimated NPV of 1 more", errors="ignore")
        return self.printed(table.dropna(axis=1, how="all"))

    def branches(self, appraisal: Appraisal) -> Printed:
        table = branch_tables.branches_table(appraisal)
        kept = "project", "name", "depends on", "years", "length", "towns connected", "investment"
        more = ["NPV", "IRR", "payback year", "peak demand carried", "largest pipe size"]
        if self.outcome.is_heat:  # the page has no room for all
            more[2:4] = "heat sold per metre", "heat lost"
        table = table[[heading for heading in table if heading in {*kept, *more}]]
        horizon, periods = self.outcome.case.scenario.horizon, appraisal.links.groupby("branch")
        first, last = (periods["period"].agg(end).to_dict() for end in ("min", "max"))
        spans = [range(first.get(k, 1), last.get(k, 1) + 1) for k in table["project"]]
        years = [horizon.label(*span) for span in spans]
        return self.printed(table.assign(years=years), branch_tables.SUMMED)
