"""Which column holds what: as the scenario says, or else guessed from the headers."""

import re

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.language import ENGLISH, language, marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.cell_kinds import can_be_ids, suits
from pipeplan.core.layers.guesses import fitting, near_columns, note_doubts, note_not_taken, quoted
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import (
    FURTHER_HEADERS,
    HEADERS,
    HEAT_LOAD,
    POWER,
    REPEATED,
    YEARLY_HEAT,
    plain,
)
from pipeplan.core.scenario.layers import DemandTable, TableFile, Towns

_MEANING = {
    "lon": marked("the longitude (or x)"),
    "lat": marked("the latitude (or y)"),
    "wkt": marked("the shapes (WKT)"),
    "from_id": marked("the start of a link"),
    "to_id": marked("the end of a link"),
}


def column_for(table: Table, spec: TableFile, key: str, *, needed: bool = False) -> str:
    """Return the column for a key of the scenario, or "" if there is none."""
    if named := getattr(spec, key):
        return table.named(named, key)
    guesses, is_sure = guesses_for(table, spec, key) if named is None else ([], True)
    guesses = _narrowed(table, key, guesses)
    if guesses and not (is_sure or needed or key == "demand"):
        # An optional column is taken by a less certain header only if its cells bear that out.
        sound = [name for name in guesses if suits(table, spec, key, name)]
        if len(sound) != 1:
            warning = key in {"served", "excluded", "status"}
            note_not_taken(table, key, [] if key == "wkt" else guesses, warning=warning)
            return ""
        guesses = sound
    if (len(guesses) > 1 and (key != "wkt" or REPEATED in guesses[0])) or (needed and not guesses):
        raise _which_column(table, spec, key, guesses)
    column = guesses[0] if guesses else ""
    if named is None:
        note_doubts(table, spec, key, column)
    return column


def guessed(spec: TableFile, columns: dict[str, str]) -> str:
    """Say which columns were guessed; "" if none was."""
    pairs = [
        tr('"{column}" as {meaning}', column=name, meaning=_key_in_words(key))
        for key, name in columns.items()
        if name and not getattr(spec, key)
    ]
    return tr("Columns were guessed: {pairs}.", pairs=", ".join(pairs)) if pairs else ""


def _key_in_words(key: str) -> str:
    """Return a key in backticks, unless it is a plain word of the language in use."""
    return key if "_" not in key and language() == ENGLISH else f"`{key}`"


def guesses_for(table: Table, spec: TableFile, key: str) -> tuple[list[str], bool]:
    """Return the columns with the likeliest headers, and whether those leave no doubt."""
    if own := spec.own_headers.get(key):
        return fitting(table, spec, key, own) or fitting(table, spec, key, own, unitless=True), True
    guesses = sure = fitting(table, spec, key, HEADERS[key])
    if not sure and key in FURTHER_HEADERS:
        guesses = fitting(table, spec, key, [*HEADERS[key], *FURTHER_HEADERS[key]], unitless=True)
    if key == "demand" and isinstance(spec, Towns | DemandTable):
        guesses = _yearly(guesses) or fitting(table, spec, key, [YEARLY_HEAT, POWER, HEAT_LOAD])
    return guesses, bool(sure)


def _yearly(guesses: list[str]) -> list[str]:
    """Settle the guesses at the demand by their units: yearly heat comes before a load in kW."""
    yearly = [name for name in guesses if not re.fullmatch(POWER, plain(name))]
    return yearly if len(yearly) == 1 and re.fullmatch(YEARLY_HEAT, plain(yearly[0])) else guesses


def _narrowed(table: Table, key: str, guesses: list[str]) -> list[str]:
    """Leave out copies of an id or a name, and a feature's number beside an id of its own."""
    if len(guesses) < 2 or key not in {"id", "name"}:
        return guesses
    cells, distinct = table.cells, dict[tuple[str, ...], str]()
    for name in guesses:
        distinct.setdefault(tuple(cells[name]), name)
    guesses = list(distinct.values())
    if key == "id" and (numbers := _numberings(table, guesses)):
        own = [name for name in guesses if name not in numbers]
        if len(own) == 1 and can_be_ids(cells[own[0]]):
            table.note(
                tr(
                    'The ids are those in "{column}", and not the numbering in "{other}".',
                    column=own[0],
                    other=numbers[0],
                )
            )
            return own
    return guesses


def _numberings(table: Table, columns: list[str]) -> list[str]:
    """Find the id that GeoJSON gives a feature beside its properties, or else running numbers."""
    if table.row_word == "feature" and "id" in columns:
        return ["id"]
    rows = table.cells.index.to_series()
    lags = {name: rows - pd.to_numeric(table.cells[name], errors="coerce") for name in columns}
    return [name for name, lag in lags.items() if ((lag == lag.iloc[0]) & (lag >= 0)).all()]


def _meaning(key: str) -> str:
    if key in _MEANING:
        return tr(_MEANING[key])
    return f"the {key.replace('_', ' ')}" if language() == ENGLISH else f"`{key}`"


def _which_column(table: Table, spec: TableFile, key: str, guesses: list[str]) -> InputError:
    meant = _meaning(key)
    cause = (
        tr("Several columns could be taken for {meant}.", meant=meant)
        if guesses
        else tr("No column could be taken for {meant}.", meant=meant)
    )
    choices = guesses or list(table.cells.columns)
    cure = tr(
        "Choose one (in a scenario file: {key}) of: {names}.", key=key, names=examples(choices, 20)
    )
    if not guesses and getattr(spec, key) is None:
        if words := table.guess(spec.own_headers.get(key) or HEADERS[key]):
            cause += " " + tr(
                "{columns} seems to hold something else, such as text or a rate.",
                columns=quoted(words),
            )
        if near := near_columns(table, spec, key):
            cause += " " + tr("Is it in {columns}?", columns=quoted(near))
    if key == "demand" and isinstance(spec, Towns) and not guesses:
        cure += " " + tr("Or add a demand table, or give each the same demand (`demand_each`).")
        if table.shapes is not None and table.shapes.geom_type.str.contains("Polygon").any():
            cure += " " + tr(
                "Or let it go by floor area (`demand_per_m2`, such as 120 for kWh of heat)."
            )
    question = Prompt.among((key,), tr("Which column holds {meant}?", meant=meant), choices)
    return InputError(Fault(table.file, "", cause, cure, question))
