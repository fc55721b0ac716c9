"""The kernels of the search for ways. Run as a module, it compiles them."""

import numpy as np

from pipeplan.solver.compilation import Kernels
from pipeplan.solver.routing.router import STRIDE, Extras, Grid, Router, line_costs


def _router() -> None:
    """Call every kernel, on a grid with one open cell."""
    side = 2 * STRIDE + 1
    grid = Grid(np.full((side, side), np.inf, np.float32), np.zeros((side, side), np.float32))
    middle, points = side**2 // 2, np.full((1, 2), side / 2)
    first = np.zeros(side**2 + 2, np.int32)
    router = Router(grid, Extras(points, first, np.zeros(0, np.int64), np.zeros(0)), 1.0)
    router.straightened(router.way(middle, middle))
    line_costs(grid, points, points)


KERNELS = Kernels(__name__, _router)

if __name__ == "__main__":
    KERNELS.main()
