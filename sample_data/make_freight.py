"""Make the tables of the transport sample: rail freight between towns of the Paraná sample.

The towns are real. The links, their figures and the demand are invented.
"""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

HERE = Path(__file__).parent
YEARS = range(2027, 2039)
MILLION = 1_000_000
ROAD, RAIL = 0.32, 0.11  # R$ for a tonne and km

# From, to, and millions of tonnes a year in each direction.
ROADS = [
    ("Foz do Iguaçu", "Cascavel", 6), ("Toledo", "Cascavel", 7), ("Toledo", "Umuarama", 3),
    ("Umuarama", "Maringá", 4), ("Cascavel", "Campo Mourão", 3), ("Campo Mourão", "Maringá", 4),
    ("Maringá", "Londrina", 7), ("Londrina", "Telêmaco Borba", 8), ("Cascavel", "Guarapuava", 9),
    ("Telêmaco Borba", "Ponta Grossa", 10), ("Campo Mourão", "Guarapuava", 3),
    ("Cascavel", "Pato Branco", 2), ("Pato Branco", "União da Vitória", 3),
    ("União da Vitória", "Curitiba", 4), ("Guarapuava", "Ponta Grossa", 12),
    ("Ponta Grossa", "Curitiba", 22), ("Curitiba", "Paranaguá", 19),
]  # fmt: skip
# And millions of R$ for each km, which the mountains before the port make dear.
RAILWAYS = [
    ("Curitiba", "Paranaguá", 20, 42), ("Ponta Grossa", "Curitiba", 16, 30),
    ("Guarapuava", "Ponta Grossa", 12, 21), ("Cascavel", "Guarapuava", 10, 22),
    ("Toledo", "Cascavel", 8, 9), ("Foz do Iguaçu", "Cascavel", 8, 18),
    ("Maringá", "Telêmaco Borba", 8, 19), ("Londrina", "Telêmaco Borba", 8, 22),
    ("Telêmaco Borba", "Ponta Grossa", 12, 20), ("Pato Branco", "Guarapuava", 6, 22),
]  # fmt: skip
# Millions of tonnes in the first year, and the growth.
DEMAND = [
    ("Cascavel", "Paranaguá", 2.4, 0.06), ("Toledo", "Paranaguá", 1.8, 0.07),
    ("Foz do Iguaçu", "Paranaguá", 0.9, 0.11), ("Maringá", "Paranaguá", 2.2, 0.05),
    ("Londrina", "Paranaguá", 1.6, 0.04), ("Campo Mourão", "Paranaguá", 1.3, 0.06),
    ("Guarapuava", "Paranaguá", 1.0, 0.04), ("Pato Branco", "Paranaguá", 0.8, 0.05),
    ("Telêmaco Borba", "Paranaguá", 1.1, 0.08), ("Umuarama", "Curitiba", 0.6, 0.03),
    ("Paranaguá", "Cascavel", 1.2, 0.05), ("Paranaguá", "Maringá", 1.0, 0.05),
    ("Curitiba", "Londrina", 0.9, 0.02), ("Toledo", "Londrina", 0.5, 0.03),
]  # fmt: skip


def main(folder: Path = HERE / "freight") -> None:
    """Write the places, the links and the demand."""
    with (HERE / "parana" / "towns.csv").open(encoding="utf-8") as file:
        towns = list(csv.DictReader(file))
    names, columns = {name for road in ROADS for name in road[:2]}, ["id", "name", "lon", "lat"]
    places = [[town[key] for key in columns] for town in towns if town["name"] in names]
    _write(folder / "places.csv", columns, places)

    roads = [
        (f"Road {a} to {b}", a, b, "existing", "two-way", size * MILLION, "", ROAD)
        for a, b, size in ROADS
    ]
    railways = [
        (f"Rail {a} to {b}", a, b, "candidate", "two-way", size * MILLION, price * MILLION, RAIL)
        for a, b, size, price in RAILWAYS
    ]
    columns = ["name", "from", "to", "status", "direction", "capacity"]
    prices = ["opening_cost_per_km", "unit_cost_per_km"]
    _write(folder / "links.csv", [*columns, *prices], [*roads, *railways])

    demand = [
        (a, b, *(1000 * round(1000 * first * (1 + growth) ** age) for age in range(len(YEARS))))
        for a, b, first, growth in DEMAND
    ]
    _write(folder / "demand.csv", ["origin", "destination", *YEARS], demand)


def _write(path: Path, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main()
