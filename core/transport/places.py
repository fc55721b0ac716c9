"""The places of a transport scenario, and finding the one that a cell names."""

import difflib

import pandas as pd

from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.columns import guessed
from pipeplan.core.layers.ids import matched_ids
from pipeplan.core.layers.points import unique_ids
from pipeplan.core.layers.positions import place_rows, positions
from pipeplan.core.readers.table import MOST_ROWS_LISTED, Table
from pipeplan.core.scenario.headers import plain
from pipeplan.core.scenario.transport import Places
from pipeplan.core.transport.columns import columns_of


def read_places(table: Table, spec: Places) -> pd.DataFrame:
    """Return `name`, `lon` and `lat` by id. With no column of ids, the names serve."""
    whole, table = table, place_rows(table.filtered(spec), spec)
    columns = columns_of(table, spec, ("id", "name"))
    table.note(guessed(spec, columns))
    places = positions(table)
    if column := columns["id"] or columns["name"]:
        ids = unique_ids(table, column, "place")
    else:
        ids = table.cells.index.to_series().astype(str)
        table.note(
            tr(
                "There are no ids or names, so each place goes by its {row} number.",
                row=tr(table.row_word),
            )
        )
    names = table.cells[columns["name"]] if columns["name"] else ids
    if len(places) < len(whole.cells):
        table.note(
            tr(
                "The filters keep {kept:,} of {places}.",
                kept=len(places),
                places=counted(len(whole.cells), "place"),
            )
        )
    return places.assign(name=names.mask(names == "", ids)).set_axis(ids.tolist())


def places_named(table: Table, column: str, places: pd.DataFrame) -> pd.Series:
    """Return the id of the place in each cell: by id, by name, or by a name spelt more loosely."""
    cells, ids = table.cells[column], places.index.to_series()
    exact = _only_one(places["name"]) | dict(zip(ids, ids, strict=True))
    exact = matched_ids(table, (cell for cell in cells.unique() if cell not in exact), ids) | exact
    loose = _only_one(places["name"].map(plain)) | _only_one(ids.map(plain))
    near = {cell: loose.get(plain(cell)) for cell in cells.unique() if cell not in exact}
    matched = {cell: place for cell, place in near.items() if place}
    unknown = [cell for cell in near if cell and cell not in matched]
    shared = cells.isin(unknown) & cells.isin(places["name"])
    unknown = [cell for cell in unknown if cell not in set(cells[shared])]
    cause = tr("{} is not the id or the name of any of the places.")
    table.refuse(
        column,
        (cells == "", tr("The cell is empty."), tr("Name a place, or remove the row.")),
        (shared, tr("Several places are called {}."), tr("Give the id of one.")),
        *((cells == cell, cause, _cure(cell, list(exact))) for cell in unknown[:MOST_ROWS_LISTED]),
        (cells.isin(unknown[MOST_ROWS_LISTED:]), cause, tr("Correct it, or add the place.")),
    )
    if pairs := [
        tr('"{written}" as {read}', written=cell, read=places["name"][place])
        for cell, place in matched.items()
    ]:
        table.note(
            tr("Places were matched despite their spelling: {places}.", places=examples(pairs)),
            map(Item, pairs),
        )
    return cells.map(exact | matched)


def _only_one(keys: pd.Series) -> dict[str, str]:
    """Return the place of each key that only one has."""
    own = keys[keys != ""].drop_duplicates(keep=False)
    return dict(zip(own, own.index, strict=True))


def _cure(cell: str, known: list[str]) -> str:
    if close := difflib.get_close_matches(cell, known, n=1):
        return tr('Change it to "{name}", or add the place.', name=close[0])
    return tr("Correct it, or add the place. Leading zeros count.")
