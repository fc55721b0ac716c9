"""The report for a board: one HTML file that prints on A4, with no script and no network."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache, partial
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple

import jinja2
import pandas as pd

from pipeplan.core.case import FREE_BUILDINGS, FREE_CUSTOMERS
from pipeplan.core.field_names import on_screen
from pipeplan.core.problems import examples
from pipeplan.core.report import branch_tables, display, model_limits, summary, wording
from pipeplan.core.report.appraisal import Appraisal
from pipeplan.core.report.assumptions import EXAMPLE, basis
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.svg_charts import cash_flow_svg
from pipeplan.core.report.svg_map import plan_svg
from pipeplan.core.report.tables import (
    budgets_table,
    cash_flow_table,
    periods_table,
    rules_table,
    sources_table,
)

MOST_NAMED = {"town": 12, "building": 4}  # in a row of the schedule
MOST_LISTED = 2000  # about eight pages of towns
MILLIONS_FROM = 2e7
NONE = "\N{EN DASH}"


class _Printed(NamedTuple):
    """A table as text. `numeric` marks the columns that are set to the right."""

    titles: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    totals: list[str]


class Answered(NamedTuple):
    """A question that a study has answered."""

    question: str
    sentences: Sequence[str]
    table: pd.DataFrame | None = None


def report_html(
    appraisal: Appraisal, handover: Handover = PLAIN, answers: Sequence[Answered] = ()
) -> bytes:
    """Write the report. One of a plan whose scenario has changed since says so."""
    outcome = appraisal.outcome
    case, result, currency = outcome.case, outcome.result, outcome.currency
    assumptions = appraisal.assumptions
    printer = _Printer(outcome)
    cash = cash_flow_table(outcome)
    limits = {
        "Budgets": budgets_table(outcome),
        "Rules": rules_table(outcome),
        "Greatest new load on each source": _peak_loads(outcome),
    }
    page = _template().render(
        unbroken=partial(_unbroken, currency=currency),
        name=appraisal.title,
        years=case.scenario.horizon.label(*range(1, case.scenario.horizon.periods + 1)),
        today=f"{datetime.now(UTC).astimezone():%Y-%m-%d}",
        origin=handover.origin(case),
        headline=summary.headline(appraisal),
        locked=summary.locked_in_words(outcome),
        verdict=_gap(outcome),
        returns=summary.returns_in_words(appraisal),
        basis=basis(case.scenario),
        left_out=model_limits.IN_BRIEF,
        model_limits=model_limits.model_limits(appraisal),
        noun=case.network.noun,
        connected=printer.connected(appraisal),
        others=_other_towns(outcome),
        map=plan_svg(appraisal),
        schedule=printer.schedule(periods_table(outcome)),
        limits={title: printer.limits(table) for title, table in limits.items() if len(table)},
        projects_said=branch_tables.in_a_sentence(appraisal),
        projects=printer.branches(appraisal),
        remarks=branch_tables.remarks(appraisal),
        sizing=branch_tables.sizing_warnings(appraisal),
        answers=[
            (question, sentences, None if table is None else printer.printed(table))
            for question, sentences, table in answers
        ],
        cash_chart=cash_flow_svg(outcome),
        cash=printer.printed(cash.loc[:, cash.any()], summed=slice(1, None)),
        npv=wording.money(result.profit or 0, currency),
        assumptions=[
            (group, list(rows)) for group, rows in groupby(assumptions, lambda a: a.group)
        ],
        defaults=sum(bool(each.flag) for each in assumptions),
        examples=[each.name.lower() for each in assumptions if each.flag == EXAMPLE and each.unit],
        free=[each.text for each in case.findings if each.text in {FREE_CUSTOMERS, FREE_BUILDINGS}],
        warnings=[on_screen(finding.text) for finding in case.findings if finding.warning],
    )
    return page.encode()


@cache
def _template() -> jinja2.Template:
    text = files("pipeplan.core.report").joinpath("board_report.html").read_text("utf-8")
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=jinja2.pass_context(lambda context, value: context["unbroken"](value)),
    )
    return environment.from_string(text)


def _unbroken(text: object, currency: str) -> object:
    """Keep an amount on one line with its currency or unit."""
    if type(text) is not str:  # such as the markup of a picture
        return text
    after_currency = rf"(?<={re.escape(currency)}) (?=[\d\u2212])|" if currency else ""
    return re.sub(after_currency + r"(?<=\d) (?=(M|km|m)\b|%)", "\N{NO-BREAK SPACE}", text)


def _other_towns(outcome: Outcome) -> dict[str, str]:
    """Name the towns that the plan does not connect, by their status, the largest first."""
    towns = outcome.towns[outcome.towns["period"] == 0].sort_values("demand", ascending=False)
    return {
        f"{str(status).capitalize()} ({len(alike):,})": examples(alike["name"], MOST_LISTED)
        for status, alike in towns.groupby("status")
    }


def _gap(outcome: Outcome) -> str:
    """Give the verdict without its advice, which is for the planner and not for the board."""
    verdict = wording.verdict(outcome.result, outcome.currency)
    proven = " The gap is 0 %." if outcome.result.gap == 0 else ""
    return verdict.removesuffix(" More time may narrow that.") + proven


def _peak_loads(outcome: Outcome) -> pd.DataFrame:
    """Keep the sources that have a capacity, each in the year of its greatest load."""
    table = sources_table(outcome)
    rated = table[table["exceeded"] != ""]
    return rated.sort_values(table.columns[2], ascending=False, kind="stable").drop_duplicates(
        "source"
    )


class _Printer:
    """Writes all the money of a report in one unit, such as millions."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.currency = outcome, outcome.currency
        largest = outcome.cash_flow.abs().to_numpy().max()
        self.per = 1e6 if largest >= MILLIONS_FROM else 1.0
        self.unit = (self.currency + "\N{NO-BREAK SPACE}M" * (self.per > 1)).strip()

    def schedule(self, periods: pd.DataFrame) -> _Printed:
        outcome = self.outcome
        towns = outcome.towns.sort_values("demand", ascending=False)
        most = MOST_NAMED[outcome.case.network.noun]
        by_period = (towns["name"][towns["period"] == period] for period in periods["period"])
        names = [examples(each, most) * any(each != each.index) for each in by_period]
        kept = ("length (km)", "investment", "towns connected", "demand connected", "NPV")
        table = periods[[title for title in periods.columns if title.startswith(kept)]]
        table.insert(0, "year", periods["period"].map(outcome.case.scenario.horizon.label))
        table = table.assign(connects=names) if any(names) else table
        return self.printed(table, summed=slice(1, -1 if any(names) else None))

    def connected(self, appraisal: Appraisal) -> _Printed | None:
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
            wording.with_unit("demand", unit): towns["demand_connected"].astype(float),
        }
        return self.printed(pd.DataFrame(table))

    def limits(self, table: pd.DataFrame) -> _Printed:
        """Leave out empty columns, and estimates that nothing proves."""
        kept = [title for title in table.columns if not title.startswith("estimated")]
        return self.printed(table[kept].dropna(axis=1, how="all"))

    def branches(self, appraisal: Appraisal) -> _Printed:
        table = branch_tables.branches_table(appraisal)
        dropped = "NPV with", "break-even", "pipe sizes", "extra cost", "remarks", "connects"
        table = table[[title for title in table.columns if not title.startswith(dropped)]]
        span = table["years"].str.replace(r"^(\d+)\D.*?(\d+)$", "\\1\N{EN DASH}\\2", regex=True)
        return self.printed(table.assign(years=span), summed=slice(4, 8))

    def printed(self, table: pd.DataFrame, summed: slice = slice(0)) -> _Printed:
        """Return a table as text, with totals for some of its columns."""
        if self.outcome.case.network.street_scale:
            table = display.at_street_scale(table)
        titles, columns, totals = [], [], []
        for heading, given in table.items():
            title, column, places = str(heading), given, 0
            if pd.api.types.is_float_dtype(column):
                places = 1 if title.endswith("(km)") else display.decimals(column)
                if (name := self._money_name(title)) is not None:
                    title, column = wording.with_unit(name, self.unit), column / self.per
                    places = 1 if self.per > 1 else 0 if column.abs().max() >= 100 else 2
                elif column.abs().max() >= MILLIONS_FROM:
                    title, column = _in_millions(title), column / 1e6
                    places = 1 if column.abs().max() >= 1000 else 2
            titles.append(title[:1].upper() + title[1:])
            columns.append([_written(cell, places) for cell in column])
            totals.append(
                _written(column.sum(), places) if heading in table.columns[summed] else ""
            )
        numeric = [pd.api.types.is_numeric_dtype(column) for _, column in table.items()]
        numeric[0] = False
        rows = list(zip(*columns, strict=True))
        return _Printed(titles, numeric, rows, ["Total", *totals[1:]] if any(totals) else [])

    def _money_name(self, title: str) -> str | None:
        """Return a title without its currency, if it heads sums of money."""
        names = (*self.outcome.cash_flow.columns, "NPV", "budget", "spent", "left")
        return next((n for n in names if title == wording.with_unit(n, self.currency)), None)


def _in_millions(title: str) -> str:
    return title.replace("(", "(million ", 1) if "(" in title else f"{title} (millions)"


def _written(cell: object, places: int) -> str:
    if isinstance(cell, float) and not pd.isna(cell):
        return f"{cell:z,.{places}f}".replace("-", "\N{MINUS SIGN}")
    return NONE if cell is None or cell is pd.NA or isinstance(cell, float) else str(cell)
