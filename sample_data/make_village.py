"""Make the layers of the village sample. All of it is invented.

Positions are in metres east and north of the market place.
"""

import csv
import json
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import shapely

Spot = tuple[float, float]

ORIGIN = (10.5, 52.9)
METRES_PER_DEGREE = (67_300, 111_300)
PLOT_M, SET_BACK_M, LEAST_APART_M = 24, 15, 17


class Street(NamedTuple):
    """A street, the share of its plots that are built on, and the range of their loads."""

    built: float
    kw: tuple[int, int]
    course: Sequence[Spot]


STREETS = {
    "High Street": Street(1, (14, 45), [(-270, -25), (-150, -5), (0, 0), (120, 15), (200, 40)]),
    "Bridge Road": Street(0.8, (10, 24), [(200, 40), (290, 60), (380, 55), (470, 75)]),
    "Mill Lane": Street(0.25, (8, 16), [(-270, -25), (-330, -80), (-370, -150)]),
    "Church Street": Street(0.9, (12, 30), [(0, 0), (-10, 90), (5, 180)]),
    "School Road": Street(0.85, (10, 22),
                          [(-150, -5), (-165, 85), (-140, 165), (5, 180), (130, 170)]),
    "Park Walk": Street(0, (0, 0), [(-10, 90), (70, 95), (135, 90)]),
    "Brook Lane": Street(0.7, (8, 18), [(120, 15), (135, 90), (130, 170)]),
    "Station Road": Street(0.7, (10, 26), [(0, 0), (15, -80), (5, -160)]),
    "Orchard Way": Street(0.8, (6, 14), [(-150, -5), (-135, -95), (15, -80), (140, -95)]),
    "New Meadow": Street(0.8, (5, 10), [(380, 55), (390, -30), (370, -110)]),
    "Farm Track": Street(0.2, (10, 20), [(-140, 165), (-220, 215), (-330, 225)]),
}  # fmt: skip
LANDMARKS = {
    "School": ((-190, 120), 180),
    "Town hall": ((-28, 28), 90),
    "Care home": ((440, 100), 220),
    "Dairy": ((35, -165), 140),
    "Hill Farm": ((-345, 245), 25),
}
# Full-load hours a year.
HOURS = {"School": 1400, "Town hall": 1600, "Care home": 2600, "Dairy": 3500}
HOUSE_HOURS = 1700, 2300
PLANT = (-385, -170)
PARK = [(25, 55), (100, 62), (104, 135), (60, 146), (22, 135), (25, 55)]
STREAM = [(200, 330), (225, 220), (205, 140), (245, 50), (235, -40), (275, -140), (260, -280)]


def main(folder: Path) -> None:
    """Write the layers."""
    chance = random.Random(2)  # noqa: S311
    rows = [
        (number, name, kw, round(kw * HOURS.get(name, chance.randint(*HOUSE_HOURS)), -2), spot)
        for number, (name, kw, spot) in enumerate(buildings(), start=1)
    ]
    write_points(folder / "buildings.csv", ["id", "name", "kw", "kwh"], rows)
    write_points(folder / "plant.csv", ["name"], [("Heating plant", PLANT)])
    courses = {name: street.course for name, street in STREETS.items()}
    write_shapes(folder / "streets.geojson", "LineString", courses)
    write_shapes(folder / "stream.geojson", "LineString", {"Alder Brook": STREAM})
    write_shapes(folder / "park.geojson", "Polygon", {"Manor Park": PARK})


def buildings() -> Iterator[tuple[str, int, Spot]]:
    """Yield the name, load in kW and position of each building."""
    chance = random.Random(1)  # noqa: S311
    streets = shapely.MultiLineString([street.course for street in STREETS.values()])
    taken = [shapely.Point(spot) for spot, _ in LANDMARKS.values()]
    kept_free = shapely.union(shapely.Polygon(PARK), shapely.LineString(STREAM))
    yield from ((name, kw, spot) for name, (spot, kw) in LANDMARKS.items())
    for name, (built, (least, most), course) in STREETS.items():
        line = shapely.LineString(course)
        for plot in range(2 * int(line.length / PLOT_M)):
            along = (plot // 2 + 0.3 + 0.4 * chance.random()) * PLOT_M
            here, ahead = line.interpolate(along), line.interpolate(along + 1)
            angle = math.atan2(ahead.y - here.y, ahead.x - here.x) + math.pi * (0.5 - plot % 2)
            back = SET_BACK_M + 6 * chance.random()
            house = shapely.Point(here.x + back * math.cos(angle), here.y + back * math.sin(angle))
            fits = shapely.distance(house, [streets, kept_free]).min() > SET_BACK_M - 2
            fits &= shapely.distance(house, taken).min() > LEAST_APART_M
            if chance.random() < built and fits:
                taken.append(house)
                kw = round(least + (most - least) * chance.random() ** 2)
                yield f"{plot + 1} {name}", kw, (house.x, house.y)


def lonlat(spot: Spot) -> list[float]:
    """Convert a position to degrees."""
    return [round(ORIGIN[axis] + spot[axis] / METRES_PER_DEGREE[axis], 6) for axis in (0, 1)]


def write_points(path: Path, titles: list[str], rows: Sequence[tuple[Any, ...]]) -> None:
    """Write rows that end in a position."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*titles, "lon", "lat"])
        writer.writerows([*cells, *lonlat(spot)] for *cells, spot in rows)


def write_shapes(path: Path, kind: str, shapes: Mapping[str, Sequence[Spot]]) -> None:
    """Write named lines or polygons, one feature a line."""
    features = []
    for name, spots in shapes.items():
        points = [lonlat(spot) for spot in spots]
        geometry = {"type": kind, "coordinates": [points] if kind == "Polygon" else points}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    body = ",\n".join(map(json.dumps, features))
    text = f'{{"type": "FeatureCollection", "features": [\n{body}\n]}}\n'
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(__file__).parent / "village")
