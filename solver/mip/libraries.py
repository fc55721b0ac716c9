"""Find the library that not every computer has."""

from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeplan.solver.mip.scip import Scip


@cache
def scip() -> "type[Scip] | None":
    """Return the SCIP adapter, or None if PySCIPOpt is not installed."""
    if find_spec("pyscipopt") is None:
        return None
    from pipeplan.solver.mip.scip import Scip  # noqa: PLC0415

    return Scip
