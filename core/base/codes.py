"""Ids and other codes, which one program writes as text and another as numbers."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal

# Not three zeros, since 1.000 may be a thousand.
_NO_DECIMALS = re.compile(r"(-?\d+)[.,](?!000$)0+")
_POWER = re.compile(r"\d(\.\d{1,14})?e\+\d\d")  # as R writes 100000; a spreadsheet's E has rounded


def as_code(text: str) -> str:
    """Write a whole number with no decimals, so that 1.0 is 1. Other text stays as it is."""
    if found := _NO_DECIMALS.fullmatch(text):
        return found[1]
    return f"{Decimal(text):f}" if _POWER.fullmatch(text) else text


def without_zeros(text: str) -> str:
    """Write a code as it is after a spreadsheet has taken it for a number."""
    code = as_code(text)
    return code.lstrip("0") or "0" if code.isdecimal() else code


def matches(wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Return the known code for each wanted one that has one.

    Leading zeros are passed over only where neither side tells two codes apart by them.
    """
    asked, present = dict.fromkeys(wanted), set(known)
    found = {code: code for code in asked if code in present}
    for form in (as_code, without_zeros):
        if len(found) == len(asked):
            break
        theirs, ours = grouped(present, form), grouped(map(as_code, asked), form)
        for code in asked:
            if code not in found and len(theirs[form(code)]) == len(ours[form(code)]) == 1:
                (found[code],) = theirs[form(code)]
    return found


def grouped(codes: Iterable[str], form: Callable[[str], str]) -> dict[str, set[str]]:
    """Return the codes that have each form. Any other form has an empty set."""
    groups = defaultdict(set)
    for code in codes:
        groups[form(code)].add(code)
    return groups
