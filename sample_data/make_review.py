"""Make the layers of the tariff review sample: real towns, with invented demand and gates."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

WEST_OF, NORTH_OF = -50.5, -24.5  # the north of Paraná
HOMES_M3, INDUSTRY_M3 = 45, 110  # a head and year
INDUSTRY_FROM = 60_000  # people
CONTRACTS = [("Ortigueira", 30_000_000, 2029, 2043), ("Cianorte", 8_000_000, 2027, 2036)]
GATES = [
    ("East gate", -50.6, -23.9, 120_000_000, "", 0.1, ""),
    ("Biomethane plant", -52.75, -23.35, 25_000_000, 25_000_000, 0.15, 2029),
]


def main(samples: Path, folder: Path) -> None:
    """Write the layers."""
    with (samples / "parana" / "towns.csv").open(encoding="utf-8") as file:
        towns = [
            town
            for town in csv.DictReader(file)
            if float(town["lon"]) < WEST_OF and float(town["lat"]) > NORTH_OF
        ]
    keys, ids = ["id", "name", "lon", "lat"], {town["name"]: town["id"] for town in towns}
    write(folder / "towns.csv", keys, ([town[key] for key in keys] for town in towns))
    people = {town["id"]: int(town["population"]) for town in towns}
    rows: list[Sequence[object]] = [(k, "Homes", HOMES_M3 * n, "", "") for k, n in people.items()]
    rows += [
        (k, "Industry", INDUSTRY_M3 * n, "", "") for k, n in people.items() if n > INDUSTRY_FROM
    ]
    rows += [(ids[name], "Anchor clients", *terms) for name, *terms in CONTRACTS]
    write(folder / "demand.csv", ["id", "segment", "demand", "from", "to"], rows)
    titles = ["name", "lon", "lat", "capacity", "investment", "price", "from"]
    write(folder / "gates.csv", titles, GATES)


def write(path: Path, titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table."""
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([titles, *rows])


if __name__ == "__main__":
    main(Path(__file__).parent, Path(__file__).parent / "review")
