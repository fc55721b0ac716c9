"""Tables as a page shows them. Their CSV files keep the same headings at every scale."""

import pandas as pd


def at_street_scale(table: pd.DataFrame) -> pd.DataFrame:
    """Speak of buildings and metres, where a table has towns and kilometres."""
    shown = table.copy()
    titles = {"towns connected": "buildings connected"}
    for title in {"length (km)", "length limit (km)"} & set(table):
        shown[title] *= 1000
        titles[title] = title.replace("(km)", "(m)")
    if "kind" in table:
        shown["kind"] = table["kind"].replace("town connection", "building connection")
    return shown.rename(columns=titles)


def decimals(column: pd.Series) -> int:
    """Return the decimals that a column of numbers deserves."""
    if str(column.name).endswith("(degrees)"):
        return 5  # to the metre
    largest = column.abs().max()
    whole = (column.dropna() % 1 == 0).all()  # "90.000" would read as ninety thousand to many
    if whole or largest >= 10_000 or str(column.name).endswith("(m)"):
        return 0
    if largest >= 100 or str(column.name).endswith("(%)"):
        return 1
    return 2 if largest >= 1 else 3  # and so would "71.090"


def number_format(column: pd.Series) -> str:
    """Return a printf format for a column of numbers."""
    places = decimals(column)
    return f"%{',' * (places < 5)}.{places}f"
