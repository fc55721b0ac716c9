"""Find the town, source or junction at each end of a link."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from pipeplan.core.base.codes import as_code, matches
from pipeplan.core.base.errors import Faults, InputError
from pipeplan.core.base.findings import listed, located
from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.base.language import countable, tr
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.ids import matched_ids
from pipeplan.core.layers.points import read_points, unique_ids
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import keys_of
from pipeplan.core.scenario.layers import Junctions, Pipelines, PointLayer, Sources, Towns

ENDS = "from_id", "to_id"
UNKNOWN_END = "unknown end"  # the kind of fault that a layer of junctions may cure
_OTHER_USES = {"id", "name", "status", "length_km", "cost_per_km"}
_SAME_PLACE_KM = 0.01


@dataclass(frozen=True)
class Stops:
    """The rows of a layer at which links may end."""

    noun: str
    table: Table
    spec: PointLayer
    names: pd.Series  # by row
    keys: pd.Series  # what a link may call a row, by row; no two are the same

    def placed(self, keys: dict[str, str]) -> pd.DataFrame:
        """Return `name`, `lon` and `lat` for some cells, given the key that each stands for."""
        rows = pd.Series(self.keys.index, self.keys.to_numpy())[list(keys.values())]
        everywhere = self.spec.model_copy(update={"where": {}, "contains": {}})
        table = self.table.keeping(self.table.cells.index.isin(rows))
        points = read_points(table, everywhere, self.noun).assign(name=self.names)
        return points.loc[rows.to_numpy()].set_axis(list(keys)).assign(row=rows.to_numpy())


def town_stops(table: Table, spec: Towns) -> Stops:
    """Know towns by id, or else by name. One that is filtered out stays as a junction."""
    table = replace(table, notes=[])  # what there is to say was said when they were read
    cells, kept = table.cells, table.filtered(spec).cells.index
    id_column, name_column = (column_for(table, spec, key) for key in ("id", "name"))
    ids = cells[id_column] if id_column else cells.index.to_series().astype(str)
    names = cells[name_column] if name_column else ids
    keys = _keys(ids[kept], ids, _own(names[kept]), _own(names))
    return Stops(countable("town"), table, spec, names.mask(names == "", ids), keys)


def source_stops(table: Table, spec: Sources, names: pd.Series) -> Stops:
    """Know the sources that were read by their names, or else by id."""
    table = replace(table, notes=[])
    guesses = table.guess(spec.own_headers["id"]) if spec.id is None else []
    columns = [table.named(spec.id, "id")] if spec.id else guesses
    ids = [_own(table.cells.loc[names.index, column]) for column in columns]
    return Stops(countable("source"), table, spec, names, _keys(_own(names), *ids))


def junction_stops(table: Table, spec: Junctions) -> Stops:
    """Read the junctions, which need ids or names."""
    points = read_points(table, spec, "Junction")
    table = table.keeping(table.cells.index.isin(points.index))
    name_column = column_for(table, spec, "name")
    id_column = column_for(table, spec, "id", needed=not name_column)
    ids = unique_ids(table, id_column or name_column, "junction")
    names = table.cells[name_column] if name_column else "Junction " + ids
    table.note(tr('The junctions go by "{column}".', column=id_column or name_column))
    table = replace(table, notes=[])
    return Stops(
        countable("junction"), table, spec, names.mask(names == "", ids), _keys(ids, _own(names))
    )


def end_columns(table: Table, spec: Pipelines, stops: list[Stops]) -> dict[str, str]:
    """Return the columns of the two ends: as named, by their headers, or else by their cells."""
    quiet = replace(table, notes=[])
    known = {key for each in stops for key in each.keys}

    def share_known(column: str) -> float:
        cells = set(table.cells[column]) - {""}
        return len(matches(cells, known)) / max(len(cells), 1)

    faults, columns = Faults(), {}
    for key in ENDS:
        with faults.gathering():
            columns[key] = column_for(quiet, spec, key, needed=True)
    sure = {key: name for key, name in columns.items() if getattr(spec, key) or share_known(name)}
    if unsure := [key for key in ENDS if key not in sure and getattr(spec, key) is None]:
        taken = {*sure.values(), spec.name, spec.status, spec.length_km, spec.cost_per_km}
        free = (name for name in table.cells.columns if not keys_of(name) & _OTHER_USES)
        found = [name for name in free if name not in taken and share_known(name) > 0.5]
        if len(found) == len(unsure) == len(ENDS) - len(sure):
            columns = sure | dict(zip(unsure, found, strict=True))
            first, last = (columns[key] for key in ENDS)
            table.note(
                tr(
                    'The links run from "{first}" to "{last}", going by the ids in the cells.',
                    first=first,
                    last=last,
                )
            )
            return columns
    if not columns and not (spec.from_id or spec.to_id):
        cause = tr("The table has no shapes, so it is read as links from one id to another.")
        faults.add(
            table.file, "", cause, tr("If it has drawn lines, name their WKT column (`wkt`).")
        )
    faults.raise_any()
    return columns


def spots_of(table: Table, cells: Iterable[str], stops: list[Stops]) -> pd.DataFrame:
    """Return `name`, `lon` and `lat` for each known cell, from the first layer that has it."""
    wanted = [cell for cell in dict.fromkeys(cells) if cell]
    keys = matched_ids(table, wanted, (key for each in stops for key in each.keys))
    parts = []
    for each in stops:
        # Layers may write one id in two ways, as 7 and 7.0.
        own = matches(dict.fromkeys(keys.values()), each.keys)
        exact = set(each.keys)
        here = {cell: own[key] for cell, key in keys.items() if key in own}
        here = {c: k for c, k in here.items() if keys[c] in exact or as_code(k) == as_code(c)}
        if here:
            parts.append(each.placed(here).assign(noun=each.noun))
    if not parts:
        return pd.DataFrame(columns=["name", "lon", "lat"])
    found = pd.concat(parts)
    spots = found[~found.index.duplicated()]
    if (spots["noun"] != "junction").any():  # else the other layers have numbers of their own
        _note_namesakes(table, spots, found[found.index.duplicated()])
    return spots


def refuse_unknown(table: Table, column: str, unknown: pd.Series, stops: list[Stops]) -> None:
    """Raise a problem for each end that is in none of the layers."""
    files = {each.noun: each.table.file for each in stops}
    cause = tr(
        "{{}} is not the id or the one name of a town in {towns}, or of a source.",
        towns=files["town"],
    )
    cure = tr("Correct it, or add a layer of junctions (in a scenario file: [junctions]).")
    if "junction" in files:
        cause = tr(
            "{{}} is not the id or the one name of a town in {towns}, or of a source, or of a "
            "junction in {junctions}.",
            towns=files["town"],
            junctions=files["junction"],
        )
        cure = tr("Correct it, or add it.")
    blank = table.cells[column] == ""
    table.refuse(
        column, (unknown & blank, tr("The cell is empty."), tr("Fill it in, or remove the row."))
    )
    try:
        table.refuse(column, (unknown, cause, cure))
    except InputError as error:
        raise InputError(*(replace(each, kind=UNKNOWN_END) for each in error.problems)) from None


def _note_namesakes(table: Table, spots: pd.DataFrame, others: pd.DataFrame) -> None:
    """Warn of an id that also stands for a place elsewhere, which no link reaches otherwise."""
    reached = set(zip(spots["noun"], spots["row"], strict=True))
    taken = spots.loc[others.index]
    apart = distance_km(*(each[["lon", "lat"]].to_numpy(float) for each in (taken, others)))
    missed = [place not in reached for place in zip(others["noun"], others["row"], strict=True)]
    unclear = (apart > _SAME_PLACE_KM) & pd.Series(missed, dtype=bool).to_numpy()
    taken, others = taken[unclear], others[unclear]
    labels = [
        tr('"{cell}" as the {noun}, not the {other}', cell=cell, noun=noun, other=tr(other))
        for cell, noun, other in zip(taken.index, taken["noun"], others["noun"], strict=True)
    ]
    if items := located(labels, taken[["lon", "lat"]].to_numpy(float)):
        text = tr(
            "Found in two layers, and taken from the first: {ends}. Give each place an id of its "
            "own.",
            ends=listed(items, "end"),
        )
        table.note(text, items, warning=True)


def _own(names: pd.Series) -> pd.Series:
    return names.drop_duplicates(keep=False)


def _keys(*choices: pd.Series) -> pd.Series:
    keys = pd.concat(choices).drop_duplicates()
    return pd.Series(keys[keys != ""])
