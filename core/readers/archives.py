"""Find the layer that is wanted among the files of an archive."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.choosing import choice_note, chosen_layer, fitting, which_layer
from pipeplan.core.readers.gis.features import kind_of
from pipeplan.core.readers.gis.formats import GIS_FORMATS, MAIN_OF
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.plain_tables import TABLE_FORMATS

MOST_FILES_TRIED = 20  # with more, the user is asked before any is opened
GDB_TABLE = re.compile(r"a[\da-f]{8}\.(gdbtabl[ex]|gdbtable\.[cs]df)", re.IGNORECASE)
_SECOND_CHOICE = GIS_FORMATS.keys() - {"shp", "gpkg"}
_SHP_KINDS = {1: "Point", 8: "Point", 3: "Line", 5: "Polygon"}  # by the type's last digit

Parts = Mapping[str, bytes]  # by suffix
Reader = Callable[[str, Parts, Reading], Table]


def read_archive(name: str, members: Mapping[str, bytes], reading: Reading, read: Reader) -> Table:
    """Read the layer that is named, or else the only one that fits; a shapefile goes first.

    A shapefile is named by its stem, another file by its path, and a layer within that file by
    "path/layer". `read` opens one file.
    """
    files = _files(name, members)
    stems = {path: PurePosixPath(path).stem for path in files if suffix_of(path) == "shp"}
    uses = Counter(stems.values())
    shapefiles = {stem if uses[stem] == 1 else path[:-4]: path for path, stem in stems.items()}
    others, layer = [path for path in files if path not in stems], reading.layer

    def read_one(path: str, inner: str | None = None) -> Table | InputError:
        try:
            return read(f"{name}/{path}", files[path], reading._replace(layer=inner))
        except InputError as error:
            return InputError(*(_within(path, fault) for fault in error.problems))

    for path in others:
        if layer and layer.startswith(f"{path}/"):
            return _table(read_one(path, layer.removeprefix(f"{path}/")))
    if len(others) == len(files) == 1 and layer != others[0]:
        return read(f"{name}/{others[0]}", files[others[0]], reading)

    kinds = {title: _shp_kinds(files[path]["shp"]) for title, path in shapefiles.items()}
    settled = layer is not None or fitting(kinds, reading.shapes)
    spatial = [path for path in others if suffix_of(path) not in TABLE_FORMATS and not settled]
    # Only its content tells which shapes a file holds.
    tried = {path: read_one(path) for path in spatial if len(spatial) <= MOST_FILES_TRIED}
    kinds |= {path: set() if settled else _kinds(path, tried.get(path), reading) for path in others}
    first = kinds | {path: set[str]() for path in others if suffix_of(path) in _SECOND_CHOICE}
    if (usual := fitting(first, reading.shapes)) and usual[0] not in fitting(kinds, reading.shapes):
        raise which_layer(name, kinds)
    chosen = chosen_layer(name, first if usual else kinds, reading.shapes, layer)
    table = _table(tried.get(chosen) or read_one(shapefiles.get(chosen, chosen)))
    if failed := [path for path, found in tried.items() if isinstance(found, InputError)]:
        table.note(
            tr("Passed over, since they cannot be read: {names}.", names=examples(failed)),
            warning=True,
        )
    return table.noting(choice_note(kinds, chosen))


def _table(found: Table | InputError) -> Table:
    if isinstance(found, InputError):
        raise found
    return found


def _files(name: str, members: Mapping[str, bytes]) -> dict[str, dict[str, bytes]]:
    """Return the parts of each main file by its path. A geodatabase is a folder of tables."""
    files: dict[str, dict[str, bytes]] = {}
    folded = {path.casefold(): content for path, content in members.items()}
    for path, content in members.items():
        folder, _, last = path.rpartition("/")
        if GDB_TABLE.fullmatch(last):
            folder = folder if suffix_of(folder) == "gdb" else f"{folder or 'data'}.gdb"
            files.setdefault(folder, {})[f"gdb/{last.lower()}"] = content
        elif (suffix := suffix_of(path)) not in MAIN_OF:
            files[path] = {suffix: content}
            for part in GIS_FORMATS[suffix].parts if suffix in GIS_FORMATS else ():
                beside = path[: -len(suffix)] + part
                if beside.casefold() in folded:  # one of the same case goes first
                    files[path][part] = members.get(beside, folded[beside.casefold()])
    limits.refuse_above(limits.MOST_LAYERS, len(files), tr("layers"), name)
    if not files:
        cause = tr("The archive holds no shapefile, and no other file that can be read.")
        cure = tr("Zip a .shp with its .shx, .dbf and .prj, or give another format.")
        raise InputError(Fault(name, "", cause, cure))
    return files


def _shp_kinds(shp: bytes) -> set[str]:
    code = int.from_bytes(shp[32:36], "little")
    return {"Polygon" if code == 31 else _SHP_KINDS.get(code % 10, "")}  # 31 is a multipatch


def _kinds(path: str, found: Table | InputError | None, reading: Reading) -> set[str]:
    if suffix_of(path) in TABLE_FORMATS:
        return set() if suffix_of(path) == "txt" else {"Table"}  # a .txt is mostly a read-me
    if not isinstance(found, Table):
        may_fit = found is None or any(fault.question for fault in found.problems)
        return {reading.shapes or "Table"} if may_fit else set()
    return {"Table"} if found.shapes is None else {kind_of(s) for s in found.shapes if s}


def _within(path: str, fault: Fault) -> Fault:
    """Make a choice among a file's layers into one among the archive's."""
    question = fault.question
    if question is None or question.key != ("layer",):
        return fault
    choices = tuple((f"{path}/{value}", label) for value, label in question.choices)
    cure = tr(
        "Set `layer` to one of: {names}.", names=examples((value for value, _ in choices), 20)
    )
    return replace(fault, cure=cure, question=replace(question, choices=choices))
