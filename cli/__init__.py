"""The `pipeplan` command: arguments in, one call into the core, text out."""

from pipeplan.cli.commands import main

__all__ = ["main"]
