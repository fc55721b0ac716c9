"""Small GeoTIFFs on the equator, with positions in km as in `layers`."""

import numpy as np
import rasterio
from layers import KM_PER_DEGREE_EAST, KM_PER_DEGREE_NORTH
from rasterio.transform import Affine


def geotiff(values, transform, crs="EPSG:4326", **options):
    values = np.asarray(values)
    bands = values.reshape(-1, *values.shape[-2:])
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", dtype=values.dtype, crs=crs, transform=transform, **shape, **options
        ) as file:
            file.write(bands)
        return memory.read()


def painted(value_at, half_km=20, cell_km=0.25, dtype="float32", **options):
    """Return a square round (0, 0), with the value that a function gives each cell's middle."""
    middles = np.arange(-half_km + cell_km / 2, half_km, cell_km)
    east, north = np.meshgrid(middles, middles[::-1])
    degrees = Affine.scale(1 / KM_PER_DEGREE_EAST, 1 / KM_PER_DEGREE_NORTH)
    transform = degrees @ Affine(cell_km, 0, -half_km, 0, -cell_km, half_km)
    return geotiff((value_at(east, north) + 0 * east).astype(dtype), transform, **options)
