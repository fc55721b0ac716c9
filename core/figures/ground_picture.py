"""The rasters as one quiet picture, to lie under a map."""

import base64
import io
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # it loads `ndimage` on first use, and most maps have no raster
from PIL import Image, ImageColor

from pipeplan.core.base.date_line import side_by_side
from pipeplan.core.base.geodesy import EARTH_RADIUS_M, whole_turns
from pipeplan.core.base.language import language, local, tr
from pipeplan.core.base.words import examples, shortened
from pipeplan.core.layers.ground_names import ground_name
from pipeplan.core.layers.raster import Raster
from pipeplan.core.network.network import Network
from pipeplan.core.network.relief import between_cells
from pipeplan.core.network.sketch import sketch_of
from pipeplan.solver.arrays import Bools, Floats

Box = tuple[float, float, float, float]  # west, south, east and north, in degrees

PIXELS = 500_000
_LATTICE = 65  # points a side that are projected; the pixels lie evenly between them
_FADE = 0.03  # of the picture, along its edges
_HIGH, _SHADOW, _HILLS, _BARRED, _HATCH = "#C9B18A", "#4A4438", "#D5CDBD", "#EBB9B5", "#C9706A"
_CHEAP, _DEAR = "#D3E8D0", ("#E9DFB4", "#D9BE96")
_CLASSES = "#C5D6B4", "#D3C5DC", "#E9DFB4", "#B9D5D3", "#D9BE96"
_TIMES = "\N{MULTIPLICATION SIGN}"


class Picture(NamedTuple):
    """A picture as a data address, where it lies, and its colours by what they mean."""

    address: str
    box: Box
    legend: dict[str, str]


def ground_picture(network: Network, within: Box, *, mercator: bool) -> Picture | None:
    """Paint the part of a network's rasters that lies in a box; None if there is none to see."""
    return _painted(tuple(map(sketch_of, network.rasters)), within, language(), mercator=mercator)


@lru_cache(maxsize=8)  # every map of every page asks
def _painted(
    rasters: tuple[Raster, ...], within: Box, _language: str, *, mercator: bool
) -> Picture | None:
    if not rasters or (box := _covered(rasters, within)) is None:
        return None
    canvas = _Canvas(box, mercator=mercator)
    for raster in (each for each in rasters if each.heights is None):
        canvas.colour(raster)
    canvas.shade([each for each in rasters if each.heights is not None])
    canvas.bar(rasters)
    return Picture(canvas.address(), box, canvas.legend) if canvas.legend else None


def _covered(rasters: tuple[Raster, ...], within: Box) -> Box | None:
    shares = np.stack(np.meshgrid(*[np.linspace(0, 1, 9)] * 2), axis=-1).reshape(-1, 2)
    points = np.vstack([each.placement.lonlat(shares * each.placement.size) for each in rasters])
    points = side_by_side(points[np.isfinite(points).all(axis=1)])
    points[:, 0] -= whole_turns(points[:, 0].mean() - (within[0] + within[2]) / 2)
    west, south = np.maximum(points.min(axis=0), within[:2]).clip([-720, -85]).tolist()
    east, north = np.minimum(points.max(axis=0), within[2:]).clip(max=[720, 85]).tolist()
    return (west, south, east, north) if west < east and south < north else None


class _Canvas:
    def __init__(self, box: Box, *, mercator: bool) -> None:
        west, south, east, north = box
        across = (east - west) * np.cos(np.radians((south + north) / 2))
        pixel = np.sqrt(across * (north - south) / PIXELS)  # in degrees of latitude
        self.shape = np.clip([(north - south) / pixel, across / pixel], 2, 4000).astype(int)
        self.pixel_m = np.radians(pixel) * EARTH_RADIUS_M
        rows, columns = (np.linspace(0.5 / n, 1 - 0.5 / n, _LATTICE) for n in self.shape)
        lat = north + rows * (south - north)
        if mercator:
            top, foot = np.arcsinh(np.tan(np.radians([north, south])))
            lat = np.degrees(np.arctan(np.sinh(top + rows * (foot - top))))
        self.lattice = np.stack(np.meshgrid(west + columns * (east - west), lat), axis=-1)
        self.image = Image.new("RGBA", tuple(self.shape[::-1].tolist()))
        self.legend: dict[str, str] = {}

    def colour(self, raster: Raster) -> None:
        """Colour the ground that is cheaper or dearer than usual."""
        for name, colour, where in _kinds(raster, *self._cells(raster)):
            if where.any():
                self.legend[name] = colour
                self._lay(colour, np.where(where, 0.75, 0.0))

    def shade(self, rasters: list[Raster]) -> None:
        """Light the hills from the north-west, and with nothing else to show, tint the heights."""
        heights, blur = np.full(self.shape, np.nan), 0.7
        for raster in sorted(rasters, key=lambda each: -each.cell_m):
            own = between_cells(raster, self._positions(raster)).reshape(self.shape)
            heights = np.where(np.isnan(own), heights, own)
            blur = float(np.clip(0.4 * raster.cell_m / self.pixel_m, 0.7, 20))  # or cells show
        if not (known := ~np.isnan(heights)).any():
            return
        low, high = heights[known].min(), heights[known].max()
        smooth = scipy.ndimage.gaussian_filter(np.nan_to_num(heights), blur)
        smooth /= scipy.ndimage.gaussian_filter(known.astype(float), blur).clip(min=1e-9)
        if not self.legend:
            self._lay(_HIGH, 0.4 * known * (smooth - low) / max(high - low, 20))
        facing = np.add(*np.gradient(smooth, self.pixel_m)) * known
        light = np.tanh(facing / max(float(np.quantile(abs(facing[known]), 0.97)), 0.01))
        self._lay(_SHADOW, 0.24 * -light)
        self._lay("#FFFFFF", 0.4 * light)
        self.legend[
            tr("Hills, {low:z,.0f} to {high:z,.0f} m", low=float(low), high=float(high))
        ] = _HILLS

    def bar(self, rasters: tuple[Raster, ...]) -> None:
        """Hatch what no pipe may enter."""
        stripes = np.add(*np.indices(self.shape)) % 7 < 2
        for raster in (each for each in rasters if np.isinf(each.factors).any()):
            if (barred := np.isinf(self._cells(raster)[0])).any():
                names = [name for name, _, factor in _classes(raster) if np.isinf(factor)]
                title = tr("Barred") + (f": {examples(names, 2)}" if names else "")
                self.legend[title] = _BARRED
                self._lay(_BARRED, 0.9 * barred)
                self._lay(_HATCH, 0.6 * (barred & stripes))

    def address(self) -> str:
        """Return the picture, with soft edges."""
        edges = (np.minimum(*[np.linspace(0, 1, n)[::way] for way in (1, -1)]) for n in self.shape)
        fade = np.outer(*((edge / _FADE).clip(max=1) for edge in edges))
        alpha = np.asarray(self.image.getchannel("A")) * fade
        self.image.putalpha(Image.fromarray(alpha.astype(np.uint8)))
        self.image.save(packed := io.BytesIO(), "WEBP", quality=70, method=2)
        return "data:image/webp;base64," + base64.b64encode(packed.getvalue()).decode()

    def _positions(self, raster: Raster) -> Floats:
        lattice = raster.placement.positions(self.lattice.reshape(-1, 2))
        planes = lattice.T.reshape(2, _LATTICE, _LATTICE)
        spread = (
            scipy.ndimage.zoom(p, self.shape / _LATTICE, order=1, mode="nearest") for p in planes
        )
        return np.column_stack([each.ravel() for each in spread])

    def _cells(self, raster: Raster) -> tuple[Floats, Floats]:
        """Return the factor and the kind under each pixel; NaN with no data."""
        positions = self._positions(raster)
        inside = np.asarray(((positions >= 0) & (positions < raster.placement.size)).all(axis=1))
        column, row = np.where(inside[:, None], positions, 0).astype(np.int64).T
        factors = np.where(inside, raster.factors[row, column], np.nan)
        kinds = np.where(np.isnan(factors), np.nan, raster.kinds[row, column])
        return factors.reshape(self.shape), kinds.reshape(self.shape)

    def _lay(self, colour: str, opacity: Floats) -> None:
        layer = Image.new("RGBA", self.image.size, ImageColor.getrgb(colour))
        layer.putalpha(Image.fromarray((255 * opacity.clip(0, 1)).astype(np.uint8)))
        self.image.alpha_composite(layer)


def _classes(raster: Raster) -> list[tuple[str, int, float]]:
    """Return the name, the kind and the factor of each class, if the raster is one of classes."""
    known, least = ~np.isnan(raster.factors), np.full(len(raster.classes), np.nan)
    if raster.classes:
        np.fmin.at(least, raster.kinds[known], raster.factors[known])
    kinds = np.flatnonzero(~np.isnan(least)).tolist()
    return [
        (shortened(ground_name(raster.labels[kind])), kind, float(least[kind])) for kind in kinds
    ]


def _kinds(raster: Raster, factors: Floats, kinds: Floats) -> Iterator[tuple[str, str, Bools]]:
    """Yield a name, a colour and its pixels: by class if they are few, and else by factor."""
    classes = [each for each in _classes(raster) if each[2] != 1 and np.isfinite(each[2])]
    if 0 < len(classes) <= len(_CLASSES):
        for (name, kind, factor), colour in zip(classes, _CLASSES, strict=False):
            times = local(f"{factor:.3g}")
            yield f"{name[:1].upper()}{name[1:]} {_TIMES} {times}", colour, kinds == kind
        return
    yield tr("Cheap ground"), _CHEAP, factors < 0.95
    yield (
        tr("Dear ground, under {times} 2", times=_TIMES),
        _DEAR[0],
        (factors >= 1.05) & (factors < 2),
    )
    very_dear = tr("Very dear ground, {times} 2 or more", times=_TIMES)
    yield very_dear, _DEAR[1], (factors >= 2) & np.isfinite(factors)
