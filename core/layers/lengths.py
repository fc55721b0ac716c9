"""Lengths, and prices for a length, in whatever unit a table gives them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.findings import listed, located
from pipeplan.core.base.geodesy import SHORTEST, distance_km, whole_turns
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.columns import column_for
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS, LENGTH_UNITS, plain
from pipeplan.core.scenario.layers import LineLayer, Pipelines
from pipeplan.solver.arrays import Floats

UNIT_NAMES = {"km": "km", "m": marked("metres"), "mi": marked("miles"), "ft": marked("feet")}
_KM = {"km": 1, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
# How many times the straight line a typical link may be, for its unit to be taken as settled.
# Metres stop short of 3.28, from where the same figures could be feet.
_LEAST_DETOUR, _MOST_DETOUR = 0.9, {"km": 10, "m": 3.2}
_ABSURD_DETOUR = 30
_ANY_UNIT = "|".join(LENGTH_UNITS.values())
_CURRENCY = "(eur|euros?|usd|gbp|brl|chf|r)"
_PRICE = "((unit|pipe|construction)_)?(costs?|price|capex|custo|preco|costo|coste|precio|cout|prix)"
_PER_UNIT = f"(?:^|_)(?:per|por|par|pro|je)_({_ANY_UNIT})(?:_|$)"
_PRICE_HEADER = f"({_PRICE}|kosten|preis|{_CURRENCY})(_{_CURRENCY})?{_PER_UNIT}{_CURRENCY}?"


def unit_in(title: str) -> str:
    """Return the unit of length that a header states, as in "Length (m)"; else ""."""
    spaced = plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", title))
    joined = re.fullmatch(f"(?:length|len|dist(?:ance)?)({_ANY_UNIT})|.*(km)", spaced)
    words = [joined[1] or joined[2]] if joined else spaced.split("_")[::-1]
    return next(filter(None, map(_unit, words)), "")


def lengths_km(table: Table, spec: LineLayer, column: str, ends: Floats) -> pd.Series:
    """Read the lengths of links, whose `ends` are [link, 2, 2] in degrees. A blank is NaN."""
    if not column:
        if spec.length_unit:
            table.note(tr("`length_unit` has no effect, as no column holds lengths."), warning=True)
        return pd.Series(np.nan, table.cells.index)
    cells = table.cells[column]
    straight = pd.Series(distance_km(ends[:, 0], ends[:, 1]), cells.index)
    written = cells.str.extract(rf"(?i)^(.*\d)\s*({_ANY_UNIT})\.?$")
    own = written[1].dropna().str.lower().map(_unit)
    unitless = replace(table, cells=written[0].fillna(cells).to_frame(column))
    values = unitless.numbers(column, 0)
    bare = values.drop(own.index).dropna()
    unit = spec.length_unit or unit_in(column)
    if unit and unit != "km":
        table.note(
            tr(
                'The lengths in "{column}" were read as {unit}.',
                column=column,
                unit=tr(UNIT_NAMES[unit]),
            )
        )
    unit = unit or _settled(table, spec, column, bare / straight[bare.index])
    return values * own.map(_KM).astype(float).reindex(values.index).fillna(_KM[unit])


def note_impossible_lengths(table: Table, names: pd.Series, km: pd.Series, ends: Floats) -> None:
    """Warn of stated lengths that do not fit the straight line between their ends."""
    straight, step = distance_km(ends[:, 0], ends[:, 1]), ends[:, 1] - ends[:, 0]
    middles = ends[:, 0] + (step - whole_turns(step)) / 2
    short = (km < SHORTEST * straight).to_numpy()
    cure = tr("Check the lengths, and their unit (`length_unit`).")
    if items := located(names[short], middles[short]):
        text = tr(
            "Shorter than the straight line between the ends: {links}.", links=listed(items, "link")
        )
        table.note(f"{text} {cure}", items, warning=True)
    if (detour := _typical(km / straight)) > _ABSURD_DETOUR:
        text = tr(
            "A typical link is {detour:,.0f} times as long as the straight line.", detour=detour
        )
        table.note(f"{text} {cure}", warning=True)


def price_column(table: Table, spec: Pipelines) -> str:
    """Return the column of the lines' own prices, which may be for another length than a km."""
    if spec.cost_per_km is not None or table.guess(HEADERS["cost_per_km"]):
        return column_for(table, spec, "cost_per_km")
    found = [name for name in table.cells.columns if re.fullmatch(_PRICE_HEADER, _spelt(name))]
    if len(found) > 1:
        names = examples(f'"{name}"' for name in found)
        table.note(
            tr("No column was taken for `cost_per_km`. Choose one of {names}.", names=names),
            warning=True,
        )
        return ""
    return found[0] if found else column_for(table, spec, "cost_per_km")


def per_km(table: Table, column: str, prices: pd.Series) -> pd.Series:
    """Convert a column's prices, if its header says that they are per metre, mile or foot."""
    stated = re.search(_PER_UNIT, _spelt(column))
    if not stated or (unit := _unit(stated[1])) == "km":
        return prices
    one = {"m": tr("per metre"), "mi": tr("per mile"), "ft": tr("per foot")}[unit]
    table.note(tr('The prices in "{column}" were read as {per_unit}.', column=column, per_unit=one))
    return prices / _KM[unit]


def _settled(table: Table, spec: LineLayer, column: str, detours: pd.Series) -> str:
    """Find the unit in which lengths fit the straight lines, or ask for it."""
    named = bool(getattr(spec, "length_km", None))
    if np.isnan(detour := _typical(detours)):
        return "km"  # there is no length to convert
    for unit, most in _MOST_DETOUR.items():
        if _LEAST_DETOUR <= detour * _KM[unit] <= most:
            if not (named and unit == "km"):
                text = tr(
                    '"{column}" names no unit. It was read as {unit}, which fits the distances. If '
                    "not, set `length_unit`.",
                    column=column,
                    unit=tr(UNIT_NAMES[unit]),
                )
                table.note(text, warning=named)
            return unit
    if named and detour < _ABSURD_DETOUR:  # the key itself says km
        return "km"
    cause = tr("The lengths have no unit, and the distances between the ends do not settle it.")
    cure = tr('Say which it is (in a scenario file: length_unit = "km", "m", "mi" or "ft").')
    prompt = tr('What is the unit of "{column}"?', column=column)
    units = tuple((unit, tr(name)) for unit, name in UNIT_NAMES.items())
    question = Prompt(("length_unit",), prompt, units)
    raise InputError(
        Fault(table.file, tr('column "{column}"', column=column), cause, cure, question)
    )


def _typical(detours: pd.Series) -> float:
    known = detours[np.isfinite(detours) & (detours > 0)]
    return float(known.median()) if len(known) else np.nan


def _unit(word: str) -> str:
    return next((key for key, words in LENGTH_UNITS.items() if re.fullmatch(words, word)), "")


def _spelt(title: str) -> str:
    return plain(title.replace("/", " per "))
