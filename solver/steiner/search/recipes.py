"""The ways to search: each is a few phases, and each phase goes on from the best of the last."""

from enum import Enum, auto
from typing import NamedTuple


class Loop(Enum):
    """How a phase changes the timing."""

    RANK = auto()  # afresh at every step, by return on the limits
    REPACK = auto()  # afresh at every step, in the order of the periods that it has
    MOVE = auto()  # a few nodes at a time


class Phase(NamedTuple):
    """A loop, its share of the steps, and its temperatures as shares of a typical link's cost."""

    loop: Loop
    share: float
    hot: float
    cold: float
    kink: float = 1.0  # at first, for MOVE; see `charges`
    pace: float = 0.0  # of the prices, for MOVE


def _repack(share: float) -> Phase:
    return Phase(Loop.REPACK, share, 0.012, 0.0012)


# Best where long lines take years to build.
RANKING = (
    Phase(Loop.RANK, 0.65, 0.012, 0.0012),
    Phase(Loop.MOVE, 0.2, 0.01, 0.002, kink=0.5, pace=0.003),
    _repack(0.15),
)
# Best with deadlines, and for very large trees.
REPACKING = (_repack(0.25), Phase(Loop.MOVE, 0.3, 0.01, 0.002, kink=0.5, pace=0.015), _repack(0.45))
# Best where a minimum takes many towns that do not pay.
SETTLING = (Phase(Loop.MOVE, 0.5, 0.005, 0.003, kink=0.02, pace=0.015), _repack(0.5))
# Best where the tree is small, and could be anywhere.
MELTING = (Phase(Loop.MOVE, 0.85, 0.08, 0.025, kink=0.1, pace=0.02), _repack(0.15))

# With sizes, a schedule is made at the sizes of the tree before it, so small moves do more.
DRIFTING = (Phase(Loop.MOVE, 0.9, 0.03, 0.003, kink=0.05, pace=0.005), _repack(0.1))
RESTING = (Phase(Loop.MOVE, 0.9, 0.006, 0.003, kink=0.02, pace=0.015), _repack(0.1))
RERANKING = (
    Phase(Loop.RANK, 0.2, 0.012, 0.0012),
    Phase(Loop.MOVE, 0.7, 0.02, 0.003, kink=0.1, pace=0.003),
    _repack(0.1),
)

# A suggested tree may be far over its limits, and small moves would tear it apart.
TRIMMING = _repack(0.1)

# A city's tree is too large to melt, and prices that move fast would only churn it.
POLISHING = (
    _repack(0.02),
    Phase(Loop.MOVE, 0.96, 0.01, 0.002, kink=0.05, pace=0.003),
    _repack(0.02),
)

Recipe = tuple[Phase, ...]
RECIPES: tuple[Recipe, ...] = (RANKING, MELTING, REPACKING, SETTLING)
SIZED_RECIPES: tuple[Recipe, ...] = (RERANKING, RESTING, MELTING, DRIFTING)
