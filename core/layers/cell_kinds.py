"""Whether a column's cells are of the kind that a key needs, whatever its header says."""

import pandas as pd

from pipeplan.core.base.codes import matches
from pipeplan.core.layers.statuses import meaning
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import LineLayer, TableFile, Towns

SAMPLE = 500
NUMBERS = {
    *("lon", "lat", "demand", "peak", "height", "capacity", "length_km", "year"),
    *("margin_per_demand", "take_up", "demand_growth", "growth"),
    *("cost_per_town", "cost_per_demand", "cost_per_km"),
    *("opening_cost", "opening_cost_per_km", "unit_cost", "unit_cost_per_km"),
}
# It need not be a sound number: a unit, a slip or a formula is refused later, by its row.
_MEANT_AS_A_NUMBER = r"=|\W*(?:[A-Z]{1,2}\$|[NSEWLO])?\W*\d"


def holds_text(table: Table, column: str) -> bool:
    """Tell whether a column holds words, with few numbers or none."""
    cells = _sample(table, column)
    return 4 * int(cells.str.match(_MEANT_AS_A_NUMBER).sum()) < len(cells)


def suits(table: Table, spec: TableFile, key: str, column: str) -> bool:
    """Tell whether all the cells bear out a less certain header."""
    cells = table.cells[column]
    match key, spec:
        case "id", Towns(served_ids=served, unserved_ids=unserved):
            listed = not (served or unserved) or matches(served + unserved, cells)
            return bool(listed) and can_be_ids(cells)
        case "status", LineLayer() as lines:
            return all(meaning(value, lines) for value in set(cells))
        case "served" | "excluded", _:
            return not table.not_flags(column).any()
        case "wkt", _:
            return any(map(kind_of, cells))
    return True


def might_suit(table: Table, spec: TableFile, key: str, column: str) -> bool:
    """Tell whether a column with a similar header is worth pointing out."""
    if (cells := _sample(table, column)).empty:
        return False
    some = table.keeping(table.cells.index.isin(cells.index))
    are_flags = bool(some.not_flags(column).mean() < 0.5)
    match key, spec:
        case "status", LineLayer() as lines:
            named = "status" in column.casefold() and not is_date(cells).all()
            return named or are_flags or any(meaning(value, lines) for value in set(cells))
        case "served" | "excluded", _:
            return are_flags
        case "required_by", _:
            return are_flags or bool(is_date(cells).any())
        case "id", _:
            return can_be_ids(table.cells[column])
    return key not in NUMBERS or not holds_text(table, column)


def can_be_ids(cells: "pd.Series[str]") -> bool:
    """Tell whether every row has a value of its own."""
    return bool(cells.is_unique and (cells != "").all())


def is_date(cells: "pd.Series[str]") -> "pd.Series[bool]":
    """Find the cells that hold a year."""
    return cells.str.contains(r"(?:19|2[01])\d\d|\d\d?/\d\d?/\d\d")


def _sample(table: Table, column: str) -> "pd.Series[str]":
    cells = table.cells[column]
    filled = cells[cells != ""]
    return filled.iloc[:: 1 + len(filled) // SAMPLE]
