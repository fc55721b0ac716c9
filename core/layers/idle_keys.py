"""Keys that a layer sets, but that can have no effect on its file."""

from collections.abc import Iterator

from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.language import tr
from pipeplan.core.layers.osm import is_osm
from pipeplan.core.readers.gis.geojson import GEOJSON_FORMATS
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable, PointLayer, TableFile, Towns

_ONE_LAYER = {"csv", "tsv", "txt", *GEOJSON_FORMATS, "shp", "parquet", "geoparquet"}
_DEMANDS = "demand", "demand_each", "demand_per_m2"
_OF_OSM = "left_out_buildings", "road_factors", "barred_roads"
_CROSSINGS = "cost_per_motorway_crossing", "cost_per_railway_crossing"
_OWN_ENCODING = {"xlsx", "xlsm", "ods", "gpkg", "gdb", "fgb", "parquet", "geoparquet"}


def note_idle_keys(
    table: Table,
    spec: TableFile,
    sized_by: str = "",
    *,
    has_demand_table: bool = False,
    has_heights: bool = False,
    has_segment_columns: bool = False,
) -> None:
    """Name each such key, with the reason. It is a warning if figures were meant to be used."""
    of_table = _of_demand_table(spec) if has_demand_table else ()
    harmless = *_of_reading(table, spec), *of_table
    serious = *_of_figures(spec, sized_by, has_heights=has_heights), *_of_maps(table, spec)
    if has_segment_columns and isinstance(spec, DemandTable if has_demand_table else Towns):
        serious += tuple((key, tr("the segments' columns give the demand")) for key in _DEMANDS)
    for reasons, warning in ((harmless, False), ((*_of_shapes(table, spec), *serious), True)):
        for key, why in reasons:
            if getattr(spec, key, None) not in (None, "", [], {}):
                table.note(
                    tr("`{key}` has no effect, as {why}.", key=key, why=why), warning=warning
                )


def _of_reading(table: Table, spec: TableFile) -> Iterator[tuple[str, str]]:
    if (suffix := suffix_of(spec.file)) in _ONE_LAYER:
        yield "layer", tr("a .{suffix} file has only one", suffix=suffix)
    if (suffix := suffix_of(table.file)) in _OWN_ENCODING:  # perhaps within a zip
        yield "encoding", tr("a .{suffix} file fixes its own", suffix=suffix)
    if table.shapes is not None:
        yield "header_row", tr("a GIS file names its own columns")
    if spec.decimal and not any(
        table.written(column).str.contains(r"[.,]\d").any() for column in table.cells.columns
    ):
        yield "decimal", tr("no number with a decimal or thousands mark is stored as text")


def _of_shapes(table: Table, spec: TableFile) -> Iterator[tuple[str, str]]:
    if table.shapes is not None:
        yield from ((key, tr("the file's own shapes are used")) for key in ("wkt", "lon", "lat"))
    elif isinstance(spec, PointLayer) and spec.wkt:
        why = tr('the shapes in "{column}" are used', column=spec.wkt)
        yield from ((key, why) for key in ("lon", "lat"))


def _of_demand_table(spec: TableFile) -> Iterator[tuple[str, str]]:
    if isinstance(spec, Towns):
        yield from ((key, tr("the demand table is used")) for key in _DEMANDS)


def _of_figures(spec: TableFile, sized_by: str, *, has_heights: bool) -> Iterator[tuple[str, str]]:
    if not sized_by:
        yield "peak", tr("pipes are not sized")
    if sized_by != "water" and not has_heights:
        yield (
            "height",
            tr(
                "heights count only where water pipes are sized, or gas pipes over a raster of "
                "heights"
            ),
        )
    if isinstance(spec, Towns) and spec.demand:
        why = tr('the demand is read from "{column}"', column=spec.demand)
        yield from ((key, why) for key in _DEMANDS[1:])
    elif isinstance(spec, Towns) and spec.demand_each is not None:
        yield "demand_per_m2", tr("`demand_each` is set")


def _of_maps(table: Table, spec: TableFile) -> Iterator[tuple[str, str]]:
    if not is_osm(table):
        yield from ((key, tr("this is no OpenStreetMap file")) for key in (*_OF_OSM, *_CROSSINGS))
    if isinstance(spec, Towns) and spec.demand_per_m2 is None:
        yield "levels", tr("`demand_per_m2` is not set")
