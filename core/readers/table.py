"""A layer as it was read: text cells and shapes, and the ways to get values out of them."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from pipeplan.core.base import numerals
from pipeplan.core.base.codes import as_code
from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.findings import Finding, Item
from pipeplan.core.base.language import countable, marked, ntr, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.cut_names import cut_from, stem_of
from pipeplan.core.readers.filters import Kept, equal_to, including
from pipeplan.core.scenario.headers import plain, without_unit
from pipeplan.core.scenario.layers import TableFile

MOST_ROWS_LISTED = 10
LARGEST = 1e18  # beyond it, sums of money would overflow
_YES = {"1", "true", "yes", "y", "x", "sim", "si", "oui", "ja", "verdadeiro", "wahr", "vrai"}
_NO = {"", "0", "false", "f", "no", "n", "nao", "non", "nein", "falso", "falsch", "faux"}
_YES |= {"s", "j", "verdadero", "t", "v"}
_FLAGS = _YES | _NO
_MARKS = {
    ".": marked("Point: 12.345 is about twelve"),
    ",": marked("Comma: 12,345 is about twelve"),
}


class Reading(NamedTuple):
    """What a reader needs to know of a layer's settings."""

    shapes: str  # the kind that is wanted: "Point", "Line" or "Polygon"; "" for a plain table
    layer: str | None = None
    encoding: str | None = None
    header_row: int | None = None


@dataclass(frozen=True)
class Table:
    """Rows of text, indexed by the number that the user's own program shows for each."""

    file: str
    cells: pd.DataFrame
    shapes: gpd.GeoSeries | None = None  # None for a plain table
    row_word: str = countable("feature")  # in English
    decimal: str | None = None  # the decimal mark, where the scenario states it
    usual_decimal: str | None = None  # the mark of the coordinates, for a column that shows none
    typed: frozenset[str] = field(default_factory=frozenset)  # columns whose decimal point is ours
    texts: Mapping[str, Sequence[int]] = field(default_factory=dict)  # but for these of their rows
    notes: list[Finding] = field(default_factory=list)  # shared with the tables made from this one
    name_length: int | None = None  # the length at which the format cuts the names of columns

    def keeping(self, rows: "pd.Series[bool] | np.ndarray") -> "Table":
        """Return only some rows."""
        shapes = None if self.shapes is None else gpd.GeoSeries(self.shapes[rows])
        return replace(self, cells=self.cells[rows], shapes=shapes)

    def row_name(self, number: object) -> str:
        """Write "row 7" for a message."""
        return f"{tr(self.row_word)} {number}"

    def row_names(self, numbers: Iterable[object]) -> str:
        """Write "rows 7, 8" for a message."""
        return f"{ntr(self.row_word, f'{self.row_word}s', 2)} {examples(numbers)}"

    def note(self, text: str, items: Iterable[Item] = (), *, warning: bool = False) -> None:
        """Tell the user of something that was guessed, repaired or left out. "" says nothing."""
        finding = Finding(
            f"{self.file}: {text}", warning, self.file, tuple(items), is_of_a_file=True
        )
        if text and finding not in self.notes:
            self.notes.append(finding)

    def noting(self, *texts: str) -> "Table":
        """Note some things, and return the table."""
        for text in texts:
            self.note(text)
        return self

    def filtered(self, spec: TableFile) -> "Table":
        """Return the rows that pass a layer's filters."""
        table = self
        for key, test in (("where", equal_to), ("contains", including)):
            for name, wanted in getattr(spec, key).items():
                table = table._passing(self.cells[self.named(name, key)], key, wanted, test)
        return table

    def named(self, name: str, key: str) -> str:
        """Return the column that a scenario's key names, whatever its case, even if it is cut."""
        columns = list(self.cells.columns)
        if name in columns:
            return name
        if len(same := [column for column in columns if plain(column) == plain(name)]) == 1:
            return same[0]
        if same:
            cause = tr(
                "Several columns have this name, and the scenario names it for `{key}`.", key=key
            )
            cure = tr("Rename one in the file, or give one of: {names}.", names=examples(same))
            raise InputError(Fault(self.file, tr('column "{column}"', column=name), cause, cure))
        cut = cut_from(name, columns, self.name_length)
        if len(cut) == 1 and not stem_of(cut[0], self.name_length):
            # Elsewhere, a name of just that length may be whole.
            doubtful = not self.name_length and "_" not in cut[0]
            self.note(
                tr('"{column}" was taken as "{name}", cut short.', column=cut[0], name=name),
                warning=doubtful,
            )
            return cut[0]
        close = difflib.get_close_matches(name, columns, n=1)
        others = (
            tr("Use one of: {names}.", names=examples(columns, 20))
            if columns
            else tr("The layer has no columns.")
        )
        cure = tr('Did you mean "{column}"?', column=close[0]) if close else others
        if cut:
            cure = tr(
                "Shapefiles cut long names short. Give the one that it became: {names}.",
                names=examples(cut),
            )
        cause = tr("There is no such column, but the scenario names it for `{key}`.", key=key)
        raise InputError(Fault(self.file, tr('column "{column}"', column=name), cause, cure))

    def guess(self, patterns: Sequence[str], *, unitless: bool = False) -> list[str]:
        """Return the columns that match the first pattern that any column matches."""
        form = without_unit if unitless else plain
        titles = {name: form(name) for name in self.cells.columns}
        for pattern in patterns:
            if found := [name for name, title in titles.items() if re.fullmatch(pattern, title)]:
                return found
        return []

    def written(self, column: str) -> "pd.Series[str]":
        """Return the cells of a column that the file holds as text, and not as numbers."""
        cells = self.cells[column]
        return (
            cells[cells.index.isin(self.texts.get(column, []))] if column in self.typed else cells
        )

    def numbers(
        self, column: str, low: float = -np.inf, high: float = np.inf, *, needed: bool = False
    ) -> "pd.Series[float]":
        """Read a column of numbers within a range; blanks become NaN unless they are `needed`."""
        cells = self.cells[column]
        decimal, text = self.decimal_mark(column), self._bare(column)
        percent = text.str.endswith("%") & (high <= 1)
        if percent.any():
            text = text.mask(percent, text.str.removesuffix("%").str.strip())
        values = numerals.parsed(text, decimal)
        values = values.mask(percent, values / 100)
        if column in self.typed:
            values = numerals.parsed(cells, ".").mask(cells.index.isin(text.index), values)
        blank, formula = cells == "", cells.str.startswith("=")
        span = (
            tr("Use a number from {low:g} to {high:g}.", low=low, high=high)
            if np.isfinite(high)
            else tr("Use a number of {low:g} or more.", low=low)
        )
        self.refuse(
            column,
            (blank & needed, tr("The cell is empty."), tr("Enter a number, or remove the row.")),
            (
                formula,
                tr("{} is a formula with no saved value."),
                tr("Recalculate and save the file."),
            ),
            (
                ~blank & ~formula & ~np.isfinite(values),
                tr("{} is not a number."),
                tr("Write it like 1234{decimal}5, with no unit.", decimal=decimal),
            ),
            ((values < low) | (values > high), tr("{} is out of range."), span),
            (
                values.abs().between(LARGEST, np.inf, "neither"),
                tr("{} is too large."),
                tr("Correct it."),
            ),
        )
        among_typed = text.index[numerals.ambiguous(text) & (column in self.typed)]
        self._note_readings(column, values[among_typed.union(self._footnoted(column))])
        return values

    def decimal_mark(self, column: str) -> str:
        """Return the decimal mark of a column's text, or ask for it."""
        text = self._bare(column).str.rstrip(" \N{NO-BREAK SPACE}%")
        if mark := self.decimal or numerals.evident_decimal_mark(text):
            return mark
        unclear = text[numerals.ambiguous(text)]
        if unclear.empty:
            return self.usual_decimal or "."
        first = unclear.iloc[0]
        footnoted = unclear.index.isin(self._footnoted(column))
        # Where every value could be 12.345 for 12,345, a dot in the coordinates settles nothing.
        if self.usual_decimal == "," or (self.usual_decimal and "," in first):
            mark = self.usual_decimal
            self.note(
                tr(
                    '"{first}" in "{column}" was read with the coordinates\' decimal "{mark}".',
                    first=first,
                    column=column,
                    mark=mark,
                )
            )
        elif column in self.typed or footnoted.all():
            # A footnote mark turns a number into text, written as the spreadsheet shows it.
            others = self.cells[column].drop(unclear.index.union(self._footnoted(column)))
            mark = numerals.mark_among_whole_numbers(unclear, others)
        if mark:
            return mark
        cause = tr('"{first}" may have a decimal mark or a thousands mark.', first=first)
        cure = tr('Say which is the decimal mark: set `decimal` to "." or "," for this layer.')
        place = _in_column(self.row_name(unclear.index[0]), column)
        marks = tuple((mark, tr(label)) for mark, label in _MARKS.items())
        question = Prompt(
            ("decimal",), tr('Which is the decimal mark, as in "{first}"?', first=first), marks
        )
        raise InputError(Fault(self.file, place, cause, cure, question))

    def flags(self, column: str) -> "pd.Series[bool]":
        """Read a column of yes and no; a blank means no."""
        unclear = self.not_flags(column)
        self.refuse(column, (unclear, tr("{} is neither yes nor no."), tr("Write yes or no.")))
        cells = self.cells[column]
        return cells.isin([cell for cell in cells.unique() if plain(as_code(cell)) in _YES])

    def not_flags(self, column: str) -> "pd.Series[bool]":
        """Find the cells that are not yes, no or blank."""
        cells = self.cells[column]
        words = {cell: plain(as_code(cell)) or cell for cell in cells.unique()}
        return cells.isin([cell for cell, word in words.items() if word not in _FLAGS])

    def refuse(self, column: str | None, *faults: tuple["pd.Series[bool]", str, str]) -> None:
        """Raise a problem for each row that is at fault; "{}" in a cause stands for the cell."""
        problems = []
        for at_fault, cause, cure in faults:
            rows = at_fault.index[at_fault]
            for row in rows[:MOST_ROWS_LISTED]:
                said = cause.replace("{}", f'"{self.cells.loc[row, column]}"') if column else cause
                problems.append(
                    Fault(self.file, _in_column(self.row_name(row), column), said, cure)
                )
            if len(rest := rows[MOST_ROWS_LISTED:]):
                place = _in_column(self.row_names(rest), column)
                problems.append(Fault(self.file, place, tr("They have the same fault."), cure))
        if problems:
            raise InputError(*problems)

    def _passing(
        self,
        cells: "pd.Series[str]",
        key: str,
        wanted: Sequence[str],
        test: Callable[[Sequence[str], Collection[str]], dict[str, Kept]],
    ) -> "Table":
        """Apply one filter. Its `cells` are those of every row, before any filter."""
        found, before = test(wanted, set(cells)), cells.loc[self.cells.index]
        passing = set().union(*(kept.passing for kept in found.values()))
        if not (rows := before.isin(passing)).any():
            cause = (
                tr("No row has the value {names}.", names=examples(wanted))
                if wanted
                else tr("No value is chosen.")
            )
            present = examples(sorted(set(before)), 12)
            cure = tr(
                "Set the filter (in a scenario file: {key}) to some of: {present}.",
                key=key,
                present=present,
            )
            raise InputError(
                Fault(self.file, tr('column "{column}"', column=cells.name), cause, cure)
            )
        if absent := [f'"{value}"' for value, kept in found.items() if not kept.passing]:
            self.note(
                tr(
                    'The filter finds no {names} in "{column}".',
                    names=examples(absent),
                    column=cells.name,
                )
            )
        for value, kept in found.items():
            if kept.how:
                names = examples(f'"{other}"' for other in sorted(kept.passing))
                text = tr(kept.how, column=cells.name, value=value, names=names)
                self.note(text, warning=kept.warning)
            if near := [f'"{other}"' for other in sorted(kept.near - passing)]:
                text = tr(
                    'In the filter on "{column}", "{value}" does not keep {names}. Add any that '
                    "you want.",
                    column=cells.name,
                    value=value,
                    names=examples(near),
                )
                self.note(text, map(Item, near), warning=kept.warning)
        return self.keeping(rows)

    def _bare(self, column: str) -> "pd.Series[str]":
        """Return a column's text with no footnote marks, and without its one currency sign."""
        text = numerals.without_footnotes(self.written(column).str.replace("\N{MINUS SIGN}", "-"))
        if sign := numerals.shared_sign(text, numerals.CURRENCY):
            self.note(
                tr(
                    'The sign {sign} in "{column}" was passed over: no money is converted.',
                    sign=sign,
                    column=column,
                )
            )
            return text.str.removeprefix(sign).str.removesuffix(sign).str.strip()
        return text

    def _footnoted(self, column: str) -> "pd.Index[int]":
        written = self.written(column)
        return written.index[numerals.footnoted(written)]

    def _note_readings(self, column: str, values: "pd.Series[float]") -> None:
        cells = self.cells[column][values.index]
        readings = [
            tr('"{cell}" as {value:.15g}', cell=cell, value=value)
            for cell, value in zip(cells, values, strict=True)
        ]
        if readings:
            self.note(
                tr(
                    'In "{column}", a footnote or thousands mark was read in {cells}: {names}.',
                    column=column,
                    cells=counted(len(readings), "cell"),
                    names=examples(readings, 3),
                ),
                (
                    Item(f"{self.row_name(row)}: {reading}")
                    for row, reading in zip(values.index, readings, strict=True)
                ),
            )


def _in_column(rows: str, column: str | None) -> str:
    return tr('{rows}, column "{column}"', rows=rows, column=column) if column else rows
