"""A layer as it was read: text cells and shapes, and the ways to get values out of them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from pipeplan.core.findings import Finding, Item
from pipeplan.core.problems import InputError, Problem, examples
from pipeplan.core.scenario import TableFile

MOST_ROWS_LISTED = 10
LARGEST = 1e18  # beyond it, sums of money would overflow
# In plain form, where 1.0 is "1_0".
_YES = {"1", "1_0", "true", "yes", "y", "x", "sim", "si", "oui", "ja", "verdadeiro", "wahr", "vrai"}
_NO = {"", "0", "0_0", "false", "no", "n", "nao", "non", "nein", "falso", "falsch", "faux"}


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
    row_word: str = "feature"
    decimal: str | None = None  # the decimal mark, where the scenario states it
    usual_decimal: str | None = None  # the mark of the coordinates, for a column that shows none
    typed: frozenset[str] = field(default_factory=frozenset)  # columns whose decimal point is ours
    notes: list[Finding] = field(default_factory=list)  # shared with the tables made from this one

    def keeping(self, rows: "pd.Series[bool] | np.ndarray") -> "Table":
        """Return only some rows."""
        shapes = None if self.shapes is None else gpd.GeoSeries(self.shapes[rows])
        return replace(self, cells=self.cells[rows], shapes=shapes)

    def note(self, text: str, items: Iterable[Item] = (), *, warning: bool = False) -> None:
        """Tell the user of something that was guessed, repaired or left out. "" says nothing."""
        if text:
            self.notes.append(Finding(f"{self.file}: {text}", warning, self.file, tuple(items)))

    def noting(self, *texts: str) -> "Table":
        """Note some things, and return the table."""
        for text in texts:
            self.note(text)
        return self

    def filtered(self, spec: TableFile) -> "Table":
        """Return the rows that pass a layer's filters."""
        return self.matching(spec.where)

    def matching(self, where: Mapping[str, Sequence[str]]) -> "Table":
        """Return the rows in which each of some columns has one of its wanted values."""
        table = self
        for name, wanted in where.items():
            column = self.named(name, "where")
            values = table.cells[column]
            table = table.keeping(values.map(_folded).isin([_folded(value) for value in wanted]))
            if table.cells.empty:
                cause = (
                    f"No row has the value {examples(wanted)}." if wanted else "No value is chosen."
                )
                cure = f'Set the filter ("where") to some of: {examples(sorted(set(values)), 12)}.'
                raise InputError(Problem(self.file, f'column "{name}"', cause, cure))
            present = set(self.cells[column].map(_folded))
            if absent := [f'"{value}"' for value in wanted if _folded(value) not in present]:
                table.note(f'The filter finds no {examples(absent)} in "{column}".')
        return table

    def named(self, name: str, key: str) -> str:
        """Return the column that a scenario's key names, whatever its case and accents."""
        columns = list(self.cells.columns)
        if name in columns:
            return name
        if len(same := [column for column in columns if plain(column) == plain(name)]) == 1:
            return same[0]
        close = difflib.get_close_matches(name, columns, n=1)
        cure = f'Did you mean "{close[0]}"?' if close else f"Use one of: {examples(columns, 20)}."
        cause = f'There is no such column, but the scenario names it for "{key}".'
        raise InputError(Problem(self.file, f'column "{name}"', cause, cure))

    def guess(self, patterns: Sequence[str]) -> list[str]:
        """Return the columns that match the first pattern that any column matches."""
        for pattern in patterns:
            if found := [name for name in self.cells.columns if re.fullmatch(pattern, plain(name))]:
                return found
        return []

    def numbers(
        self, column: str, low: float = -np.inf, high: float = np.inf, *, needed: bool = False
    ) -> "pd.Series[float]":
        """Read a column of numbers within a range; blanks become NaN unless they are `needed`."""
        text = self.cells[column].str.replace("\N{MINUS SIGN}", "-")
        decimal = self._decimal_mark(column, text)
        thousands = "[\\s\u00a0\u202f'\u2019" + ("," if decimal == "." else ".") + "]"
        grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([{decimal}]\d+)?")
        text = text.mask(grouped, text.str.replace(thousands, "", regex=True))
        number = text.str.fullmatch(rf"[-+]?(\d+[{decimal}]?\d*|[{decimal}]\d+)([eE][-+]?\d+)?")
        values = text.where(number).str.replace(decimal, ".").astype(float)
        blank = text == ""
        span = f"from {low:g} to {high:g}" if np.isfinite(high) else f"of {low:g} or more"
        example = f"1234{decimal}5"
        self.refuse(
            column,
            (blank & needed, "The cell is empty.", "Enter a number, or remove the row."),
            (~blank & ~np.isfinite(values), "{} is not a number.", f"Write it like {example}."),
            ((values < low) | (values > high), "{} is out of range.", f"Use a number {span}."),
            (values.abs().between(LARGEST, np.inf, "neither"), "{} is too large.", "Correct it."),
        )
        return values

    def flags(self, column: str) -> "pd.Series[bool]":
        """Read a column of yes and no; a blank means no."""
        words = self.cells[column].map(plain)
        unclear = ~words.isin(_YES | _NO) | ((words == "") & (self.cells[column] != ""))
        self.refuse(column, (unclear, "{} is neither yes nor no.", "Write yes or no."))
        return words.isin(_YES)

    def refuse(self, column: str | None, *faults: tuple["pd.Series[bool]", str, str]) -> None:
        """Raise a problem for each row that is at fault; "{}" in a cause stands for the cell."""
        problems = []
        in_column = f', column "{column}"' if column else ""
        for at_fault, cause, cure in faults:
            rows = at_fault.index[at_fault]
            for row in rows[:MOST_ROWS_LISTED]:
                said = cause.replace("{}", f'"{self.cells.loc[row, column]}"') if column else cause
                problems.append(Problem(self.file, f"{self.row_word} {row}{in_column}", said, cure))
            if len(rest := rows[MOST_ROWS_LISTED:]):
                place = f"{self.row_word}s {examples(rest)}{in_column}"
                problems.append(Problem(self.file, place, "They have the same fault.", cure))
        if problems:
            raise InputError(*problems)

    def _decimal_mark(self, column: str, text: "pd.Series[str]") -> str:
        if column in self.typed:
            return "."
        if mark := self.decimal or evident_decimal_mark(text):
            return mark
        marked = text[text.str.fullmatch(r"[-+]?\d+[.,]\d+")]
        if marked.empty:
            return self.usual_decimal or "."
        # Where every value could be 12.345 for 12,345, a dot in the coordinates settles nothing.
        if self.usual_decimal == "," or (self.usual_decimal and "," in marked.iloc[0]):
            return self.usual_decimal
        cause = f'"{marked.iloc[0]}" may have a decimal mark or a thousands mark.'
        cure = 'Say which is the decimal mark: set decimal = "." or "," for this layer.'
        place = f'{self.row_word} {marked.index[0]}, column "{column}"'
        raise InputError(Problem(self.file, place, cause, cure))


def evident_decimal_mark(text: "pd.Series[str]") -> str | None:
    """Return the decimal mark, if numbers that can be read in only one way show it."""
    digits = text[text.str.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?")]
    clear = digits[~digits.str.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")]
    votes = {
        mark: clear.str.fullmatch(
            rf"[-+]?([\d{other}]*[{mark}]\d+([eE].*)?|\d+([{other}]\d{{3}}){{2,}})"
        ).sum()
        for mark, other in (".,", ",.")
    }
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def _folded(text: str) -> str:
    """Ignore case, and whether an accent is stored with its letter or after it."""
    return unicodedata.normalize("NFC", text).strip().casefold()


def plain(text: str) -> str:
    """Reduce a header or a word to lower-case letters and digits, with no accents."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(r"[\W_]+", "_", letters.casefold()).strip("_")
