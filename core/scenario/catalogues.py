"""Example catalogues. The bores are those of real pipes, and the prices are assumptions."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeplan.core.base.language import marked, tr
from pipeplan.core.scenario.scenario_file import Draft


class _Size(NamedTuple):
    name: str
    inner_mm: float
    price: float  # as a multiple of the scenario's pipe cost
    loss_w_per_m: float = 0


_STEEL_MM = {4: 102.3, 6: 154.1, 8: 202.7, 10: 254.5, 12: 304.7, 16: 387.3, 20: 488.9, 24: 590.9}
_STEEL_MM |= {32: 793.9}
_PE_MM = {90: 79.2, 110: 96.8, 160: 141.0, 200: 176.2, 250: 220.4, 315: 277.6, 400: 352.6}
_PE_MM |= {500: 440.6, 630: 555.2, 800: 705.2}
_SIZES = {
    "gas": [_Size(f"{inches} in", bore, 0.165 * inches) for inches, bore in _STEEL_MM.items()],
    "water": [_Size(f"PE {outer}", bore, 0.2 + outer / 200) for outer, bore in _PE_MM.items()],
    "heat": [
        _Size("DN20", 21.7, 0.75, 14),
        _Size("DN25", 27.3, 0.8, 17),
        _Size("DN32", 36.0, 0.85, 17),
        _Size("DN40", 41.9, 0.9, 20),
        _Size("DN50", 53.9, 1.0, 22),
        _Size("DN65", 69.7, 1.1, 26),
        _Size("DN80", 82.5, 1.25, 27),
        _Size("DN100", 107.1, 1.45, 28),
        _Size("DN125", 132.5, 1.7, 32),
        _Size("DN150", 160.3, 1.95, 37),
        _Size("DN200", 210.1, 2.4, 41),
        _Size("DN250", 263.0, 2.9, 40),
        _Size("DN300", 312.7, 3.4, 45),
    ],
}
_BORES = {
    "gas": marked("The example's bores are those of standard-weight steel pipe (ASME B36.10M)."),
    "water": marked(
        "The example's bores are those of PE 100 pipe of SDR 17, as pandapipes lists them."
    ),
    "heat": (
        marked(
            "The example's bores are those of isoplus pre-insulated single "
            "steel pipe, as pandapipes "
            "lists them. Its losses follow from the U-values there, for two pipes 55 K above the "
            "ground's temperature."
        )
    ),
}


def example_catalogue(kind: str, cost_per_km: float) -> list[Draft]:
    """Return that for gas, water or heat, priced in proportion to a pipe cost."""
    return [
        {"name": name, "inner_mm": bore, "cost_per_km": _rounded(price * cost_per_km)}
        | ({"loss_w_per_m": loss} if loss else {})
        for name, bore, price, loss in _SIZES[kind]
    ]


def example_kind(rows: Sequence[Draft], cost_per_km: float) -> str | None:
    """Return the kind whose example a catalogue is, if nobody has changed it."""
    return next((kind for kind in _SIZES if rows == example_catalogue(kind, cost_per_km)), None)


def source_of(rows: Sequence[Draft], cost_per_km: float) -> str:
    """Say what a catalogue still has from an example, and where that came from; or else ""."""
    if kind := example_kind(rows, cost_per_km):
        return tr(
            "{bores} The prices are assumptions, in proportion to the pipe cost.",
            bores=tr(_BORES[kind]),
        )
    own = {(row.get("name"), row.get("inner_mm")) for row in rows}
    for kind, sizes in _SIZES.items():
        if own & {size[:2] for size in sizes}:
            return tr(
                "Changed from the example for {kind}, whose prices are assumed. {bores}",
                kind=tr(kind),
                bores=tr(_BORES[kind]),
            )
    return ""


def _rounded(price: float) -> float:
    price = float(f"{price:.4g}")
    return int(price) if price.is_integer() and price < 1e15 else price
