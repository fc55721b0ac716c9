"""Keys that a layer sets, but that can have no effect on its file."""

from collections.abc import Iterator

from pipeplan.core.base.files import suffix_of
from pipeplan.core.readers.gis.geojson import GEOJSON_FORMATS
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import PointLayer, TableFile, Towns

_ONE_LAYER = {"csv", "tsv", "txt", *GEOJSON_FORMATS, "shp", "parquet", "geoparquet"}
_OWN_ENCODING = {"xlsx", "xlsm", "ods", "gpkg", "gdb", "fgb", "parquet", "geoparquet"}


def note_idle_keys(
    table: Table, spec: TableFile, sized_by: str = "", *, has_demand_table: bool = False
) -> None:
    """Name each such key, with the reason. It is a warning if figures were meant to be used."""
    of_table = _of_demand_table(spec) if has_demand_table else ()
    harmless, serious = (*_of_reading(table, spec), *of_table), _of_figures(spec, sized_by)
    for reasons, warning in ((harmless, False), ((*_of_shapes(table, spec), *serious), True)):
        for key, why in reasons:
            if getattr(spec, key, None) not in {None, ""}:
                table.note(f"`{key}` has no effect, as {why}.", warning=warning)


def _of_reading(table: Table, spec: TableFile) -> Iterator[tuple[str, str]]:
    if (suffix := suffix_of(spec.file)) in _ONE_LAYER:
        yield "layer", f"a .{suffix} file has only one"
    if (suffix := suffix_of(table.file)) in _OWN_ENCODING:  # perhaps within a zip
        yield "encoding", f"a .{suffix} file fixes its own"
    if table.shapes is not None:
        yield "header_row", "a GIS file names its own columns"
    if spec.decimal and not any(
        table.written(column).str.contains(r"[.,]\d").any() for column in table.cells.columns
    ):
        yield "decimal", "no number with a decimal or thousands mark is stored as text"


def _of_shapes(table: Table, spec: TableFile) -> Iterator[tuple[str, str]]:
    if table.shapes is not None:
        yield from ((key, "the file's own shapes are used") for key in ("wkt", "lon", "lat"))
    elif isinstance(spec, PointLayer) and spec.wkt:
        yield from ((key, f'the shapes in "{spec.wkt}" are used') for key in ("lon", "lat"))


def _of_demand_table(spec: TableFile) -> Iterator[tuple[str, str]]:
    if isinstance(spec, Towns):
        yield from ((key, "the demand table is used") for key in ("demand", "demand_each"))


def _of_figures(spec: TableFile, sized_by: str) -> Iterator[tuple[str, str]]:
    if not sized_by:
        yield "peak", "pipes are not sized"
    if sized_by != "water":
        yield "height", "heights count only where water pipes are sized"
    if isinstance(spec, Towns) and spec.demand:
        yield "demand_each", f'the demand is read from "{spec.demand}"'
