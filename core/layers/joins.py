"""Match the rows of a demand table with towns, on some columns of each."""

import re
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from pipeplan.core.base.codes import as_code
from pipeplan.core.base.language import tr
from pipeplan.core.scenario.headers import plain

LONGEST_CODE = 30

_PUNCTUATION = re.compile(r"(?<!\d)_|_(?!\d)")  # between digits it counts: 1.1 is not 11


class Join(NamedTuple):
    """The columns that must agree: one by one if they are equal in number, else run together."""

    columns: tuple[str, ...]
    town_columns: tuple[str, ...]

    def __str__(self) -> str:
        link = f" {tr('and')} " if len(self.columns) == len(self.town_columns) else " + "
        rows, towns = (link.join(f'"{name}"' for name in side) for side in self)
        return tr("{columns} with the towns' {town_columns}", columns=rows, town_columns=towns)


class Keys(NamedTuple):
    """What the rows and the towns are called under a join. A key that is "" matches nothing."""

    rows: "pd.Series[str]"
    towns: "pd.Series[str]"


def keys_under(join: Join, rows: pd.DataFrame, towns: pd.DataFrame) -> Keys:
    """Return keys with no regard to case, accents, punctuation or leading zeros.

    Towns that only such things tell apart, as "007" and "7", keep their keys as written.
    """
    rows, towns = rows[list(join.columns)], towns[list(join.town_columns)]
    if len(join.columns) != len(join.town_columns):
        rows, towns = _run_together(rows, towns)
    exact = Keys(_joined(rows, " | "), _joined(towns, " | "))
    lax = Keys(_joined(rows.map(loose), " | "), _joined(towns.map(loose), " | "))
    spellings = lax.towns[~exact.towns.duplicated()]
    shared = spellings[spellings.duplicated()]
    return Keys(*(two.mask(two.isin(shared), one) for one, two in zip(exact, lax, strict=True)))


@lru_cache(maxsize=2**16)
def loose(cell: str) -> str:
    """Reduce a code or a name to what two tables are likely to agree on."""
    if not cell.isdecimal():
        cell = _PUNCTUATION.sub("", plain(as_code(cell.removesuffix(".0"))))
    return cell.lstrip("0") or cell[:1] if cell.isdecimal() else cell


def _joined(parts: pd.DataFrame, link: str = "") -> "pd.Series[str]":
    columns = (column.tolist() for _, column in parts.items())
    keys = [link.join(row) if any(row) else "" for row in zip(*columns, strict=True)]
    return pd.Series(keys, parts.index, dtype=object)


def _run_together(rows: pd.DataFrame, towns: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make one column of each side's, putting back lost zeros if more of them match that way."""
    bare = _joined(rows), _joined(towns)
    padded = (
        _joined(_padded(rows, bare[1].str.len().max())),
        _joined(_padded(towns, bare[0].str.len().max())),
    )
    best = max(padded, bare, key=lambda two: len({*map(loose, two[0])} & {*map(loose, two[1])}))
    return best[0].to_frame(), best[1].to_frame()


def _padded(parts: pd.DataFrame, length: int) -> pd.DataFrame:
    """Give each numeric code its full width, so that the whole is of some length."""
    if len(parts.columns) == 1:
        return parts
    columns = [column for _, column in parts.items()]
    widths = [int(column.str.len().max()) for column in columns]
    widths[-1] += max(0, length - sum(widths))
    full = [
        column.mask(column.str.isdecimal(), column.str.zfill(min(width, LONGEST_CODE)))
        for column, width in zip(columns, widths, strict=True)
    ]
    return pd.concat(full, axis=1)
