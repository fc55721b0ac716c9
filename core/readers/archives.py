"""Find the layer that is wanted among the files of an archive."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

import shapely

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import base_name, suffix_of
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.choosing import choice_note, chosen_layer, fitting, which_layer
from pipeplan.core.readers.gis.features import KINDS
from pipeplan.core.readers.gis.formats import GIS_FORMATS, MAIN_OF
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.plain_tables import TABLE_FORMATS

MOST_FILES_TRIED = 20  # with more, the user is asked before any is opened
GDB_TABLE = re.compile(r"a[\da-f]{8}\.(gdbtabl[ex]|gdbtable\.[cs]df)", re.IGNORECASE)
_SECOND_CHOICE = GIS_FORMATS.keys() - {"shp", "gpkg"}
_SHP_KINDS = {1: "Point", 8: "Point", 3: "Line", 5: "Polygon"}  # by the type's last digit

Parts = Mapping[str, bytes]  # by suffix
Reader = Callable[[str, Parts, Reading], Table]


def is_litter(path: str) -> bool:
    """Tell whether a file is one that macOS or Office leaves beside the real one."""
    return base_name(path).startswith(("._", "~$"))


def read_archive(name: str, members: Mapping[str, bytes], reading: Reading, read: Reader) -> Table:
    """Read the layer that is named, or else the only one that fits; a shapefile goes first.

    A shapefile is named by its stem, another file by its path, and a layer within that file by
    "path/layer". `read` opens one file.
    """
    files = _files(name, members)
    stems = Counter(PurePosixPath(path).stem for path in files if suffix_of(path) == "shp")
    paths = {_title(path, stems): path for path in files}
    others = [title for title in paths if title in files]

    def read_one(title: str, layer: str | None = None) -> Table:
        path = paths[title]
        try:
            return read(f"{name}/{path}", files[path], reading._replace(layer=layer))
        except InputError as error:
            raise InputError(*(_within(path, fault) for fault in error.problems)) from None

    for path in others:
        if reading.layer and reading.layer.startswith(f"{path}/"):
            return read_one(path, reading.layer.removeprefix(f"{path}/"))
    if len(others) == len(files) == 1 and reading.layer != others[0]:
        return read(f"{name}/{others[0]}", files[others[0]], reading)

    kinds = {
        title: _shp_kinds(files[path]["shp"]) for title, path in paths.items() if title != path
    }
    settled = reading.layer is not None or fitting(kinds, reading.shapes)
    tried = {} if settled else _tried(others, read_one)
    kinds |= {path: _kinds(path, tried, reading) if not settled else set() for path in others}
    first = {t: own for t, own in kinds.items() if suffix_of(paths[t]) not in _SECOND_CHOICE}
    if (usual := fitting(first, reading.shapes)) and usual[0] not in fitting(kinds, reading.shapes):
        raise which_layer(name, kinds)
    chosen = chosen_layer(
        name, {t: set() for t in kinds} | first if usual else kinds, reading.shapes, reading.layer
    )
    if isinstance(table := tried.get(chosen) or read_one(chosen), InputError):
        raise table
    if failed := [path for path, found in tried.items() if isinstance(found, InputError)]:
        table.note(f"Passed over, since they cannot be read: {examples(failed)}.", warning=True)
    return table.noting(choice_note(kinds, chosen))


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
    limits.refuse_above(limits.MOST_LAYERS, len(files), "layers", name)
    if not files:
        cause = "The archive holds no shapefile, and no other file that can be read."
        cure = "Zip a .shp with its .shx, .dbf and .prj, or give another format."
        raise InputError(Fault(name, "", cause, cure))
    return files


def _title(path: str, stems: Mapping[str, int]) -> str:
    """Name a shapefile by its stem, with its folder if that is needed."""
    if suffix_of(path) != "shp":
        return path
    return stem if stems[stem := PurePosixPath(path).stem] == 1 else path[:-4]


def _shp_kinds(shp: bytes) -> set[str]:
    code = int.from_bytes(shp[32:36], "little")
    return {"Polygon" if code == 31 else _SHP_KINDS.get(code % 10, "")}  # 31 is a multipatch


def _tried(paths: list[str], read: Callable[[str], Table]) -> dict[str, Table | InputError]:
    """Open the files that may hold shapes, as only their content tells which shapes."""
    spatial = [path for path in paths if suffix_of(path) not in TABLE_FORMATS]
    tried: dict[str, Table | InputError] = {}
    for path in spatial if len(spatial) <= MOST_FILES_TRIED else []:
        try:
            tried[path] = read(path)
        except InputError as error:
            tried[path] = error
    return tried


def _kinds(path: str, tried: Mapping[str, Table | InputError], reading: Reading) -> set[str]:
    if suffix_of(path) in TABLE_FORMATS:
        return set() if suffix_of(path) == "txt" else {"Table"}  # a .txt is mostly a read-me
    found = tried.get(path)
    if isinstance(found, Table):
        if found.shapes is None:
            return {"Table"}
        return {KINDS[each] for each in set(shapely.get_dimensions(found.shapes)) if each >= 0}
    may_fit = found is None or any(fault.question for fault in found.problems)
    return {reading.shapes or "Table"} if may_fit else set()


def _within(path: str, fault: Fault) -> Fault:
    """Make a choice among a file's layers into one among the archive's."""
    question = fault.question
    if question is None or question.key != ("layer",):
        return fault
    choices = tuple((f"{path}/{value}", label) for value, label in question.choices)
    cure = f"Set `layer` to one of: {examples((value for value, _ in choices), 20)}."
    return replace(fault, cure=cure, question=replace(question, choices=choices))
