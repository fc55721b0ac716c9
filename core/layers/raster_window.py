"""Read the part of a GeoTIFF that a study needs."""

import math
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import Plane, crs_from_wkt, crs_named, is_on_earth
from pipeplan.core.base.language import marked, tr
from pipeplan.core.layers.placing import which_crs
from pipeplan.core.layers.raster import Placement
from pipeplan.core.readers.confined import confined
from pipeplan.core.readers.gis.geotiff import TIFF_STARTS, Header, header_of, window_of
from pipeplan.core.scenario.layers import Terrain
from pipeplan.solver.arrays import Floats

RIM_CELLS = 2
_AGAIN = marked("Export it again as a GeoTIFF.")


def surroundings(sites: Floats, lines: Floats, tie_in_km: float) -> Floats:
    """Return points in degrees that span all ground on which a route may lie.

    That is the box of the sites, with room for tie-ins and ways round, and the candidate `lines`.
    """
    plane = Plane.around(sites)
    flat = plane.flatten(sites)
    low, high = flat.min(axis=0), flat.max(axis=0)
    across = float(np.linalg.norm(high - low)) + 1000 * tie_in_km
    margin = across * max(1.5 / math.sqrt(len(sites)), 0.1) + 1000 * tie_in_km
    x, y = np.meshgrid(*np.linspace(low - margin, high + margin, 41).T)
    return np.vstack([plane.lonlat(np.column_stack([x.ravel(), y.ravel()])), sites, lines])


def read_window(
    name: str, content: bytes, spec: Terrain, span: Floats
) -> tuple[NDArray[np.float32], Placement, int]:
    """Return the cells that some points span, where they lie, and the number of bands."""
    if not content.startswith(TIFF_STARTS):
        raise InputError(Fault(name, "", tr("This is not a GeoTIFF."), tr(_AGAIN)))
    header = _header(name, content)
    if header.transform is None or not np.linalg.det(np.reshape(header.transform, (2, 3))[:, :2]):
        cause = tr("The picture does not say where it lies: a world file beside it is not read.")
        raise InputError(Fault(name, "", cause, tr(_AGAIN)))
    size = header.columns, header.rows
    whole = Placement(_crs(name, header, spec), np.reshape(header.transform, (2, 3)), size)
    positions = whole.positions(span)
    positions = positions[np.isfinite(positions).all(axis=1)]
    low = (np.floor(positions.min(axis=0, initial=np.inf)) - RIM_CELLS).clip(0, size).astype(int)
    high = (np.ceil(positions.max(axis=0, initial=-np.inf)) + RIM_CELLS).clip(0, size).astype(int)
    if (high <= low).any():
        cure = tr("Check its coordinate system (`crs`), or give the raster of this region.")
        raise InputError(Fault(name, "", tr("The raster lies far from every town."), cure))
    cure = tr("Resample it to larger cells in your GIS, or plan a smaller region.")
    cells = math.prod((high - low).tolist())
    limits.refuse_above(limits.MOST_RASTER_CELLS, cells, tr("cells round the study"), name, cure)
    columns, rows = zip(low.tolist(), high.tolist(), strict=True)
    values = _window(name, content, rows, columns, spec.no_data)
    return values, whole.window(low, high), header.bands


def _crs(name: str, header: Header, spec: Terrain) -> CRS:
    crs = crs_named(spec.crs, name) if spec.crs else crs_from_wkt(header.wkt)
    if crs is None or not is_on_earth(crs):
        cause = tr("The raster does not name a known coordinate system (CRS).")
        cure = tr('Export it with its CRS, or set `crs` to "EPSG:...".')
        raise InputError(Fault(name, "", cause, cure, which_crs()))
    return crs


@lru_cache(maxsize=4)  # the dashboard asks again at every edit of a layer
def _header(name: str, content: bytes) -> Header:
    seconds = limits.MOST_RASTER_SECONDS
    return confined(name, len(content), seconds, tr(_AGAIN), partial(header_of, content))


@lru_cache(maxsize=2)
def _window(
    name: str,
    content: bytes,
    rows: tuple[int, int],
    columns: tuple[int, int],
    no_data: float | None,
) -> NDArray[np.float32]:
    size = len(content) + (rows[1] - rows[0]) * (columns[1] - columns[0])
    call = partial(window_of, content, rows, columns, no_data)
    return confined(name, size, limits.MOST_RASTER_SECONDS, tr(_AGAIN), call)
