"""Tables as a page shows them. Their CSV files keep the same headings at every scale."""

import pandas as pd

from pipeplan.core.base.headings import Heading, heading_of
from pipeplan.core.network.scale import Scale


def at_scale(table: pd.DataFrame, scale: Scale) -> pd.DataFrame:
    """Speak of buildings and metres, if the scale does, where a table has towns and kilometres."""
    shown = table.copy()
    titles = {Heading("towns connected"): Heading(f"{scale.noun}s connected")}
    for heading in map(heading_of, table):
        if heading.unit == "km":
            shown[heading] *= scale.per_km
            titles[heading] = Heading(heading.key, scale.length_unit)
    if "kind" in table:
        shown["kind"] = table["kind"].replace("town connection", f"{scale.noun} connection")
    return shown.rename(columns=titles)


def decimals(column: pd.Series) -> int:
    """Return the decimals that a column of numbers deserves."""
    if (unit := heading_of(column.name).unit) == "degrees":
        return 5  # to the metre
    largest = column.abs().max()
    whole = (column.dropna() % 1 == 0).all()  # "90.000" would read as ninety thousand to many
    if whole or largest >= 10_000 or unit == "m":
        return 0
    if largest >= 100 or unit == "%":
        return 1
    return 2 if largest >= 1 else 3  # and so would "71.090"


def number_format(column: pd.Series) -> str:
    """Return a printf format for a column of numbers."""
    places = decimals(column)
    return f"%{',' if places < 5 else ''}.{places}f"
