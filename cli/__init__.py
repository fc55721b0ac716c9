"""The `pipeplan` command: arguments in, one call into the core, text out."""

import gc
import os

from pipeplan.cli import commands


def main() -> None:
    """Run the command as the whole work of this process."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own hoards what is freed
    try:
        commands.main()
    finally:
        gc.freeze()  # or the user would wait for a last, useless collection
