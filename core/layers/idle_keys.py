"""Keys that a layer sets, but that can have no effect on its file."""

from collections.abc import Iterator

from pipeplan.core.base.files import suffix_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import PointLayer, TableFile, Towns

_ONE_LAYER = {"csv", "tsv", "txt", "geojson", "json", "geojsonl", "shp", "fgb", "parquet"}
_OWN_ENCODING = {"xlsx", "xlsm", "ods", "gpkg", "fgb", "parquet"}


def note_idle_keys(
    table: Table, spec: TableFile, sized_by: str = "", *, has_demand_table: bool = False
) -> None:
    """Name each such key, with the reason. It is a warning if figures were meant to be used."""
    reasons = [
        *((key, why, False) for key, why in _of_reading(table, spec)),
        *((key, why, True) for key, why in _of_shapes(table, spec)),
        *((key, why, True) for key, why in _of_loads(spec, sized_by, has_table=has_demand_table)),
    ]
    for key, why, warning in reasons:
        if getattr(spec, key, None) not in (None, ""):
            table.note(f"`{key}` has no effect, as {why}.", warning=warning)


def _of_reading(table: Table, spec: TableFile) -> Iterator[tuple[str, str]]:
    suffix = suffix_of(spec.file)
    if suffix in _ONE_LAYER:
        yield "layer", f"a .{suffix} file has only one"
    if suffix in _OWN_ENCODING:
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


def _of_loads(spec: TableFile, sized_by: str, *, has_table: bool) -> Iterator[tuple[str, str]]:
    if not sized_by:
        yield "peak", "pipes are not sized"
    if sized_by != "water":
        yield "height", "heights count only where water pipes are sized"
    if isinstance(spec, Towns) and has_table:
        yield from ((key, "the demand table is used") for key in ("demand", "demand_each"))
    elif isinstance(spec, Towns) and spec.demand:
        yield "demand_each", f'the demand is read from "{spec.demand}"'
