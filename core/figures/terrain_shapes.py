"""The areas and the lines of the terrain, as every map draws them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from pipeplan.core.base.language import marked
from pipeplan.core.figures.framing import clipped, copies_of
from pipeplan.core.network.network import Network

CORRIDOR, STUDY_AREA = marked("Corridor"), marked("Study area")


class Shapes(NamedTuple):
    """Those of one kind. Areas have no `width`. The `name` is English until it is shown."""

    name: str
    colour: str
    width: float
    shapes: np.ndarray


def terrain_shapes(
    network: Network, box: tuple[float, ...], inner: tuple[float, ...], detail: float
) -> Iterator[Shapes]:
    """Yield each kind that there is within a box, the lowest first, true to some degrees.

    Corridors are kept to an `inner` box, or a country's roads would weigh megabytes.
    """
    terrain = network.terrain
    shapes, factor = terrain.geometry.to_numpy(), terrain["cost_factor"].to_numpy(dtype=float)
    crossed = shapes[terrain["cost_per_crossing"].notna()]
    crossed = np.where(shapely.area(crossed) > 0, shapely.boundary(crossed), crossed)
    to_cross = "#B5A3C9" if network.scale.has_roads else "#7CCFD0"  # in a town, seldom a river
    kinds = (
        Shapes(marked("Cheaper area"), "#D8EBD3", 0, shapes[factor < 1]),
        Shapes(marked("Costlier area"), "#F1E6BB", 0, shapes[factor > 1]),
        Shapes(marked("No-go area"), "#EFC9C6", 0, shapes[terrain["no_go"].to_numpy(dtype=bool)]),
        Shapes(CORRIDOR, "#C6BBA6", 1.2, clipped(network.corridors, inner)),
        Shapes(marked("Costs to cross"), to_cross, 2, crossed),
        Shapes(STUDY_AREA, "#A36A9B", 2, shapely.boundary(np.array([network.study_area]))),
    )
    seen = shapely.union_all(shapely.box(*np.array(copies_of(box)).T))
    for kind in kinds:
        near = shapely.intersection(kind.shapes, seen)
        near = near[shapely.length(near) > 0]
        if kind.width and len(near):  # they may come in thousands of pieces
            parts = shapely.get_parts(near)
            near = np.array([shapely.line_merge(shapely.multilinestrings(parts[_lines(parts)]))])
        near = shapely.simplify(near, detail * (4 if kind.name == CORRIDOR else 1))
        if len(near := near[shapely.length(near) > 0]):
            yield kind._replace(shapes=near)


def _lines(shapes: np.ndarray) -> np.ndarray:
    return np.asarray(shapely.get_dimensions(shapes) == 1)
