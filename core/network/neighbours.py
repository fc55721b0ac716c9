"""Which points are one place, and which places are neighbours."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree, QhullError

from pipeplan.solver.arrays import Floats, Ints

NEXT_DOOR_M = 200
LEAST_BUILDINGS = 5
# Ties are broken along a direction that no street grid has, so that neither the order of the rows
# nor the rounding of a CRS decides them.
SKEW = np.array([np.cos(1), np.sin(1)])


def snap(points: Floats, radius: Floats, rank: Ints) -> Ints:
    """Give each point the number of the one that it joins within its radius, or else its own.

    Points of a lower rank keep their position. A point that has joined another attracts none, so a
    chain of near points never collapses.
    """
    order = np.lexsort((points @ SKEW, rank))
    _, first, spot_of = np.unique(points[order], axis=0, return_index=True, return_inverse=True)
    chosen = order[first]  # one point for each spot
    spots, reach = points[chosen], radius[chosen]
    tree = KDTree(spots)
    crowded = np.ravel(tree.query(spots, k=[2])[0]) <= reach
    leader = np.where(crowded, -1, np.arange(len(spots)))
    for spot in np.flatnonzero(crowded)[first[crowded].argsort()].tolist():
        if leader[spot] < 0:
            near = np.array(tree.query_ball_point(spots[spot], reach[spot]))
            leader[near[leader[near] < 0]] = spot
    return np.asarray(chosen[leader[spot_of]][order.argsort()])


def pieces_of(count: int, pairs: Ints) -> Ints:
    """Label `count` things so that those linked by a chain of [pair, 2] share a label."""
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def at_street_scale(points: Floats) -> bool:
    """Tell whether most of some points, in metres, have another next door."""
    points = np.unique(points, axis=0)
    if len(points) < LEAST_BUILDINGS:
        return False
    return bool(np.median(KDTree(points).query(points, k=[2])[0]) < NEXT_DOOR_M)


def delaunay_pairs(points: Floats) -> Ints:
    """Return [pair, 2]: the sides of the Delaunay triangles, or a chain if there are none."""
    order = np.argsort(points @ SKEW)
    stretched = points + 1e-6 * np.outer(points @ SKEW, SKEW)  # decides a square's diagonal
    try:
        triangles = order[Delaunay(stretched[order]).simplices]
        pairs = np.vstack([triangles[:, [0, 1]], triangles[:, [1, 2]], triangles[:, [0, 2]]])
    except QhullError:  # fewer than three points, or all in a line
        pairs = np.column_stack([order[:-1], order[1:]])
    return np.unique(np.sort(pairs, axis=1), axis=0).astype(np.int64)
