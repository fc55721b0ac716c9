"""What a command loads decides how soon it answers."""

import subprocess
import sys

import pytest

LOADED = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from pipeplan.cli import main
main()
"""


def loaded_by(*arguments):
    command = [sys.executable, "-c", LOADED, *map(str, arguments)]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())


@pytest.mark.parametrize("command", ["--help", "--version", "solve --help"])
def test_the_help_waits_for_no_library(command):
    loaded = loaded_by(*command.split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "rich", "streamlit"}
