"""Numbers as people type them into a field or after a flag, with either decimal mark."""

import math
import re

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.numerals import parsed
from pipeplan.core.base.words import shortened

# By whether it must be whole, and whether it has no upper limit.
_WANTED = {
    (False, False): marked("Type a number from {low} to {high}."),
    (False, True): marked("Type a number of {low} or more."),
    (True, False): marked("Type a whole number from {low} to {high}."),
    (True, True): marked("Type a whole number of {low} or more."),
}


def readings(text: str) -> list[float]:
    """Return each number that a text can mean: none, one, or two for such as "1.500"."""
    cell = pd.Series([text.strip().replace("\N{MINUS SIGN}", "-")])
    values = {float(parsed(cell, mark).iloc[0]) + 0.0 for mark in ".,"}  # never minus zero
    return sorted(value for value in values if math.isfinite(value))


def number_in(
    text: str, low: float = -math.inf, high: float = math.inf, *, whole: bool = False
) -> float:
    """Return the one number within a range that a text can mean, or raise the reason why not."""
    meant, typed = readings(text), f'"{shortened(text.strip())}"'
    fitting = [each for each in meant if low <= each <= high and (each.is_integer() or not whole)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        small, large = fitting
        cause = tr("{typed} can be read in two ways.", typed=typed)
        cure = tr("Type {large} or {small}.", large=written(large), small=written(small))
    elif not meant:
        cause = tr("{typed} is not a number.", typed=typed)
        cure = tr("Type digits, such as 1500 or 67.5 or 67,5.")
    else:
        cause = tr("{value} is not allowed.", value=typed)
        cure = tr(_WANTED[whole, high >= 1e15], low=written(low), high=written(high))
    raise InputError(Fault("", "", cause, cure))


def written(number: float) -> str:
    """Write a number with the local mark, to be read in only one way: 1.125 gets a further zero."""
    text = f"{number:.0f}" if float(number).is_integer() else f"{number:.12g}"
    return local(f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text)


def listed_numbers(text: str, place: str, *, ask: bool = False) -> list[tuple[str, float]]:
    """Return each entry of a list such as "0.5,1" or "0,5; 1", with its value or NaN.

    Where semicolons or spaces part the entries, a comma within one is its decimal mark. Where
    nothing else does, commas part them; but with `ask`, one between whole numbers is refused.
    """
    entries = re.split(r"\s*;\s*|\s*,\s+|\s+,?", text.strip())
    unclear = [entry for entry in entries if re.fullmatch(r"\d+(,\d+)+", entry)]
    if len(entries) > 1 and "." not in text and all(each.count(",") == 1 for each in unclear):
        return [(entry, _value(entry.replace(",", "."))) for entry in entries]
    if unclear and (ask or len(entries) > 1):
        cause = tr("{typed} can be read in two ways.", typed=f'"{shortened(unclear[0])}"')
        cure = tr("Put semicolons between the numbers and use one decimal mark, as in 0,5; 1; 1,5.")
        raise InputError(Fault("", place, cause, cure))
    return [(part, _value(part)) for entry in entries for part in entry.split(",")]


def _value(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
