"""Which points are one place, and which places are neighbours."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from pipeplan.solver.arrays import Floats, Ints

NEXT_DOOR_M = 200
LEAST_BUILDINGS = 5


def snap(points: Floats, radius: Floats) -> Ints:
    """Give each point the number of an earlier one within its radius, or else its own.

    A point that has joined another attracts none, so a chain of near points never collapses.
    """
    leader = np.full(len(points), -1)
    for point, near in enumerate(KDTree(points).query_ball_point(points, radius)):
        if leader[point] < 0:
            for other in near:
                if leader[other] < 0:
                    leader[other] = point
    return leader


def at_street_scale(points: Floats) -> bool:
    """Tell whether most of some points, in metres, have another next door."""
    points = np.unique(points, axis=0)
    if len(points) < LEAST_BUILDINGS:
        return False
    return bool(np.median(KDTree(points).query(points, k=[2])[0]) < NEXT_DOOR_M)


def delaunay_pairs(points: Floats) -> Ints:
    """Return [pair, 2]: the sides of the Delaunay triangles, or a chain if there are none."""
    try:
        triangles = Delaunay(points).simplices
        pairs = np.vstack([triangles[:, [0, 1]], triangles[:, [1, 2]], triangles[:, [0, 2]]])
    except QhullError:  # fewer than three points, or all in a line
        order = np.argsort(points[:, np.ptp(points, axis=0).argmax()])
        pairs = np.column_stack([order[:-1], order[1:]])
    return np.unique(np.sort(pairs, axis=1), axis=0).astype(np.int64)
