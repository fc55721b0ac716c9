"""Tables and sections as HTML that prints on A4, with no script and no network."""

import html
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from importlib.resources import files
from typing import NamedTuple

import jinja2
import pandas as pd
from markupsafe import Markup, escape

from pipeplan.core.base.headings import Heading, heading_of
from pipeplan.core.base.language import filled, language, local, tr
from pipeplan.core.base.words import capitalised
from pipeplan.core.plan import display
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tax_words import tax_note, titled
from pipeplan.core.report.handover import Origin

MILLIONS_FROM = 2e7
NONE = "\N{EN DASH}"


class Printed(NamedTuple):
    """A table as text. `numeric` marks the columns that are set to the right."""

    titles: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    totals: list[str]


class Section(NamedTuple):
    """A question that a study has answered."""

    question: str
    sentences: Sequence[str]
    table: pd.DataFrame | None = None

    @property
    def said(self) -> list[str]:
        """The sentences that are not empty."""
        return [each for each in self.sentences if each]

    def noting_tax(self, outcomes: Sequence[Outcome]) -> "Section":
        """Add that its figures are after tax, if they are, for where it stands alone."""
        note = tax_note(*(each.case.scenario for each in outcomes))
        return self._replace(sentences=[*self.sentences, note]) if note else self


class Printer:
    """Writes all the money of a page in one unit, such as millions."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.currency = outcome, outcome.currency
        largest = outcome.cash_flow.abs().to_numpy().max()
        self.per = 1e6 if largest >= MILLIONS_FROM else 1.0
        millions = tr("{currency} M").replace(" ", "\N{NO-BREAK SPACE}")
        unit = filled(millions, {"currency": self.currency}) if self.per > 1 else self.currency
        self.unit = unit.strip()

    def page(self, template: str, sections: Sequence[Section], **parts: object) -> bytes:
        """Fill a template in."""
        answers = [
            (each.question, each.said, None if each.table is None else self.printed(each.table))
            for each in sections
        ]
        parts |= {
            "answers": answers,
            "language": language(),
            "tr": self._in_html,
            "unbroken": partial(_unbroken, currency=self.currency),
        }
        return _templates().get_template(template).render(parts).encode()

    def _in_html(self, message: str, /, **values: object) -> Markup:
        """Translate a template's message. Its values are escaped, unless they are markup."""
        safe = {
            key: escape(_unbroken(value, self.currency)) if isinstance(value, str) else value
            for key, value in values.items()
        }
        return Markup(filled(html.escape(tr(message), quote=False), safe))  # noqa: S704

    def printed(self, table: pd.DataFrame, summed: Sequence[object] = ()) -> Printed:
        """Return a table as text, with totals for some of its columns."""
        has_total = [heading in summed for heading in table]
        table = display.at_scale(table, self.outcome.case.network.scale)
        table = titled(display.with_keys_translated(table), self.outcome.case.scenario)
        titles, columns, totals = [], [], []
        # Columns of one unit are read side by side, so all of them are in millions or none is.
        floats = [(heading_of(label), each) for label, each in table.select_dtypes(float).items()]
        large = {
            heading.unit
            for heading, each in floats
            if heading.unit and not heading.is_money and each.abs().max() >= MILLIONS_FROM
        }
        for (label, given), is_summed in zip(table.items(), has_total, strict=True):
            heading, column, places = self._in_print(heading_of(label), given, large)
            titles.append(capitalised(str(heading)))
            columns.append([_written(cell, places) for cell in column])
            totals.append(_written(column.sum(), places) if is_summed else "")
        numeric = [pd.api.types.is_numeric_dtype(column) for _, column in table.items()]
        numeric[0] = False
        rows = list(zip(*columns, strict=True))
        return Printed(titles, numeric, rows, [tr("Total"), *totals[1:]] if any(totals) else [])

    def _in_print(
        self, heading: Heading, column: pd.Series, large: set[str]
    ) -> tuple[Heading, pd.Series, int]:
        """Return a column in the unit in which it is printed, and its decimals."""
        if not pd.api.types.is_float_dtype(column):
            return heading, column, 0
        largest = column.abs().max()
        if heading.is_money:
            places = 1 if self.per > 1 else 0 if largest >= 100 else 2
            return replace(heading, unit=self.unit, is_money=False), column / self.per, places
        if largest >= MILLIONS_FROM or heading.unit in large:
            unit = tr("million {unit}", unit=tr(heading.unit)) if heading.unit else tr("millions")
            return replace(heading, unit=unit), column / 1e6, 1 if largest >= 1e9 else 2
        return heading, column, 1 if heading.unit == "km" else display.decimals(column)


def section_html(section: Section, outcome: Outcome, origin: Origin) -> bytes:
    """Write one section of the report as a page of its own, in the units that suit a plan."""
    return Printer(outcome).page("page.html", [section], name=origin.scenario, origin=origin)


@cache
def _templates() -> jinja2.Environment:
    folder = files("pipeplan.core.report")
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=jinja2.pass_context(lambda context, value: context["unbroken"](value)),
    )


def _unbroken(text: object, currency: str) -> object:
    """Keep an amount on one line with its currency or unit."""
    if type(text) is not str:  # such as the markup of a picture
        return text
    sign = re.escape(currency)
    beside_currency = rf"(?<={sign}) (?=[\d\u2212])|(?<=\d) (?={sign}(?!.?\d))|" if currency else ""
    before_unit = r"(?<=\d) (?=(M|mi|Mio|km|m)\b|%)"
    return re.sub(beside_currency + before_unit, "\N{NO-BREAK SPACE}", text)


def _written(cell: object, places: int) -> str:
    if isinstance(cell, float) and not pd.isna(cell):
        return local(f"{cell:z,.{places}f}").replace("-", "\N{MINUS SIGN}")
    return NONE if cell is None or cell is pd.NA or isinstance(cell, float) else str(cell)
