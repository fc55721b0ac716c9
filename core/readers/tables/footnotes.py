"""Tell footnotes and totals from a table's data.

A row that is in doubt stays, so that its missing cells are reported as such.
"""

import re

import numpy as np
import pandas as pd

from pipeplan.core.base.numerals import parsed, without_footnotes
from pipeplan.core.readers.tables.rows import (
    Rows,
    cell_at,
    data_columns,
    filled,
    is_data,
    usual_width,
)

MOST_TOTALS_ADDED = 3

_HEADING = re.compile(
    r"(sources?|fontes?|fuentes?|quellen?|not[ae]s?|obs|observa\w+|remarques?|anmerkung(en)?|"
    r"hinweise?)\.?\s*(:|$)|```|[-_=]{3}|©|\(\d+ \w+\)$|\\\.$",
    re.IGNORECASE,
)
_MARKED = re.compile(r"(\(\w{1,2}\)|\[\w{1,2}\]|\w{1,2}\)|\(?\*+\)?|[#†‡¹²³⁴-⁹])\s*\S+\s+\S")
_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(total(e?s)?|sum|soma|suma|somme|(gesamt|zwischen)?summe|(ins)?gesamt|"
    r"ensemble)\b",
    re.IGNORECASE,
)


def footnote_rows(body: Rows) -> list[int]:
    """Return the rows of notes at the end of a table."""
    data = data_columns(body, 0)
    first = np.inf
    for number, row in reversed(body.items()):
        column, text = next((k, cell) for k, cell in enumerate(row) if cell)
        alone = filled(row) == 1 and not is_data(text)
        has_data = any(is_data(cell_at(row, k)) for k in data)
        if (
            (_HEADING.match(text) and (":" in text or not has_data))
            or (_MARKED.match(text) and not has_data)
            or (alone and _is_prose(text, among_numbers=column in data))
        ):
            first = number
        elif not alone:
            break
    return [number for number in body if number >= first]


def total_rows(body: Rows) -> list[int]:
    """Return the rows that are called a total, and are half empty or add up the others."""
    called = [number for number, row in body.items() if _is_called_total(row)]
    width = usual_width(body) if called else 0
    sparse = [number for number in called if 2 * filled(body[number]) <= width]
    full = sorted(set(called) - set(sparse))[-MOST_TOTALS_ADDED:]
    parts = [body[number] for number in body.keys() - called] if full else []
    return sorted(sparse + [number for number in full if _adds_up(body[number], parts)])


def _is_prose(text: str, *, among_numbers: bool) -> bool:
    """Tell a sentence from a name or a code."""
    words = len(text.split())
    return words >= 8 or ": " in text or (words >= 3 and (among_numbers or text.endswith(".")))


def _is_called_total(row: list[str]) -> bool:
    if not any(map(_TOTAL.match, row[:3])):
        return False
    words = {cell for cell in row if any(map(str.isalpha, cell)) and cell[0] != "="}
    return all(_TOTAL.match(word) or is_data(word) for word in words)


def _adds_up(total: list[str], parts: list[list[str]]) -> bool:
    if len(parts) == 1 and (figures := set(filter(is_data, total))) and figures <= set(parts[0]):
        return True
    for column, cell in enumerate(total):
        if cell.upper().startswith(("=SUM(", "=SUBTOTAL(")):
            return True
        if len(parts) > 1 and is_data(cell):
            text = without_footnotes(pd.Series([cell, *(cell_at(row, column) for row in parts)]))
            for values in (parsed(text, decimal) for decimal in ".,"):
                if values[0] and abs(values[1:].sum() / values[0] - 1) < 1e-3:
                    return True
    return False
