"""Run the product as it is now, and as it was in an earlier commit."""

import compileall
import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.watching import Watched, watched

BASELINE_VARIABLE, BASELINE = "PIPEPLAN_BASELINE", "9d97468"
MAIN = "from pipeplan.cli import main; main()"
MOST_MB = 8000
_CHECKOUT = Path(__file__).resolve().parents[1]


class TooLargeError(RuntimeError):
    """A run was ended, before it could take all the computer's memory."""

    def __init__(self, run: Watched) -> None:
        super().__init__(f"It took over {MOST_MB} MB: {run.output}")
        self.run = run


@dataclass(frozen=True)
class Release:
    """One version of the package, with the libraries that are installed now."""

    name: str
    variables: dict[str, str]  # of the environment, that make Python import it

    def python(self, *arguments: object) -> Watched:
        """Run Python to its end. It must succeed."""
        command = [sys.executable, "-P", *arguments]
        run = watched(command, os.environ | self.variables, most_mb=MOST_MB)
        if run.status is None:
            raise TooLargeError(run)
        if run.status != 0:
            raise RuntimeError(f"{self.name} ended with status {run.status}: {run.output}")
        return run

    def command(self, *arguments: object) -> Watched:
        """Run `pipeplan` to its end. It must succeed."""
        return self.python("-c", MAIN, *arguments)

    def solve(self, source: Path, *options: object) -> tuple[Watched, dict[str, Any]]:
        """Run `pipeplan solve`, and return its result too, with the names of its files."""
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "plan")
            run = self.command("solve", source, "--out", out, *options)
            files = sorted(path.name for path in out.iterdir())
            return run, json.loads((out / "result.json").read_bytes()) | {"files": files}

    def figures(self, source: Path, *options: object) -> Figures:
        """Run `pipeplan solve`, and return what it took and what it found."""
        run, result = self.solve(source, *options)
        return {
            "whole command (s)": run.seconds,
            "of that, solving (s)": result["seconds"],
            "peak memory (MB)": run.peak_mb,
            "NPV (M)": result["profit"] / 1e6,
            "gap (%)": 100 * result["gap"],
            "files": len(result["files"]),
        }

    def with_cache(self, folder: Path) -> "Release":
        """Return the same release, with its kernels in another folder."""
        return replace(self, variables=self.variables | {"NUMBA_CACHE_DIR": str(folder)})


NOW = Release("now", {})


def releases(out: Path) -> tuple[Release, Release]:
    """Return the baseline and the checkout. The baseline's files and kernels are kept in `out`."""
    commit = os.environ.get(BASELINE_VARIABLE, BASELINE)
    folder = out.resolve() / commit
    if not folder.exists():
        _export(commit, folder)
    earlier = Release(commit, {"PYTHONPATH": str(folder)}).with_cache(folder / "kernels")
    return earlier, NOW


@contextlib.contextmanager
def new_computer(release: Release) -> Iterator[Release]:
    """Give a release that has compiled nothing yet."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        yield release.with_cache(Path(cache))


def compile_kernels(release: Release) -> None:
    """Fill a release's cache, so that no measured run has to."""
    for problem in ("steiner", "flows"):
        release.python("-m", f"pipeplan.solver.{problem}.preparation")


def _export(commit: str, folder: Path) -> None:
    """Write a commit's files as the package `pipeplan`, compiled as an installed one is."""
    archive = ["git", "-C", str(_CHECKOUT), "archive", "--prefix=pipeplan/", commit]
    packed = subprocess.run(archive, check=True, stdout=subprocess.PIPE).stdout
    folder.mkdir(parents=True)
    unpack = ["tar", "-x", "-C", str(folder)]
    subprocess.run(unpack, input=packed, check=True)
    compileall.compile_dir(folder / "pipeplan", quiet=1)
