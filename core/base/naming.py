"""Names for things that would otherwise have the same one."""

import re
from collections.abc import Collection
from itertools import count


def free_name(name: str, taken: Collection[str]) -> str:
    """Return a name, or if it is taken, "name (2)". A copy of that is "name (3)"."""
    if name not in taken:
        return name
    stem = re.sub(r" \(\d{1,3}\)$", "", name)  # a year is part of the name
    return next(each for number in count(2) if (each := f"{stem} ({number})") not in taken)
