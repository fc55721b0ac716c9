"""The lines and numbers of benchmark files. A fault in a number is a ValueError with its cause."""

import io
import math
from collections.abc import Iterator

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import shortened


def lines_of(text: str) -> Iterator[str]:
    """Go through lines with any line ends, in a quarter of the memory that StringIO takes."""
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")


def check_stated(text: str, most: int, what: str, file: str, line: int) -> None:
    """Refuse a file at once if it announces more of something than the limit."""
    if text.isdecimal() and float(text) > most:
        cause = tr(
            "It announces {text} {what}, but the limit allows only up to {most:,}.",
            text=shortened(text),
            what=tr(what),
            most=most,
        )
        raise InputError(
            Fault(file, tr("line {number}", number=line), cause, tr("Give a smaller problem."))
        )


def whole(text: str, low: int, high: int) -> int:
    """Read a count or a position."""
    if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
        raise ValueError(
            tr(
                '"{text}" is not a whole number from {low} to {high:,}.',
                text=shortened(text),
                low=low,
                high=high,
            )
        )
    return int(text)


def amount(text: str) -> float:
    """Read a figure that is not negative."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1e18:
        raise ValueError(tr('"{text}" is not a number from 0 to 1e18.', text=shortened(text)))
    return value
