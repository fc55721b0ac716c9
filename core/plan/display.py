"""Tables as people see them. Their CSV files keep the same headings at any scale and language."""

from dataclasses import replace

import pandas as pd

from pipeplan.core.base.headings import Heading, heading_of
from pipeplan.core.base.language import marked, tr
from pipeplan.core.network.scale import Scale
from pipeplan.core.plan.ground_tables import ground_in_words
from pipeplan.core.plan.loads import FREE_START
from pipeplan.core.plan.pipe_sizing import TOO_SMALL
from pipeplan.core.plan.pipe_tables import LOCKED

# Every cell of these columns is an English key, and none is a user's text.
KEY_COLUMNS = {
    *("status", "kind", "change", "level", "topic", "binds", "exceeded"),
    *("figure", "group", "flag", "State", "direction", "cause", "effect on the tariff", "used"),
}
# These hold users' names, and among them a few keys.
_KEYS_AMONG_NAMES = {
    "built in": {LOCKED},
    "source": {FREE_START},
    "opens in this plan": {"never"},
    "opens if deciding year by year": {"never"},
    "pipe size": {TOO_SMALL},
    "largest pipe size": {TOO_SMALL},
}
_DECIMALS = {"relative change": 2, "discount factor": 4}
_PER_UNIT = {  # small prices, whose changes lie in the later digits
    *("tariff without the plan", "tariff with the plan", "tariff with this project alone"),
    *("change of the tariff", "own cost per unit"),
}
_GROUND_COLUMNS = {"ground", "crossing"}
_CONNECTED = {"town": marked("towns connected"), "building": marked("buildings connected")}
_CONNECTION = {"town": marked("town connection"), "building": marked("building connection")}


def translated(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with its labels as text, and those and its keys in the language in use."""
    return with_keys_translated(table).rename(columns=title_of)


def title_of(label: object) -> str:
    """Write a column's label. One that is a user's name must be a `Heading` with a `title`."""
    return str(heading_of(label))


def with_keys_translated(table: pd.DataFrame) -> pd.DataFrame:
    """Translate the cells that are keys, and leave the labels for code to find."""
    shown = table.copy()
    for label, column in table.items():
        if label in _GROUND_COLUMNS:
            shown[label] = column.map(ground_in_words, na_action="ignore")
        elif label in KEY_COLUMNS or label in _KEYS_AMONG_NAMES:
            keys = _KEYS_AMONG_NAMES.get(heading_of(label).key) or column.unique()
            shown[label] = column.replace({key: tr(key) for key in keys if isinstance(key, str)})
    return shown


def at_scale(table: pd.DataFrame, scale: Scale) -> pd.DataFrame:
    """Speak of buildings and metres, if the scale does, where a table has towns and kilometres."""
    shown = table.copy()
    titles = {Heading("towns connected"): Heading(_CONNECTED[scale.noun])}
    for heading in map(heading_of, table):
        if heading.unit == "km":
            shown[heading] *= scale.per_km
            titles[heading] = replace(heading, unit=scale.length_unit)
    if "kind" in table:
        shown["kind"] = table["kind"].replace("town connection", _CONNECTION[scale.noun])
    return shown.rename(columns=titles)


def decimals(column: pd.Series) -> int:
    """Return the decimals that a column of numbers deserves."""
    if (unit := heading_of(column.name).unit) == "degrees":
        return 5  # to the metre
    largest = column.abs().max()
    if (key := heading_of(column.name).key) in _DECIMALS:
        return _DECIMALS[key]
    if key in _PER_UNIT and largest < 10_000:
        return 2 if largest >= 10 else 4 if largest >= 1e-3 else 6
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
