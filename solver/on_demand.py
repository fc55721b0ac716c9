"""NetworkX, loaded at its first use. That takes a tenth of a second, and most solves have none."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["nx"]


class _NetworkX:
    # `importlib.util.LazyLoader` is not safe in threads before Python 3.12.
    def __getattr__(self, name: str) -> object:
        return getattr(import_module("networkx"), name)


if TYPE_CHECKING:
    import networkx as nx
else:
    nx = _NetworkX()
