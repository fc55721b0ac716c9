"""Spare long-lived objects the garbage collector while many of them are being made."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause it: scanning the tuples of a city again and again takes a fifth of its load."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def loading_libraries() -> Iterator[None]:
    """Pause it over some imports, and never scan what they make: it stays until the end."""
    modules = len(sys.modules)
    with uncollected():
        yield
        if len(sys.modules) > modules:
            gc.freeze()
