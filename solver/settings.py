"""How to solve, as opposed to what."""

import os
from typing import get_args

from pydantic import BaseModel, ConfigDict, Field

from pipeplan.solver.options import USUAL_GAP, USUAL_TIME_LIMIT_S, Engine
from pipeplan.solver.status import MissingEngineError


class Settings(BaseModel):
    """The options of one solve.

    Attributes
    ----------
    time_limit_s
        Wall time of the solve, in seconds.
    gap
        Stop once the plan is proven within this fraction of the best. 0 asks for a proof.
    engine
        ``"search"`` is the search and its bound, and ``"scip"`` branch-and-cut. ``"auto"``
        uses each where it helps. ``"highs"`` and ``"cbc"`` are row generation alone, and
        ``"gsec"`` is the subtour model of Suhl and Hilbert. Transport flows have ``"auto"``,
        ``"mip"``, ``"myopic"``, ``"select-and-time"``, ``"lagrange"`` and ``"benders"``.
    seed
        Seed of every random choice.
    threads
        The most cores to use. None means all.
    work_limit
        A count of steps that replaces the clock, so that a run repeats exactly. It uses one core.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    time_limit_s: float = Field(USUAL_TIME_LIMIT_S, gt=0)
    gap: float = Field(USUAL_GAP, ge=0, le=1)
    engine: Engine = "auto"
    seed: int = Field(0, ge=0)
    threads: int | None = Field(None, ge=1)
    work_limit: int | None = Field(None, ge=1)

    @property
    def cores(self) -> int:
        """The cores to use: `threads`, or as many as this process may run on."""
        limited = hasattr(os, "sched_getaffinity")
        available = len(os.sched_getaffinity(0)) if limited else os.cpu_count() or 1
        return min(self.threads or available, available)


def require_engine(settings: Settings, engines: object, problem: str) -> None:
    """Refuse an engine that is not among a problem's own."""
    if settings.engine not in (names := get_args(engines)):
        raise MissingEngineError(
            f'The engine "{settings.engine}" is not for {problem}. Use one of: {", ".join(names)}.'
        )
