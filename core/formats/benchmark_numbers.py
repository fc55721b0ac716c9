"""The numbers of benchmark files. A fault is a ValueError with its cause."""

import math

from pipeplan.core.base.words import shortened


def whole(text: str, low: int, high: int) -> int:
    """Read a count or a position."""
    if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
        raise ValueError(f'"{shortened(text)}" is not a whole number from {low} to {high:,}.')
    return int(text)


def amount(text: str) -> float:
    """Read a figure that is not negative."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1e18:
        raise ValueError(f'"{shortened(text)}" is not a number from 0 to 1e18.')
    return value
