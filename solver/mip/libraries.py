"""Find the library that not every computer has."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeplan.solver.mip.scip import Scip


@cache
def scip() -> "type[Scip] | None":
    """Return the SCIP adapter, or None if PySCIPOpt is not installed or cannot be loaded."""
    try:
        import_module("pyscipopt")
    except ImportError:
        return None
    from pipeplan.solver.mip.scip import Scip  # noqa: PLC0415

    return Scip
