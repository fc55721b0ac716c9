"""What the dashboard calls the keys of a scenario.

A message names a key in backticks, and gives any example of a file in brackets that begin
"in a scenario file". So one message serves the terminal and, through `on_screen`, the dashboard.
"""

import re

LABELS = {
    # How a file is read
    "layer": "Layer or sheet",
    "header_row": "Row of headers",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
    "crs": "Coordinate system",
    "swap_axes": "Swap longitude and latitude (or x and y)",
    "where": "Use only some rows",
    "contains": "Use only some rows",
    "statuses": "What each status means",
    # Its columns
    "id": "Id",
    "name": "Name",
    "lon": "Longitude (or x)",
    "lat": "Latitude (or y)",
    "wkt": "Shapes as text (WKT)",
    "demand": "Demand",
    "served": "Served already (yes or no)",
    "required_by": "Required by (year)",
    "excluded": "Excluded (yes or no)",
    "region": "Region",
    "status": "Status",
    "capacity": "Capacity",
    "from_id": "From",
    "to_id": "To",
    "length_km": "Length (km)",
    "direction": "Direction (one-way or two-way)",
    "opening_cost": "Opening cost",
    "opening_cost_per_km": "Opening cost per km",
    "unit_cost": "Cost per unit carried",
    "unit_cost_per_km": "Cost per unit and km",
    "origin": "Origin",
    "destination": "Destination",
    "year": "Year",
    "growth": "Growth",
    "columns": "Match these columns",
    "town_columns": "to these of the towns",
    "repeats": "Add up several rows",
    # Its other settings
    "demand_each": "Or the same demand for each",
    "min_demand": "Least demand",
    "served_ids": "Served",
    "unserved_ids": "Not served",
    "supplied": "Pieces with a supply",
    "margin_km": "Margin round the area",
    "no_go": "No-go areas",
    "cost_factor": "Costlier areas",
    "cost_per_crossing": "Costly crossings",
    # The network, the years and the money
    "snap_m": "Snap distance",
    "served_within_km": "Served within",
    "tie_in_km": "Longest tie-in",
    "detour": "Detour factor",
    "later_lines": "Others' lines",
    "periods": "Years",
    "evaluation_years": "Valued over",
    "km_per_period": "Most pipe",
    "margin_per_demand": "Yearly margin per unit",
    "cost_per_km": "Pipe cost per km",
    "cost_per_town": "Cost per town",
    "cost_per_demand": "Cost per unit connected",
    "cost_per_tap": "Cost per new tap",
    "take_up": "Take-up",
    "demand_growth": "Demand growth",
}
_KEY = re.compile(f"`({'|'.join(LABELS)})`")
_OF_A_FILE = re.compile(r" \(in a scenario file: (?:[^()]|\([^()]*\))*\)")


def label_of(key: str) -> str:
    """Return the name of a key's field, without the hint in brackets."""
    return LABELS.get(key, key.replace("_", " ").capitalize()).split(" (")[0]


def on_screen(message: str) -> str:
    """Put a message in the words of the dashboard."""
    return _KEY.sub(lambda key: f'"{label_of(key[1])}"', _OF_A_FILE.sub("", message))
