"""Read a window of a GeoTIFF. These functions run in a confined process.

GDAL gets the bytes in memory, with that one driver, so no file beside them is looked for.
"""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

RASTER_FORMATS = ("tif", "tiff")
TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}


class Header(NamedTuple):
    """What a GeoTIFF says of itself."""

    rows: int
    columns: int
    bands: int
    transform: tuple[float, ...] | None  # six numbers, as in a `Raster`
    wkt: str


def header_of(content: bytes) -> Header:
    """Read the header."""
    with _opened(content) as file:
        transform = None if file.transform.is_identity else tuple(file.transform)[:6]
        wkt = file.crs.to_wkt() if file.crs else ""
        return Header(file.height, file.width, file.count, transform, wkt)


def window_of(
    content: bytes, rows: tuple[int, int], columns: tuple[int, int], no_data: float | None
) -> NDArray[np.float32]:
    """Read some cells of the first band, with NaN where there is no data."""
    with _opened(content) as file:
        stored = file.read(1, window=(rows, columns), masked=True)
        values: NDArray[np.float32] = stored.astype(np.float32).filled(np.nan)
        if no_data is not None:
            values[np.isclose(values, no_data, rtol=1e-6, atol=0)] = np.nan
        values *= file.scales[0]
        values += file.offsets[0]
        return values


@contextlib.contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    import rasterio  # noqa: PLC0415  # only the confined process needs it

    with (
        rasterio.Env(**_ALONE),
        rasterio.MemoryFile(content) as memory,
        memory.open(driver="GTiff") as file,
    ):
        yield file
