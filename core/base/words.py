"""How numbers, money and lists are written."""

import math
from collections.abc import Iterable, Sequence

from pipeplan.core.base.language import language, local, ntr, tr

MOST_EXAMPLES = 5


def counted(count: int, noun: str) -> str:
    """Write "1 town" or "2 towns"."""
    return f"{local(f'{count:,}')} {ntr(noun, f'{noun}s', count)}"


def examples(names: Iterable[object], most: int = MOST_EXAMPLES) -> str:
    """List the first few names, and count the rest."""
    listed = [str(name) for name in names]
    first, more = ", ".join(listed[:most]), len(listed) - most
    return tr("{names} and {count:,} more", names=first, count=more) if more > 0 else first


def in_words(parts: Sequence[str]) -> str:
    """Join as "a, b and c"."""
    return f" {tr('and')} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def amount(value: float, *, up: bool = False, down: bool = False) -> str:
    """Write a number to about four digits, such as "4,920 M".

    Round an upper limit `up` and a lower one `down`, so as never to claim more than is proven.
    """
    unit = 1e6 if abs(value) >= 1e6 else 1.0
    scaled = abs(value) / unit
    decimals = 0 if scaled >= 1000 else 1 if scaled >= 10 else 2 if scaled >= 1 else 4
    if up or down:
        steps = round(scaled * 10**decimals, 6)
        away_from_zero = up == (value > 0)
        scaled = (math.ceil(steps) if away_from_zero else math.floor(steps)) / 10**decimals
    digits = f"{scaled:,.{decimals}f}"
    digits = digits.rstrip("0").rstrip(".") if decimals else digits
    digits = ("\N{MINUS SIGN}" if value < 0 and digits != "0" else "") + local(digits)
    return tr("{millions} M", millions=digits) if unit > 1 else digits


def money(value: float, currency: str, *, up: bool = False, down: bool = False) -> str:
    """Write money, such as "R$ 4,920 M"."""
    written = amount(value, up=up, down=down)
    return tr("{currency} {amount}", currency=currency, amount=written).strip()


def length(km: float) -> str:
    """Write a length, such as "12.5 km", and in metres if it is under one km."""
    metres = km * 1000
    if 0 < metres < 999.5:
        return f"{amount(round(metres, 0 if metres >= 10 else 1))} m"
    return f"{amount(round(km, 3))} km"


def percent(fraction: float) -> str:
    """Write a gap, rounded up so that it never claims more than is proven."""
    return local(f"{math.ceil(fraction * 10_000 - 1e-9) / 100:g} %")


def chance(share: float) -> str:
    """Write a share of some cases, and never round it to none or to all."""
    decimals = 1 if 0.001 <= share <= 0.999 else 2
    return local(f"{round(100 * share, decimals):g} %")


def with_unit(title: str, unit: str) -> str:
    """Write a heading such as "investment (R$)"."""
    return f"{title} ({unit})" if unit else title


def lowered(label: str) -> str:
    """Write a label as it stands within a sentence. German keeps the capitals of its nouns."""
    return label if language() == "de" else label.lower()


def capitalised(text: str) -> str:
    """Give some words a capital, and leave the rest as it is."""
    return text[:1].upper() + text[1:]


def shortened(text: str) -> str:
    """Cut a file's text to a length that a message can quote."""
    return text if len(text) <= 60 else text[:57] + "..."
