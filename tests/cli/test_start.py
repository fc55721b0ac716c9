"""What a command loads decides how soon it answers."""

import subprocess
import sys

import pytest

AT_THE_END = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


def loaded_by(code, *arguments):
    command = [sys.executable, "-c", f"{AT_THE_END}; {code}", *arguments]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())


@pytest.mark.parametrize("command", ["--help", "--version", "solve --help"])
def test_the_help_waits_for_no_library(command):
    loaded = loaded_by("from pipeplan.cli import main; main()", *command.split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "rich", "streamlit"}


def test_a_solve_does_not_wait_for_the_libraries_that_few_need():
    loaded = loaded_by("import pipeplan.cli.actions")
    assert "geopandas" in loaded
    assert not loaded & {"babel", "dask", "networkx", "pulp", "pyscipopt", "rasterio", "streamlit"}
    assert not loaded & {"scipy.ndimage", "scipy.optimize", "scipy.stats"}
