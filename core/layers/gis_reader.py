"""Read GeoJSON, GeoPackage and zipped shapefiles.

GDAL goes by a file's content, and some content makes it read other files or a URL. So GeoJSON
never reaches it, and the others only once their first bytes show what they are.
"""

import io
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from shapely.errors import ShapelyError
from shapely.geometry import shape

from pipeplan.core.decoding import decode, encoding_notes
from pipeplan.core.files import parse_json
from pipeplan.core.geodesy import WGS84, find_crs
from pipeplan.core.layers.table import Table
from pipeplan.core.limits import MOST_UNPACKED_BYTES
from pipeplan.core.problems import InputError, Problem, examples

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_EXPORT_AGAIN = "Export the layer again."


def read_geojson(name: str, content: bytes) -> Table:
    """Read a feature collection, in WGS84 unless it names another CRS."""
    data = parse_json(name, content)
    features = None
    if isinstance(data, dict):
        features = [data] if data.get("type") == "Feature" else data.get("features")
    if not isinstance(features, list):
        cause = "This is JSON, but not a GeoJSON collection of features."
        raise InputError(Problem(name, "", cause, "Export the layer as GeoJSON."))
    rows, shapes, problems = [], [], []
    for number, feature in enumerate(features, start=1):
        try:
            own_id = {"id": feature["id"]} if "id" in feature else {}
            rows.append(own_id | (feature.get("properties") or {}))
            shapes.append(shape(feature["geometry"]) if feature.get("geometry") else None)
        except (AttributeError, LookupError, OverflowError, TypeError, ValueError, ShapelyError):
            problems.append(number)
    if problems:
        place = f"feature {examples(problems)}"
        raise InputError(
            Problem(name, place, "This is not a valid GeoJSON feature.", _EXPORT_AGAIN)
        )
    located = gpd.GeoSeries(np.array(shapes, dtype=object), crs=_declared_crs(data.get("crs")))
    notes = encoding_notes(decode(name, content)[1])
    return _table(name, pd.DataFrame(rows, dtype=object), located, notes)


def _declared_crs(member: object) -> CRS | None:
    """Read a "crs" member. None, for a link or an unknown name, leaves it to the scenario."""
    match member:
        case None:
            return WGS84
        case str(code) | {"properties": {"name": code} | {"code": code}}:
            return find_crs(str(code))
    return None


def read_geopackage(name: str, content: bytes, kind: str, layer: str | None) -> Table:
    """Read the layer that is asked for, or else the only one with the right kind of shapes."""
    if not content.startswith(b"SQLite format 3\0"):
        raise InputError(Problem(name, "", "This is not a GeoPackage.", _EXPORT_AGAIN))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.gpkg")
        path.write_bytes(content)
        return _read_with_gdal(name, {None: f'GPKG:"{path}"'}, kind, layer)


def read_zip(name: str, content: bytes, kind: str, layer: str | None) -> Table:
    """Read a shapefile from any folder of a zip archive."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                sources = _unpack_shapefiles(name, archive, Path(folder))
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
            cause = "This is not a valid zip archive: it is damaged, incomplete or locked."
            raise InputError(Problem(name, "", cause, "Zip the files again.")) from None
        return _read_with_gdal(name, sources, kind, layer)


def _unpack_shapefiles(name: str, archive: zipfile.ZipFile, folder: Path) -> dict[str | None, str]:
    """Unpack under names of our own, so that no path in the archive is ever followed."""
    shapefiles: dict[PurePosixPath, dict[str, zipfile.ZipInfo]] = {}
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename.replace("\\", "/"))
        if path.suffix.lower() in SHAPEFILE_PARTS and not path.name.startswith("._"):
            shapefiles.setdefault(path.with_suffix(""), {})[path.suffix.lower()] = entry
    if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
        cause = "It unpacks to more than 2 GB."
        raise InputError(Problem(name, "", cause, "Clip the layer to the study area."))
    sources: dict[str | None, str] = {}
    uses = Counter(stem.name for stem in shapefiles)
    for number, (stem, parts) in enumerate(shapefiles.items()):
        if ".shp" not in parts:
            continue
        if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
            cause = f"The shapefile lacks its {' and '.join(missing)}."
            raise InputError(Problem(name, f"{stem}.shp", cause, "Zip all its files together."))
        for suffix, entry in parts.items():
            (folder / f"{number}{suffix}").write_bytes(archive.read(entry))
        with archive.open(parts[".shp"]) as main:
            if main.read(4) != b"\0\0\x27\x0a":
                raise InputError(Problem(name, f"{stem}.shp", "It is damaged.", _EXPORT_AGAIN))
        sources[str(stem) if uses[stem.name] > 1 else stem.name] = str(folder / f"{number}.shp")
    if not sources:
        cure = "Zip a .shp with its .shx, .dbf and .prj; give other formats unzipped."
        raise InputError(Problem(name, "", "The archive holds no shapefile.", cure))
    return sources


def _read_with_gdal(
    name: str, sources: Mapping[str | None, str], kind: str, wanted: str | None
) -> Table:
    try:
        layers = {
            title or layer: (source, layer, str(geometry))
            for title, source in sources.items()
            for layer, geometry in pyogrio.list_layers(source)
            if geometry
        }
        suitable = [title for title, found in layers.items() if kind in found[2]]
        chosen = _chosen(name, list(layers), suitable, wanted)
        source, layer, _ = layers[chosen]
        frame = pyogrio.read_dataframe(source, layer=layer, fid_as_index=True)
        # GDAL keeps a GeoPackage's primary key apart, but a GIS shows it as a column.
        if (key := pyogrio.read_info(source, layer=layer)["fid_column"]) and key not in frame:
            frame.insert(0, key, frame.index)
    except (DataSourceError, DataLayerError, ShapelyError, UnicodeError):
        raise InputError(Problem(name, "", "The file is damaged.", _EXPORT_AGAIN)) from None
    notes = [f'Of its {len(layers)} layers, "{chosen}" was read.'] * (len(layers) > 1)
    return _table(name, frame.drop(columns=frame.geometry.name), frame.geometry, notes)


def _chosen(name: str, layers: list[str], suitable: list[str], wanted: str | None) -> str:
    if wanted in layers:
        return wanted
    if wanted is None and len(choice := suitable or layers) == 1:
        return choice[0]
    if not layers:
        raise InputError(Problem(name, "", "It holds no layer with shapes.", _EXPORT_AGAIN))
    cause = "It holds several layers." if wanted is None else f'There is no layer "{wanted}".'
    raise InputError(Problem(name, "", cause, f'Set "layer" to one of: {examples(layers, 20)}.'))


def _table(
    name: str, attributes: pd.DataFrame, shapes: gpd.GeoSeries, notes: Sequence[str] = ()
) -> Table:
    index = pd.RangeIndex(1, len(shapes) + 1)
    values = {str(title): column.tolist() for title, column in attributes.items()}
    cells = pd.DataFrame(
        {title: [_text(value) for value in column] for title, column in values.items()},
        index=index,
        dtype=str,
    )
    typed = {title for title, column in values.items() if any(map(_is_fraction, column))}
    flat = gpd.GeoSeries(shapely.force_2d(shapes.to_numpy()), index=index, crs=shapes.crs)
    return Table(name, cells, flat, typed=frozenset(typed)).noting(*notes)


def _is_fraction(value: object) -> bool:
    """Tell whether `_text` writes a value with a decimal point of our own."""
    return isinstance(value, float) and value % 1 > 0


def _text(value: Any) -> str:  # noqa: ANN401  # an attribute may hold anything
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
