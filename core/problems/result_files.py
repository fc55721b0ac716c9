"""Save results of either problem into a folder, or each into a subfolder of it."""

from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath

from pipeplan.core.base.out_folder import Writers, save
from pipeplan.core.problems.problem import Solvable
from pipeplan.core.problems.registry import problem_for
from pipeplan.solver.result import Result


def files_of(folder: Path, problems: Mapping[str, Solvable]) -> list[str]:
    """List the files that results of some problems, by subfolder, may put into a folder."""
    names = (_names(problem, folder, subfolder) for subfolder, problem in problems.items())
    return [name for each in names for name in each.values()]


def save_results(
    folder: Path,
    results: Mapping[str, tuple[Solvable, Result]],
    others: Writers | None = None,
    outdated: Collection[str] = (),
) -> None:
    """Write some results, by subfolder, and some other files, all or none.

    What is left of an earlier result goes, so as not to pass for a part of the new one.
    """
    writers: Writers = {}
    old = list(outdated)
    for subfolder, (loaded, result) in results.items():
        names = _names(loaded, folder, subfolder)
        own = problem_for(loaded).writers(loaded, result)
        writers = {**writers, **{names[name]: write for name, write in own.items()}}
        if (folder / names["result.json"]).exists():
            old += names.values()
    save({**writers, **(others or {})}, folder, old)


def _names(loaded: Solvable, folder: Path, subfolder: str) -> dict[str, str]:
    names = problem_for(loaded).names_in(loaded, folder / subfolder)
    return {usual: str(PurePosixPath(subfolder, name)) for usual, name in names.items()}
