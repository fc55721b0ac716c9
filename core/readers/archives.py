"""Find the layer that is wanted among the files of an archive."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.features import choice_note, chosen_layer, fitting, kinds_in
from pipeplan.core.readers.gis.shapefile import SHAPEFILE_PARTS, read_shapefile, shapefile_kinds
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.plain_tables import TABLE_FORMATS

MOST_FILES_TRIED = 20  # with more, the user is asked before any is opened

Reader = Callable[[str, bytes, Reading], Table]


def is_litter(path: str) -> bool:
    """Tell whether a file is one that macOS or Office leaves beside the real one."""
    return PurePosixPath(path).name.startswith(("._", "~$"))


def read_archive(name: str, members: Mapping[str, bytes], reading: Reading, read: Reader) -> Table:
    """Read the layer that is named, or else the only one that fits; a shapefile goes first.

    A shapefile is named by its stem, another file by its path, and a layer within that file by
    "path/layer". `read` opens the other files.
    """
    shapefiles = _shapefiles(members)
    others = [path for path in members if suffix_of(path) not in SHAPEFILE_PARTS]
    limits.refuse_above(limits.MOST_LAYERS, len(shapefiles) + len(others), "layers", name)
    if not shapefiles and not others:
        cause = "The archive holds no shapefile, and no other file that can be read."
        cure = "Zip a .shp with its .shx, .dbf and .prj, or give another format."
        raise InputError(Fault(name, "", cause, cure))

    def read_other(path: str, layer: str | None) -> Table:
        try:
            return read(f"{name}/{path}", members[path], reading._replace(layer=layer))
        except InputError as error:
            raise InputError(*(_within(path, fault) for fault in error.problems)) from None

    for path in others:
        if reading.layer and reading.layer.startswith(f"{path}/"):
            return read_other(path, reading.layer.removeprefix(f"{path}/"))
    if not shapefiles and len(others) == 1 and reading.layer != others[0]:
        return read(f"{name}/{others[0]}", members[others[0]], reading)

    kinds = {title: shapefile_kinds(members[path]) for title, path in shapefiles.items()}
    settled = reading.layer is not None or fitting(kinds, reading.shapes)
    tried = {} if settled else _tried(others, read_other)
    kinds |= {path: _kinds(path, tried, reading) if not settled else set() for path in others}
    chosen = chosen_layer(name, kinds, reading)
    if chosen in shapefiles:
        path = shapefiles[chosen]
        table = read_shapefile(name, path, _parts(members, path), reading)
    elif isinstance(found := tried.get(chosen) or read_other(chosen, None), InputError):
        raise found
    else:
        table = found
    failed = [path for path, found in tried.items() if isinstance(found, InputError)]
    if failed:
        table.note(f"Passed over, since they cannot be read: {examples(failed)}.", warning=True)
    return table.noting(choice_note(kinds, chosen))


def _shapefiles(members: Mapping[str, bytes]) -> dict[str, str]:
    """Return the path of each .shp by its title: its stem, with its folder if that is needed."""
    paths = {path: PurePosixPath(path) for path in members if suffix_of(path) == "shp"}
    uses = Counter(pure.stem for pure in paths.values())
    return {
        str(pure.parent / pure.stem) if uses[pure.stem] > 1 else pure.stem: path
        for path, pure in paths.items()
    }


def _parts(members: Mapping[str, bytes], shp: str) -> dict[str, bytes]:
    """Return a shapefile's parts. One whose name has the same case goes before one that has not."""
    stem = shp[:-3]
    alike = [path for path in members if path[:-3].casefold() == stem.casefold()]
    ordered = sorted(alike, key=lambda path: path.startswith(stem))
    return {suffix_of(path): members[path] for path in ordered} | {"shp": members[shp]}


def _tried(paths: list[str], read: Callable[[str, None], Table]) -> dict[str, Table | InputError]:
    """Open the files that may hold shapes, as only their content tells which shapes."""
    spatial = [path for path in paths if suffix_of(path) not in TABLE_FORMATS]
    tried: dict[str, Table | InputError] = {}
    for path in spatial if len(spatial) <= MOST_FILES_TRIED else []:
        try:
            tried[path] = read(path, None)
        except InputError as error:
            tried[path] = error
    return tried


def _kinds(path: str, tried: Mapping[str, Table | InputError], reading: Reading) -> set[str]:
    if suffix_of(path) in TABLE_FORMATS:
        return set() if suffix_of(path) == "txt" else {"Table"}  # a .txt is mostly a read-me
    found = tried.get(path)
    if isinstance(found, Table):
        return kinds_in(found)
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
