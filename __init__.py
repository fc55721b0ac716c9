"""Pipeplan: which towns to connect, by which route, in which year.

The names here are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pipeplan.core.base.collector import uncollected

if TYPE_CHECKING:
    from pipeplan.core.api import (
        InputError,
        Plan,
        Result,
        Settings,
        check,
        compare,
        export,
        load,
        solve,
    )

__all__ = [
    "InputError",
    "Plan",
    "Result",
    "Settings",
    "check",
    "compare",
    "export",
    "load",
    "solve",
]


def __getattr__(name: str) -> object:
    # On first use, so that a worker process does not wait for the GIS libraries.
    if name in __all__:
        with uncollected():
            return getattr(import_module("pipeplan.core.api"), name)
    raise AttributeError(f"module 'pipeplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
