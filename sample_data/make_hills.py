"""Make the layers of the hill country sample. All of it is invented.

Positions are in km east and north of the rasters' south-west corner.
"""

import csv
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import Transformer
from rasterio.transform import from_origin

Spot = tuple[float, float]

CRS, CORNER_M = "EPSG:32721", (600_000, 6_240_000)
WIDTH_KM, HEIGHT_KM, CELL_KM = 110, 90, 0.5

# Each with its people.
TOWNS = {
    "Westgate": ((21, 44), 52_000),
    "Millbrook": ((31, 62), 31_000),
    "Oakfield": ((33, 27), 24_000),
    "Fernside": ((39, 51), 9_000),
    "Highcombe": ((52, 64), 4_000),
    "Passfoot": ((44, 40), 6_000),
    "Eastwell": ((65, 46), 44_000),
    "Stonebridge": ((76, 63), 68_000),
    "Lakehead": ((67, 26), 27_000),
    "Reedham": ((88, 24), 35_000),
    "Kingsford": ((90, 47), 81_000),
    "Northholt": ((64, 71), 12_000),
    "Southmoor": ((50, 19), 5_000),
}
TRUNK = [(14, 8), (16, 30), (15, 55), (19, 82)]
HIGHWAY = [(10, 45), (21, 43), (30, 38), (42, 37), (50, 41), (57, 42), (64, 49), (72, 51),
           (81, 47), (90, 49), (102, 46)]  # fmt: skip
NORTH_ROAD = [(72, 51), (71, 57), (76, 62), (78, 72), (84, 84)]
RIVER = [(88, 89), (83, 72), (85, 60), (82, 52), (84, 42), (79, 33)]
RIDGE = [(49, 95), (54, 72), (51, 56), (54, 41), (55, 28), (59, -5)]
PASS, LAKE, MARSH = (54, 41.5), (78, 27), (79, 37)
FARMLAND, FOREST, WETLAND, WATER = 1, 2, 3, 4


def main(folder: Path) -> None:
    """Write the layers."""
    with (folder / "towns.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "name", "demand", "lon", "lat"])
        for number, (name, (spot, people)) in enumerate(TOWNS.items(), start=1):
            writer.writerow([number, name, 120 * people, *lonlat(spot)])
    write_lines(folder / "trunk.geojson", {"Trunk (schematic)": TRUNK})
    write_lines(folder / "roads.geojson", {"the highway": HIGHWAY, "the north road": NORTH_ROAD})
    write_lines(folder / "river.geojson", {"Kings River": RIVER})
    x, y = np.meshgrid(
        np.arange(CELL_KM / 2, WIDTH_KM, CELL_KM), np.arange(CELL_KM / 2, HEIGHT_KM, CELL_KM)[::-1]
    )
    write_raster(folder / "heights.tif", heights(x, y).round().astype(np.int16))
    write_raster(folder / "land_cover.tif", land_cover(x, y).astype(np.uint8))


def heights(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return rolling country, and a ridge with one pass, in metres."""
    ridge = 1100 * np.exp(-((km_to(shapely.LineString(RIDGE), x, y) / 4.5) ** 2))
    ridge *= 1 - 0.93 * np.exp(-((km_to(shapely.Point(PASS), x, y) / 7) ** 4))
    hills = 45 * ripples(x, y, 2.5) * (km_to(shapely.Point(LAKE), x, y) / 25).clip(max=1) ** 2
    return np.asarray(160 + hills + ridge * (1 + 0.2 * ripples(y, x, 1.5)))


def land_cover(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return forest on the slopes and in two woods, a lake, and a marsh above it."""
    ragged = 1.2 * ripples(x, y, 1.7)
    woods = shapely.MultiPoint([(24, 54), (70, 37), (41, 23)])
    wooded = (heights(x, y) > 380) | (km_to(woods, x, y) + ragged < 5)
    lake = km_to(shapely.LineString([LAKE, (77, 20)]), x, y) + ragged < 5.5
    marsh = km_to(shapely.Point(MARSH), x, y) + ragged < 6
    return np.select([lake, marsh, wooded], [WATER, WETLAND, FOREST], FARMLAND)


def ripples(x: np.ndarray, y: np.ndarray, km: float) -> np.ndarray:
    """Return an irregular pattern of about -1 to 1."""
    x, y = x / km, y / km
    waves = np.sin(0.9 * x + 0.4 * y) + np.sin(0.7 * y - 0.5 * x + 1) + np.sin(0.3 * x + 1.1 * y)
    return np.asarray(waves / 2)


def km_to(shape: shapely.Geometry, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return each cell's distance from a shape."""
    return np.asarray(shapely.distance(shape, shapely.points(x, y)))


def lonlat(spot: Spot) -> list[float]:
    """Convert a position to degrees."""
    east, north = np.add(CORNER_M, np.multiply(spot, 1000)).tolist()
    degrees = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform(east, north)
    return [round(each, 5) for each in degrees]


def write_lines(path: Path, lines: Mapping[str, Sequence[Spot]]) -> None:
    """Write named lines, one feature a line."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "LineString", "coordinates": list(map(lonlat, spots))},
        }
        for name, spots in lines.items()
    ]
    body = ",\n".join(map(json.dumps, features))
    text = f'{{"type": "FeatureCollection", "features": [\n{body}\n]}}\n'
    path.write_text(text, encoding="utf-8")


def write_raster(path: Path, cells: np.ndarray) -> None:
    """Write a GeoTIFF."""
    west, north, cell_m = CORNER_M[0], CORNER_M[1] + 1000 * HEIGHT_KM, 1000 * CELL_KM
    where = {"crs": CRS, "transform": from_origin(west, north, cell_m, cell_m)}
    layout = {"dtype": cells.dtype, "compress": "deflate", "predictor": 2}
    with rasterio.open(path, "w", "GTiff", *cells.shape[::-1], 1, **where, **layout) as file:
        file.write(cells, 1)


if __name__ == "__main__":
    main(Path(__file__).parent / "hills")
