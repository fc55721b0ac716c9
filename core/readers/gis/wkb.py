"""Read shapes from well-known binary (WKB), curves included."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyogrio
import shapely

from pipeplan.core.base import limits
from pipeplan.core.base.json_text import too_deep
from pipeplan.core.readers.gis.features import Shape, faulty_features
from pipeplan.core.readers.gis.gdal import gdal_folder

_POINT, _LINE, _POLYGON, _LAST_STRAIGHT, _ARCS, _LAST_CURVED = 1, 2, 3, 7, 8, 12
_STEPS_PER_ARC_VERTEX = 45  # GDAL follows a circle in steps of 4 degrees


def read_wkb(name: str, blobs: Sequence[bytes | None]) -> list[Shape]:
    """Return the shape of each feature. Curves become short straight steps."""
    survey, curved, faulty = _Survey(), [], []
    for row, blob in enumerate(blobs):
        survey.curved = False
        try:
            if blob is not None and survey.walk(blob) > len(blob):
                faulty.append(row + 1)
        except RecursionError:
            raise too_deep(name) from None
        except (struct.error, IndexError, ValueError):
            faulty.append(row + 1)
        curved += [row] if survey.curved else []
    if not faulty:
        limits.refuse_above(limits.MOST_VERTICES, survey.vertices, "vertices", name)
        straight = np.array(blobs, dtype=object)
        if curved:
            straight[curved] = _straightened(name, straight[curved])
        with np.errstate(invalid="ignore"):
            shapes: list[Shape] = shapely.from_wkb(straight, on_invalid="fix").tolist()
        pairs = enumerate(zip(blobs, shapes, strict=True), start=1)
        faulty = [number for number, (blob, shape) in pairs if blob and shape is None]
    if faulty:
        raise faulty_features(name, faulty, "The shape is damaged, or of an unknown kind.")
    return shapes


@dataclass
class _Survey:
    """Measures shapes before GEOS reads them, as it follows nesting until the stack overflows."""

    vertices: int = 0
    curved: bool = False

    def walk(self, blob: bytes, at: int = 0, depth: int = 1) -> int:
        """Return where the shape that starts at some byte ends."""
        if depth > limits.MOST_DEPTH:
            raise RecursionError
        whole = (">I", "<I")[blob[at]]
        (code,) = struct.unpack_from(whole, blob, at + 1)
        extras, kind = divmod(code & 0x3FFFFFFF, 1000)  # Z and M are thousands, or the top bits
        vertex_bytes = 8 * (2 + (extras | code >> 31 | code >> 29 & 2).bit_count())
        if extras > 3 or not _POINT <= kind <= _LAST_CURVED:
            raise ValueError(kind)
        self.curved |= kind > _LAST_STRAIGHT
        if kind == _POINT:
            self.vertices += 1
            return int(at + 5 + vertex_bytes)
        (count,) = struct.unpack_from(whole, blob, at + 5)
        at += 9
        if kind in {_LINE, _ARCS}:
            self.vertices += count * (_STEPS_PER_ARC_VERTEX if kind == _ARCS else 1)
            return int(at + count * vertex_bytes)
        for _ in range(count):
            if kind == _POLYGON:
                (ring,) = struct.unpack_from(whole, blob, at)
                self.vertices += ring
                at += 4 + ring * vertex_bytes
            else:
                at = self.walk(blob, at, depth + 1)
        return at


def _straightened(name: str, curves: np.ndarray) -> np.ndarray:
    """Pass curves through a file of our own: GDAL straightens them as it reads."""
    with gdal_folder(name) as (folder, _):
        path = folder / "curves.gpkg"
        pyogrio.raw.write(path, curves, [], [], geometry_type="Unknown", SPATIAL_INDEX=False)
        return np.asarray(pyogrio.raw.read(path, force_2d=True)[2])
