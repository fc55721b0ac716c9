"""Angles written with minutes and seconds, or with a letter for the hemisphere."""

import re

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import plain

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREE = "\N{DEGREE SIGN}\N{MASCULINE ORDINAL INDICATOR}\N{RING ABOVE}"
_TICKS = "'\"\u2032\u2033\u2019\u201d\u00b4"
_ANGLE = re.compile(
    rf"([NSEWLO]?) ?([-+]?){_PART}(?:[{_DEGREE}: ]{{1,3}}{_PART}(?:[{_TICKS}: ]{{1,3}}{_PART})?)?"
    rf"[{_DEGREE}{_TICKS} ]{{0,4}}([NSEWLO]?)"
)
_SIGNS = {"lon": {"E": 1, "L": 1, "W": -1}, "lat": {"N": 1, "S": -1}}


def read_degrees(table: Table, column: str, axis: str) -> "pd.Series[float]":
    """Return the cells that are written like 23°32'51"S or 23.5 S, as signed degrees.

    Plain numbers are left out. `axis` is "lon" or "lat".
    """
    text = table.written(column).str.upper().str.replace("\N{MINUS SIGN}", "-")
    text = text[text.str.contains(f"[{_DEGREE}]|^[NSEWLO] ?\\d|[\\d {_TICKS}][NSEWLO]$")]
    signs = {"": 1} | _SIGNS[axis]
    if axis == "lon" and text.str.contains("O").any():
        signs |= _sign_of_o(table, column, text)
    values = pd.Series([_angle(cell, signs) for cell in text], text.index, dtype=float)
    cause = (
        tr("{} cannot be read as a longitude.")
        if axis == "lon"
        else tr("{} cannot be read as a latitude.")
    )
    example = "46°38'10\"W" if axis == "lon" else "23°32'51\"S"
    table.refuse(
        column,
        (values.isna(), cause, tr("Write it like {example}, or as a number.", example=example)),
    )
    return values


def _angle(cell: str, signs: dict[str, int]) -> float:
    if not (found := _ANGLE.fullmatch(cell)):
        return np.nan
    before, minus, *written, after = found.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    letter = before + after
    sound = all(part < 60 for part in parts[1:]) and not any(part % 1 for part in parts[:-1])
    if not sound or letter not in signs or (minus == "-" and letter and signs[letter] > 0):
        return np.nan
    size = sum(part / 60.0**place for place, part in enumerate(parts))
    return -size if minus == "-" else size * signs[letter]


def _sign_of_o(table: Table, column: str, text: "pd.Series[str]") -> dict[str, int]:
    """Tell Ost, which is east, from oeste and ouest. Where nothing does, O is not read."""
    if text.str.contains("W").any() or re.search("lae?nge", plain(column)):
        sign = 1
    elif text.str.contains("[EL]").any() or plain(column).startswith("longitud"):
        sign = -1
    else:
        return {}
    table.note(
        tr('In "{column}", the letter O was taken as east.', column=column)
        if sign > 0
        else tr('In "{column}", the letter O was taken as west.', column=column)
    )
    return {"O": sign}
